#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "sets/set_store.h"

#define MAX_INSPECTED_PAYLOAD MIB

static bool copy_if_name(struct bytes text, struct set_name *name) {
    if (text.size == 0 || text.size > MAX_SET_NAME || text.data[0] == '.')
        return false;
    for (size_t i = 0; i < text.size; i++)
        if (!isalnum(text.data[i]) && text.data[i] != '.' && text.data[i] != '_' &&
            text.data[i] != '-')
            return false;
    *name = (struct set_name){{0}};
    memcpy(name->text, text.data, text.size);
    return true;
}

bool set_name_parse(struct scope *scope, struct bytes text, struct set_name *name) {
    return copy_if_name(text, name) ||
           refuse(scope, PROBLEM_REQUEST,
                  "`%s` is not a set name. Use 1 to 64 of A-Z a-z 0-9 . _ - and no dot first.",
                  show(text).text);
}

bool refuse_store_error(struct scope *scope, const char *action) {
    int error = errno;
    if (error == EMFILE || error == ENFILE || error == ENOMEM)
        return refuse(scope, PROBLEM_BUSY, "Cannot %s: %s. Try again shortly.", action,
                      strerror(error));
    log_error("cannot %s in %s: %s", action, scope->limits->state_dir, strerror(error));
    return refuse(scope, is_out_of_space(error) ? PROBLEM_NO_SPACE : PROBLEM_STORAGE,
                  "Cannot %s: %s. Give the server a state-dir that it can use, with room.", action,
                  strerror(error));
}

static bool is_sound(struct scope *scope, const struct set_name *name, const char *fault) {
    if (!fault)
        return true;
    log_error("%s/%s" SET_SUFFIX " is damaged and is left alone: %s", scope->limits->state_dir,
              name->text, fault);
    return refuse(scope, PROBLEM_DAMAGED_SET,
                  "The file of the set `%s` is damaged: %s. Restore it, or PUT the set again.",
                  name->text, fault);
}

static bool read_header(struct scope *scope, struct stored_set *set) {
    uint8_t bytes[SET_HEADER_SIZE] = {0};
    struct stat status;
    if (fstat(set->file, &status) != 0 ||
        (S_ISREG(status.st_mode) && read_all(set->file, bytes, sizeof bytes) < 0))
        return refuse_store_error(scope, "read the set");
    return is_sound(scope, &set->name,
                    set_header_decode(bytes, (uint64_t)status.st_size, &set->header));
}

static bool is_absent(int error) {
    return error == ENOENT || error == ENOTDIR;
}

bool set_open(struct scope *scope, const struct set_name *name, struct stored_set *set) {
    const char *folder = scope->limits->state_dir;
    char path[PATH_MAX + sizeof *name + sizeof SET_SUFFIX];
    *set = (struct stored_set){.name = *name, .file = -1};
    if (folder) {
        (void)snprintf(path, sizeof path, "%s/%s" SET_SUFFIX, folder, name->text);
        set->file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    }
    if (set->file < 0)
        return folder && !is_absent(errno)
                   ? refuse_store_error(scope, "open the set")
                   : refuse(
                         scope, PROBLEM_NOT_FOUND,
                         "There is no set `%s`. GET /sets lists them, and PUT /sets/%s stores it.",
                         name->text, name->text);
    if (read_header(scope, set))
        return true;
    set_close(set);
    return false;
}

void set_close(struct stored_set *set) {
    close(set->file);
}

static uint8_t *read_payload(struct scope *scope, const struct stored_set *set) {
    size_t size = set->header.payload_size;
    uint8_t *payload = scope_array(scope, size, 1);
    if (!payload)
        return NULL;
    int64_t got = read_all(set->file, payload, size);
    if (got < 0 ? refuse_store_error(scope, "read the set")
                : is_sound(scope, &set->name,
                           (size_t)got < size ? "it is cut short"
                                              : set_payload_check(&set->header, payload)))
        return payload;
    free(payload);
    return NULL;
}

kmp_list *set_load(struct scope *scope, const struct stored_set *set) {
    const struct set_header *header = &set->header;
    uint8_t *payload = read_payload(scope, set);
    if (!payload)
        return NULL;
    kmp_list *patterns = kmp_list_new();
    bool loaded =
        scope_charge(scope, header->payload_size + header->count * 2 * sizeof(size_t)) &&
        scope_check(scope, patterns ? set_payload_read(header, payload, patterns) : KMP_ERR_MEMORY);
    free(payload);
    if (loaded)
        return patterns;
    kmp_list_free(patterns);
    return NULL;
}

bool set_inspect(struct scope *scope, const struct set_name *name, struct set_header *header,
                 enum problem *fault) {
    struct scope trial = {.limits = scope->limits, .memory.total = scope->memory.total};
    struct stored_set set;
    if (set_open(&trial, name, &set)) {
        if (set.header.payload_size <= MAX_INSPECTED_PAYLOAD)
            free(read_payload(&trial, &set));
        set_close(&set);
    }
    scope_settle(&trial);
    *header = set.header;
    *fault = trial.problem;
    return trial.problem != PROBLEM_BUSY || refuse(scope, trial.problem, "%s", trial.detail);
}

static bool visit_entry(DIR *folder, const char *file_name, set_visitor *visit, void *user) {
    struct bytes stem = {(const uint8_t *)file_name,
                         minus_or_zero(strlen(file_name), strlen(SET_SUFFIX))};
    struct set_name name;
    struct stat status;
    if (strcmp(file_name + stem.size, SET_SUFFIX) != 0 || !copy_if_name(stem, &name) ||
        fstatat(dirfd(folder), file_name, &status, 0) != 0)
        return true;
    return visit(user, &name, (uint64_t)status.st_size);
}

bool set_each(struct scope *scope, set_visitor *visit, void *user) {
    const char *path = scope->limits->state_dir;
    DIR *folder = path ? opendir(path) : NULL;
    if (!folder)
        return !path || is_absent(errno) || refuse_store_error(scope, "list the sets");
    bool going = true;
    for (const struct dirent *entry; going && (errno = 0, entry = readdir(folder));)
        going = visit_entry(folder, entry->d_name, visit, user);
    going = going && (errno == 0 || refuse_store_error(scope, "list the sets"));
    closedir(folder);
    return going;
}
