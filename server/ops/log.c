#include "ops/log.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "store/files.h"

bool log_error(const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *at = line; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = '?';
    (void)fprintf(stderr, "kmpd: %s\n", line);
    return false;
}

bool access_log_open(const char *path, int *file) {
    *file = -1;
    if (!path)
        return true;
    *file = strcmp(path, "-") == 0 ? dup(STDOUT_FILENO)
                                   : open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0640);
    return *file >= 0 || log_error("cannot open the access-log %s: %s", path, strerror(errno));
}

void access_log_write(int file, const struct access *access) {
    char stamp[32], line[512];
    struct timespec now;
    struct tm date;
    clock_gettime(CLOCK_REALTIME, &now);
    (void)strftime(stamp, sizeof stamp, "%FT%T", gmtime_r(&now.tv_sec, &date));
    (void)snprintf(line, sizeof line,
                   "{\"time\":\"%s.%03ldZ\",\"client\":\"%s\",\"method\":\"%s\",\"route\":\"%s\","
                   "\"status\":%u,\"bytes_in\":%lu,\"bytes_out\":%lu,\"seconds\":%.6f}\n",
                   stamp, now.tv_nsec / 1000000, access->client, access->method, access->route,
                   access->status, access->bytes_in, access->bytes_out,
                   (double)access->micros / MICROS_PER_SECOND);
    /* A full disk or a stalled pipe is no reason to stop serving, so the line is then dropped. */
    if (poll(&(struct pollfd){.fd = file, .events = POLLOUT}, 1, 0) > 0)
        (void)write_all(file, line, strlen(line));
}
