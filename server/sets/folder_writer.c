#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/files.h"
#include "sets/folder.h"

#define LOCK_FILE ".lock"
#define LOCK_MODE 0660
#define INCOMING ".incoming"

/* Even where locks do not work, nobody is still writing a file that has lain this long. */
enum { ABANDONED_SECONDS = 3600 };

/* A umask must not keep out the replicas that run as other users of the group. */
static int open_lock_file(int folder) {
    int file = openat(folder, LOCK_FILE, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, LOCK_MODE);
    if (file < 0)
        return errno == EEXIST ? openat(folder, LOCK_FILE, O_RDWR | O_CLOEXEC) : -1;
    fchmod(file, LOCK_MODE);
    return file;
}

/* Over NFS only a lock on a regular file that is open for writing reaches other machines. Release
 * 1.0 knows only the lock on the folder, so that is taken too. */
static bool take_locks(const char *folder, int how, struct folder_lock *lock) {
    *lock = (struct folder_lock){folder, open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC), -1};
    if (lock->of_folder >= 0 && flock(lock->of_folder, how) == 0)
        lock->of_file = open_lock_file(lock->of_folder);
    return lock->of_file >= 0 && flock(lock->of_file, how) == 0;
}

bool folder_lock(struct scope *scope, const char *folder, struct folder_lock *lock) {
    *lock = (struct folder_lock){folder, -1, -1};
    if (!folder)
        return refuse(
            scope, PROBLEM_STORAGE,
            "The server has no folder for sets, since HOME is not set. Start it with --state-dir.");
    if (make_folders(folder) && take_locks(folder, LOCK_EX, lock))
        return true;
    refuse_folder_error(scope, folder, "lock the folder of sets");
    folder_unlock(lock);
    return false;
}

void folder_unlock(const struct folder_lock *lock) {
    if (lock->of_file >= 0)
        close(lock->of_file);
    if (lock->of_folder >= 0)
        close(lock->of_folder);
}

/* Counts the unfinished files that have lain for `age` seconds, and removes them if it may. */
static size_t sweep(const char *folder, time_t age, bool is_locked) {
    DIR *entries = opendir(folder);
    size_t found = 0;
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        struct stat status;
        if (strncmp(entry->d_name, INCOMING, strlen(INCOMING)) != 0 ||
            fstatat(dirfd(entries), entry->d_name, &status, 0) != 0 ||
            (age && status.st_mtime > time(NULL) - age))
            continue;
        found++;
        if (is_locked)
            unlinkat(dirfd(entries), entry->d_name, 0);
    }
    if (entries)
        closedir(entries);
    return found;
}

void folder_check(struct scope *scope, const char *folder) {
    struct folder_lock lock;
    if (folder && sweep(folder, 0, false)) {
        if (take_locks(folder, LOCK_EX | LOCK_NB, &lock))
            sweep(folder, 0, true);
        folder_unlock(&lock);
    }
    struct buffer listings = {0};
    struct set_summary summary;
    folder_list(scope, folder, &listings);
    for (size_t at = 0; at < listings.size; at += sizeof(struct set_listing))
        set_inspect(scope, folder, &((struct set_listing *)(listings.data + at))->name, &summary);
    buffer_free(scope, &listings);
}

static bool write_and_close(int file, const struct set_contents *contents) {
    uint8_t header[MAX_SET_HEADER];
    bool written = write_all(file, header, set_header_encode(&contents->header, header));
    for (enum set_part part = 0; written && part < SET_PARTS; part++) {
        if (!set_has_part(&contents->header, part))
            continue;
        size_t size;
        const void *wire = kmp_list_wire(contents->lists[part], &size);
        written = write_all(file, wire, size);
    }
    written = written && fsync(file) == 0;
    return close(file) == 0 && written;
}

/* Each writer has a file of its own, so two lists cannot mix even if the lock has failed. */
static bool replace_file(struct scope *scope, const struct folder_lock *lock, const char *file_name,
                         const struct set_contents *contents) {
    char incoming[sizeof INCOMING "-" + 2 * sizeof(uint64_t)];
    uint64_t chance = 0;
    (void)!getrandom(&chance, sizeof chance, 0);
    (void)snprintf(incoming, sizeof incoming, INCOMING "-%016lx", chance);
    sweep(lock->folder, ABANDONED_SECONDS, true);
    int file = openat(lock->of_folder, incoming, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0640);
    if (file >= 0 && write_and_close(file, contents) &&
        renameat(lock->of_folder, incoming, lock->of_folder, file_name) == 0)
        return true;
    refuse_folder_error(scope, lock->folder, "write the set");
    if (file >= 0)
        unlinkat(lock->of_folder, incoming, 0);
    return false;
}

bool folder_write(struct scope *scope, const struct folder_lock *lock, const struct set_name *name,
                  const struct set_contents *contents) {
    struct set_file_name file_name = set_file_name_of(name);
    bool changed = contents
                       ? replace_file(scope, lock, file_name.text, contents)
                       : unlinkat(lock->of_folder, file_name.text, 0) == 0 || errno == ENOENT ||
                             refuse_folder_error(scope, lock->folder, "delete the set");
    return changed &&
           (fsync(lock->of_folder) == 0 ||
            refuse_folder_error(scope, lock->folder, "make sure that the change is on disk"));
}
