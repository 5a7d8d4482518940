#ifndef KMPD_HTTP_ACCESS_LOG_H
#define KMPD_HTTP_ACCESS_LOG_H

#include <microhttpd.h>

#include "base.h"

/* What is recorded of a request. It has no room for patterns, text, cursors or tokens. */
struct access {
    struct MHD_Connection *client;
    const char *method, *route;
    unsigned status;
    uint64_t bytes_in, bytes_out, micros;
};

/* Gives -1 in `file` if `path` is NULL. */
bool access_log_open(const char *path, int *file);
/* On failure it says why in one line, and the old file stays in use. */
bool access_log_reopen(const char *path, int file);
void access_log_write(int file, const struct access *access);

#endif
