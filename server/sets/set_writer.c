#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/files.h"
#include "sets/set_store.h"

/* Only the holder of the lock writes here, so whatever a crash leaves goes with the next write. */
#define INCOMING ".incoming"

struct file_name {
    char text[sizeof(struct set_name) + sizeof SET_SUFFIX];
};

static struct file_name file_name_of(const struct set_name *name) {
    struct file_name file_name;
    (void)snprintf(file_name.text, sizeof file_name.text, "%s" SET_SUFFIX, name->text);
    return file_name;
}

int set_lock(struct scope *scope) {
    const char *path = scope->limits->state_dir;
    if (!path) {
        scope_note(
            scope, PROBLEM_STORAGE,
            "The server has no folder for sets, since HOME is not set. Start it with --state-dir.");
        return -1;
    }
    int folder = make_folders(path) ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder >= 0 && flock(folder, LOCK_EX) == 0)
        return folder;
    refuse_store_error(scope, "open the folder of sets");
    if (folder >= 0)
        close(folder);
    return -1;
}

struct usage {
    const struct set_name *name;
    uint64_t other_sets, other_bytes, own_bytes;
    bool exists;
};

static bool add_to_usage(void *user, const struct set_name *name, uint64_t file_size) {
    struct usage *usage = user;
    if (strcmp(name->text, usage->name->text) == 0) {
        usage->exists = true;
        usage->own_bytes = file_size;
    } else {
        usage->other_sets++;
        usage->other_bytes += file_size;
    }
    return true;
}

static bool has_room(struct scope *scope, const struct set_name *name, uint64_t file_size) {
    const struct limits *limits = scope->limits;
    struct usage usage = {.name = name};
    if (!set_each(scope, add_to_usage, &usage))
        return false;
    if (!usage.exists && usage.other_sets >= limits->max_sets)
        return refuse(scope, PROBLEM_NO_SPACE,
                      "The limit of %lu stored sets is reached. Delete one, or raise max-sets.",
                      limits->max_sets);
    return file_size <= usage.own_bytes || usage.other_bytes + file_size <= limits->max_sets_size ||
           refuse(scope, PROBLEM_NO_SPACE,
                  "Stored sets would take %lu bytes, and the limit is %lu. Delete some, or raise "
                  "max-sets-size.",
                  usage.other_bytes + file_size, limits->max_sets_size);
}

static bool write_incoming(int folder, const struct set_header *header, const kmp_list *patterns) {
    uint8_t bytes[SET_HEADER_SIZE];
    size_t size;
    const void *wire = kmp_list_wire(patterns, &size);
    set_header_encode(header, bytes);
    unlinkat(folder, INCOMING, 0);
    int file = openat(folder, INCOMING, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0640);
    if (file < 0)
        return false;
    bool written =
        write_all(file, bytes, sizeof bytes) && write_all(file, wire, size) && fsync(file) == 0;
    return close(file) == 0 && written;
}

static bool sync_folder(struct scope *scope, int folder) {
    return fsync(folder) == 0 || refuse_store_error(scope, "make sure that the change is on disk");
}

bool set_write(struct scope *scope, int folder, const struct set_name *name,
               const struct set_header *header, const kmp_list *patterns) {
    if (!has_room(scope, name, SET_HEADER_SIZE + header->payload_size))
        return false;
    if (write_incoming(folder, header, patterns) &&
        renameat(folder, INCOMING, folder, file_name_of(name).text) == 0)
        return sync_folder(scope, folder);
    refuse_store_error(scope, "write the set");
    unlinkat(folder, INCOMING, 0);
    return false;
}

bool set_remove(struct scope *scope, int folder, const struct set_name *name) {
    return unlinkat(folder, file_name_of(name).text, 0) == 0
               ? sync_folder(scope, folder)
               : refuse_store_error(scope, "delete the set");
}
