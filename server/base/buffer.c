#include "base/buffer.h"

bool buffer_reserve(struct scope *scope, struct buffer *buffer, size_t size, size_t most) {
    if (size <= buffer->capacity)
        return true;
    size_t capacity = max_u64(size, min_u64(2 * buffer->capacity, most));
    if (!scope_charge(scope, capacity - buffer->capacity))
        return false;
    uint8_t *data = realloc(buffer->data, capacity);
    if (!data)
        return refuse_out_of_memory(scope);
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

bool buffer_append(struct scope *scope, struct buffer *buffer, const void *bytes, size_t size,
                   size_t most) {
    size_t total;
    if (__builtin_add_overflow(buffer->size, size, &total))
        return refuse_out_of_memory(scope);
    if (!buffer_reserve(scope, buffer, total, most))
        return false;
    if (size)
        memcpy(buffer->data + buffer->size, bytes, size);
    buffer->size = total;
    return true;
}

void buffer_keep_last(struct buffer *buffer, size_t size) {
    if (size < buffer->size)
        memmove(buffer->data, buffer->data + buffer->size - size, size);
    buffer->size = size;
}

void buffer_free(struct scope *scope, struct buffer *buffer) {
    scope_refund(scope, buffer->capacity);
    free(buffer->data);
    *buffer = (struct buffer){0};
}
