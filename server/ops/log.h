#ifndef KMPD_LOG_H
#define KMPD_LOG_H

#include <time.h>

#include "base.h"

/* One line on standard error. Returns false, so that a failing function can end with it. */
bool log_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

enum { MICROS_PER_SECOND = 1000000 };

static inline uint64_t now_micros(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * MICROS_PER_SECOND + (uint64_t)time.tv_nsec / 1000;
}

/* What is recorded of a request. It has no room for patterns, text, cursors or tokens. */
struct access {
    const char *client, *method, *route;
    unsigned status;
    uint64_t bytes_in, bytes_out, micros;
};

/* Gives -1 in `file` if `path` is NULL. */
bool access_log_open(const char *path, int *file);
void access_log_write(int file, const struct access *access);

#endif
