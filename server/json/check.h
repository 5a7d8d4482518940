/* cJSON accepts much that is not JSON, and cuts strings short at NUL. So one strict pass goes
 * first. */
#ifndef KMPD_JSON_CHECK_H
#define KMPD_JSON_CHECK_H

#include "json/escapes.h"

enum {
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
    bool has_nul;
};

struct json_survey json_check(uint8_t *first, uint8_t *end, uint64_t max_depth);

#endif
