#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "text/utf8.h"

bool write_all(int file, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

int64_t read_all(int file, void *out, size_t size) {
    size_t done = 0;
    for (ssize_t got = 1; done < size && got; done += got > 0 ? (size_t)got : 0) {
        got = read(file, (char *)out + done, size - done);
        if (got < 0 && errno != EINTR)
            return -1;
    }
    return (int64_t)done;
}

static bool make_folder(const char *path) {
    if (mkdir(path, 0700) != 0)
        return errno == EEXIST;
    char parent[PATH_MAX + 4];
    (void)snprintf(parent, sizeof parent, "%s/..", path);
    int folder = open(parent, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return errno == EACCES; /* a parent may be writable and not readable */
    bool synced = fsync(folder) == 0;
    close(folder);
    return synced;
}

bool make_folders(const char *path) {
    char part[PATH_MAX];
    for (const char *end = path; *end;) {
        end = strchrnul(end + 1, '/');
        (void)snprintf(part, sizeof part, "%.*s", (int)(end - path), path);
        if (!make_folder(part))
            return false;
    }
    return true;
}

/* Emptying it matters if another descriptor outlives this one. */
static void *empty_and_close(void *file) {
    (void)!ftruncate((int)(intptr_t)file, 0);
    close((int)(intptr_t)file);
    return NULL;
}

void discard_file(int file, uint64_t size) {
    pthread_t thread;
    void *argument = (void *)(intptr_t)file; // NOLINT(performance-no-int-to-ptr)
    if (size > LARGE_FILE && pthread_create(&thread, NULL, empty_and_close, argument) == 0)
        pthread_detach(thread);
    else
        close(file);
}

bool is_out_of_space(int error) {
    return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

char *read_text_file(const char *what, const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    char *text = file < 0 ? NULL : calloc(1, MIB + 1);
    int64_t size = text ? read_all(file, text, MIB) : -1;
    const char *fault = NULL;
    if (size < 0)
        fault = strerror(errno);
    else if (size == MIB)
        fault = "it is 1 MiB or larger";
    else if (strlen(text) != (size_t)size)
        fault = "it is UTF-16 or binary; save it as UTF-8 text";
    if (file >= 0)
        close(file);
    if (size < 0 || fault) {
        log_error("cannot read the %s %s: %s", what, path, fault);
        free(text);
        return NULL;
    }
    size_t mark = utf8_mark_size((const uint8_t *)text, (size_t)size);
    return memmove(text, text + mark, (size_t)size - mark + 1);
}

bool can_read_again(const char *what, const char *path) {
    struct stat status;
    return stat(path, &status) != 0 || S_ISREG(status.st_mode) ||
           log_error("cannot read the %s %s again: it is no regular file", what, path);
}
