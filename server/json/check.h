/* cJSON accepts much that is not JSON, and cuts strings short at NUL. So one strict pass goes
 * first. */
#ifndef KMPD_JSON_CHECK_H
#define KMPD_JSON_CHECK_H

#include "base.h"

enum {
    UNICODE_ESCAPE_SIZE = 6,
    /* The check overwrites each \u0000 with six of this byte, which UTF-8 never holds. */
    NUL_STAND_IN = 0xFF
};

struct json_survey {
    const char *fault; /* NULL if it is valid */
    uint8_t *at;       /* where the fault is */
    uint64_t nodes;
    /* The longest string, or member that is a list of strings alone, between its outer quotes. */
    uint8_t *longest;
    size_t longest_size;
    uint64_t longest_entries; /* 0 for a string */
};

struct json_survey json_check(uint8_t *first, uint8_t *end, uint64_t max_depth);

/* What a backslash and this byte stand for, or 0. */
extern const uint8_t json_short_escapes[256];

/* The value of a \uXXXX at `at`, or -1. */
long json_unicode_escape(const uint8_t *at, const uint8_t *end);

#endif
