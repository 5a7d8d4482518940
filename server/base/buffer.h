/* Bytes that grow, charged to a request. */
#ifndef KMPD_BASE_BUFFER_H
#define KMPD_BASE_BUFFER_H

#include "base/scope.h"

struct buffer {
    uint8_t *data;
    size_t size, capacity;
};

/* Makes room for `size` bytes in all. Growth doubles, but not past `most`. */
bool buffer_reserve(struct scope *scope, struct buffer *buffer, size_t size, size_t most);
bool buffer_append(struct scope *scope, struct buffer *buffer, const void *bytes, size_t size,
                   size_t most);
/* Drops all but the last `size` bytes. */
void buffer_keep_last(struct buffer *buffer, size_t size);
void buffer_free(struct scope *scope, struct buffer *buffer);

#endif
