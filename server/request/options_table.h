/* The table of options, for the two files that read values into it. */
#ifndef KMPD_REQUEST_OPTIONS_TABLE_H
#define KMPD_REQUEST_OPTIONS_TABLE_H

#include "request/options.h"

enum option_type { TYPE_BOOLEAN, TYPE_NUMBER, TYPE_CHOICE, TYPE_STRING, TYPE_LIST };

enum {
    IS_BASE64 = 1,
    IS_LISTED = 2,              /* its strings go to `list` */
    IS_PATTERN = 4 | IS_LISTED, /* they may not be empty */
    IS_JSON_ONLY = 8,
    IS_REPEATABLE = 16, /* in the query */
    IS_COMMA_SEPARATED = 32,
    IS_SET_NAME = 64
};

struct option_row {
    const char *name;
    enum option_type type;
    unsigned routes, traits;
    uint64_t lowest, highest;
    const char *const *choices;
    const unsigned *choice_routes; /* who takes each choice; NULL if all take all */
};

extern const struct option_row option_table[OPTION_COUNT];

#endif
