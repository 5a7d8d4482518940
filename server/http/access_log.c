#include "http/access_log.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base.h"
#include "base/clock.h"
#include "base/log.h"

static int open_log(const char *path, int flags) {
    int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | flags, 0640);
    if (file < 0)
        log_error("cannot open the access-log %s: %s", path, strerror(errno));
    return file;
}

bool access_log_open(const char *path, int *file) {
    *file = !path ? -1 : strcmp(path, "-") == 0 ? STDOUT_FILENO : open_log(path, 0);
    return !path || *file >= 0;
}

/* The descriptor keeps its number, for the writers. A pipe with no reader must not block. */
bool access_log_reopen(const char *path, int file) {
    if (strcmp(path, "-") == 0)
        return true;
    int fresh = open_log(path, O_NONBLOCK);
    if (fresh < 0)
        return false;
    bool is_replaced = dup3(fresh, file, O_CLOEXEC) >= 0;
    close(fresh);
    return is_replaced;
}

/* Removes the last `size` bytes, unless another process has written after them. */
static bool take_back(int file, off_t size) {
    struct stat status;
    off_t end = lseek(file, 0, SEEK_CUR);
    return fstat(file, &status) == 0 && status.st_size == end && ftruncate(file, end - size) == 0 &&
           lseek(file, end - size, SEEK_SET) >= 0;
}

/* A full disk or a stalled pipe is no reason to stop serving, so the line is then dropped. A part
 * of it that cannot be taken back is at least ended before the next line. */
static void write_whole_or_drop(int file, const char *line) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool is_mid_line;
    pthread_mutex_lock(&lock);
    if (poll(&(struct pollfd){.fd = file, .events = POLLOUT}, 1, 0) > 0 &&
        (!is_mid_line || write(file, "\n", 1) == 1)) {
        ssize_t size = (ssize_t)strlen(line), written = write(file, line, (size_t)size);
        is_mid_line = written > 0 && written < size && !take_back(file, written);
    }
    pthread_mutex_unlock(&lock);
}

void access_log_write(int file, const struct access *access) {
    char stamp[32], line[512], client[64] = "local";
    const struct sockaddr *peer =
        MHD_get_connection_info(access->client, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    if (peer->sa_family != AF_UNIX)
        getnameinfo(peer, sizeof(struct sockaddr_in6), client, sizeof client, NULL, 0,
                    NI_NUMERICHOST);
    struct timespec now;
    struct tm date;
    clock_gettime(CLOCK_REALTIME, &now);
    (void)strftime(stamp, sizeof stamp, "%FT%T", gmtime_r(&now.tv_sec, &date));
    (void)snprintf(line, sizeof line,
                   "{\"time\":\"%s.%03ldZ\",\"client\":\"%s\",\"method\":\"%s\",\"route\":\"%s\","
                   "\"status\":%u,\"bytes_in\":%lu,\"bytes_out\":%lu,\"seconds\":%.6f}\n",
                   stamp, now.tv_nsec / 1000000, client, access->method, access->route,
                   access->status, access->bytes_in, access->bytes_out,
                   (double)access->micros / MICROS_PER_SECOND);
    write_whole_or_drop(file, line);
}
