/* The body of an answer. It grows in memory, and past 1 MiB in a file that has no name.
 * A write that fails puts its reason in the scope, and from then on writes do nothing. */
#ifndef KMPD_ANSWER_ANSWER_H
#define KMPD_ANSWER_ANSWER_H

#include "base/buffer.h"
#include "base/scope.h"

enum { ANSWER_HEADROOM = 72, MAX_RESERVE = 8192 };

struct answer {
    struct scope *scope;
    const char *advice; /* how to make it smaller */
    struct buffer buffer;
    int file; /* -1 while it is in memory */
    uint64_t spooled;
    uint64_t skipped; /* before its first byte: unused headroom, or what is consumed */
    /* If it is set, it gets the chance to consume before anything is spooled or refused. */
    bool (*drain)(void *user);
    void *user;
};

void answer_init(struct answer *answer, struct scope *scope);
void answer_free(struct answer *answer);

uint8_t *answer_make_room(struct answer *answer, size_t size);

/* Room for up to MAX_RESERVE bytes, or NULL. answer_advance then says where the writing ended. */
static inline uint8_t *answer_reserve(struct answer *answer, size_t size) {
    struct buffer *buffer = &answer->buffer;
    return buffer->capacity - buffer->size >= size ? buffer->data + buffer->size
                                                   : answer_make_room(answer, size);
}

static inline void answer_advance(struct answer *answer, const uint8_t *end) {
    answer->buffer.size = (size_t)(end - answer->buffer.data);
}

/* A kmp_text_fn, for a struct answer. */
bool answer_write(void *self, const void *bytes, size_t size);

/* For up to MAX_RESERVE bytes. Inlined, a literal costs a store or two. */
ALWAYS_INLINE void answer_text(struct answer *answer, const char *text) {
    struct bytes bytes = bytes_of(text);
    uint8_t *out = bytes.size ? answer_reserve(answer, bytes.size) : NULL;
    if (out)
        answer_advance(answer, put_bytes(out, bytes));
}

/* For our own short strings and numbers. Nothing is escaped. */
void answer_format(struct answer *answer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Puts up to ANSWER_HEADROOM bytes before all that was written. */
void answer_prepend(struct answer *answer, const void *bytes, size_t size);

/* After this the whole answer is in `file`, or else in `buffer`, from the offset `skipped` on. */
bool answer_close(struct answer *answer);
uint64_t answer_size(const struct answer *answer);

/* For an answer that is sent as it grows. The first copies its first bytes, and the second takes
 * them off. */
bool answer_peek(const struct answer *answer, uint8_t *out, size_t size);
void answer_consume(struct answer *answer, size_t size);
/* Takes off what follows the last line end in memory, but none of the first `kept` bytes. */
void answer_drop_partial_line(struct answer *answer, size_t kept);

#endif
