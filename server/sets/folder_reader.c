#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/files.h"
#include "base/log.h"
#include "sets/folder.h"
#include "work/pace.h"

#define MAX_INSPECTED_FILE MIB

struct set_file_name set_file_name_of(const struct set_name *name) {
    struct set_file_name file_name;
    stpcpy(stpcpy(file_name.text, name->text), SET_SUFFIX);
    return file_name;
}

bool refuse_folder_error(struct scope *scope, const char *folder, const char *action) {
    int error = errno;
    if (error == EMFILE || error == ENFILE || error == ENOMEM)
        return refuse(scope, PROBLEM_BUSY, "Cannot %s: %s. Try again shortly.", action,
                      strerror(error));
    log_error("cannot %s in %s: %s", action, folder, strerror(error));
    return refuse(scope, is_out_of_space(error) ? PROBLEM_NO_SPACE : PROBLEM_STORAGE,
                  "Cannot %s: %s. Give the server a state-dir that it can use, with room.", action,
                  strerror(error));
}

static bool is_sound(struct scope *scope, const struct stored_set *set, const char *fault) {
    if (!fault)
        return true;
    log_error("%s/%s" SET_SUFFIX " is damaged: %s", set->folder, set->name.text, fault);
    return refuse(scope, PROBLEM_DAMAGED_SET,
                  "The file of the set `%s` is damaged: %s. Restore it, or PUT the set again.",
                  set->name.text, fault);
}

static bool read_header(struct scope *scope, struct stored_set *set) {
    uint8_t start[MAX_SET_HEADER];
    struct stat status;
    int64_t got = 0;
    if (fstat(set->file, &status) != 0 ||
        (S_ISREG(status.st_mode) &&
         (got = read_all(set->file, start, min_u64(sizeof start, (uint64_t)status.st_size))) < 0))
        return refuse_folder_error(scope, set->folder, "read the set");
    return is_sound(scope, set,
                    set_header_decode((struct bytes){start, (size_t)got}, (uint64_t)status.st_size,
                                      &set->header));
}

static bool is_absent(int error) {
    return error == ENOENT || error == ENOTDIR;
}

bool set_open(struct scope *scope, const char *folder, const struct set_name *name,
              struct stored_set *set) {
    char path[PATH_MAX + sizeof(struct set_file_name)];
    *set = (struct stored_set){folder, *name, .file = -1};
    if (folder) {
        (void)snprintf(path, sizeof path, "%s/%s" SET_SUFFIX, folder, name->text);
        set->file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    }
    if (set->file < 0 && folder && !is_absent(errno))
        return refuse_folder_error(scope, folder, "open the set");
    if (set->file < 0)
        return refuse(scope, PROBLEM_NOT_FOUND,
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

/* A file that ends early is left for the reader to notice. */
static bool read_part(const struct stored_set *set, struct part_reader *reader) {
    uint8_t piece[SLICE_SIZE];
    uint64_t at = set_offset_of(&set->header, reader->part),
             end = at + set->header.parts[reader->part].size;
    for (ssize_t got = 1; at < end && got; at += (size_t)got) {
        got = pread(set->file, piece, min_u64(sizeof piece, end - at), (off_t)at);
        if (got < 0)
            return refuse_folder_error(reader->scope, set->folder, "read the set");
        if (!part_reader_push(reader, (struct bytes){piece, (size_t)got}) || !pace(reader->scope))
            return false;
    }
    return true;
}

kmp_list *set_load_part(struct scope *scope, const struct stored_set *set, enum set_part part) {
    struct part_reader reader;
    bool is_whole = part_reader_open(&reader, scope, &set->header, part) && pace_blocking(scope) &&
                    read_part(set, &reader);
    kmp_list *list = part_reader_close(&reader, is_whole);
    return is_sound(scope, set, reader.fault) ? list : NULL;
}

bool set_load(struct scope *scope, const struct stored_set *set, struct set_contents *contents) {
    *contents = (struct set_contents){.header = set->header};
    for (enum set_part part = 0; part < SET_PARTS; part++)
        if (set_has_part(&set->header, part) &&
            !(contents->lists[part] = set_load_part(scope, set, part)))
            return false;
    return true;
}

bool set_inspect(struct scope *scope, const char *folder, const struct set_name *name,
                 struct set_summary *summary) {
    struct scope trial = {.limits = scope->limits, .memory.total = scope->memory.total};
    struct set_contents contents = {0};
    struct stored_set set;
    if (set_open(&trial, folder, name, &set)) {
        if (set_offset_of(&set.header, SET_PARTS) <= MAX_INSPECTED_FILE)
            set_load(&trial, &set, &contents);
        set_close(&set);
    }
    set_contents_free(&trial, &contents);
    scope_settle(&trial);
    /* One that is too large to read within max-memory has shown a sound header. */
    bool seems_sound = !trial.problem || trial.problem == PROBLEM_TOO_LARGE;
    enum set_state otherwise = trial.problem == PROBLEM_NOT_FOUND ? SET_ABSENT : SET_DAMAGED;
    *summary = (struct set_summary){seems_sound ? SET_SOUND : otherwise, set.header};
    return trial.problem != PROBLEM_BUSY || refuse(scope, trial.problem, "%s", trial.detail);
}

static bool list_entry_of(struct scope *scope, DIR *entries, const char *file_name,
                          struct buffer *listings) {
    struct bytes stem = {(const uint8_t *)file_name,
                         minus_or_zero(strlen(file_name), strlen(SET_SUFFIX))};
    struct set_listing listing;
    struct stat status;
    if (strcmp(file_name + stem.size, SET_SUFFIX) != 0 || !is_set_name(stem, &listing.name) ||
        fstatat(dirfd(entries), file_name, &status, 0) != 0)
        return true;
    listing.file_size = (uint64_t)status.st_size;
    return buffer_append(scope, listings, &listing, sizeof listing, SIZE_MAX);
}

static int compare_listings(const void *left, const void *right) {
    return strcmp(((const struct set_listing *)left)->name.text,
                  ((const struct set_listing *)right)->name.text);
}

bool folder_list(struct scope *scope, const char *folder, struct buffer *listings) {
    DIR *entries = folder ? opendir(folder) : NULL;
    if (!entries)
        return !folder || is_absent(errno) || refuse_folder_error(scope, folder, "list the sets");
    bool going = true;
    for (const struct dirent *entry; going && (errno = 0, entry = readdir(entries));)
        going = list_entry_of(scope, entries, entry->d_name, listings);
    going = going && (errno == 0 || refuse_folder_error(scope, folder, "list the sets"));
    closedir(entries);
    if (listings->size)
        qsort(listings->data, listings->size / sizeof(struct set_listing),
              sizeof(struct set_listing), compare_listings);
    return going;
}
