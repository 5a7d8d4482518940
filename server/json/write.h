/* Writes JSON values straight into an answer. What it writes is always valid UTF-8. */
#ifndef KMPD_JSON_WRITE_H
#define KMPD_JSON_WRITE_H

#include "answer/answer.h"
#include "text/utf8.h"

enum { MAX_DIGITS = 20, MAX_ESCAPE = 6 };

/* These write to raw memory and return where they ended. */
#define PUT(out, literal)                                                                          \
    put_bytes(out, (struct bytes){(const uint8_t *)(literal), sizeof(literal) - 1})
uint8_t *put_number(uint8_t *out, uint64_t number);    /* needs MAX_DIGITS */
uint8_t *put_escaped(uint8_t *out, struct bytes text); /* needs MAX_ESCAPE per byte */

void json_number(struct answer *answer, uint64_t number);
void json_numbers(struct answer *answer, const uint32_t *numbers, size_t count);
void json_string(struct answer *answer, struct bytes text);

/* Writes `,"name":`. */
ALWAYS_INLINE void json_field(struct answer *answer, const char *name) {
    struct bytes bytes = bytes_of(name);
    uint8_t *out = answer_reserve(answer, bytes.size + 4);
    if (!out)
        return;
    out = put_bytes(PUT(out, ",\""), bytes);
    answer_advance(answer, PUT(out, "\":"));
}

ALWAYS_INLINE void json_number_field(struct answer *answer, const char *name, uint64_t number) {
    json_field(answer, name);
    json_number(answer, number);
}

ALWAYS_INLINE void json_string_field(struct answer *answer, const char *name, const char *text) {
    json_field(answer, name);
    json_string(answer, bytes_of(text));
}

/* A string whose bytes come in pieces that are cut anywhere. */
struct json_text {
    struct answer *answer;
    bool base64;
    struct utf8_joiner joiner; /* for base64, it holds the bytes short of a group */
};

void json_text_begin(struct json_text *text, struct answer *answer, bool base64);
bool json_text_write(void *self, const void *bytes, size_t size);
void json_text_end(struct json_text *text);

#endif
