/* A random search: patterns, options and a text that is built to nearly match them. */
#ifndef TESTS_SCENARIO_H
#define TESTS_SCENARIO_H

#include "kmp.h"
#include "random.h"

enum shape {
    SHAPE_SMALL,        /* a few short patterns, where the corner cases are */
    SHAPE_LONG_TEXT,    /* enough text for filters to back off and lanes to run */
    SHAPE_MANY,         /* enough patterns for each kind of filter */
    SHAPE_LONG_PATTERN, /* one pattern in the packed layout */
    SHAPES
};

struct scenario {
    kmp_list *patterns;
    kmp_list *replacements; /* NULL unless it replaces */
    bool per_character;
    uint8_t *text;
    size_t size;
    unsigned flags;
    kmp_unit unit;
    bool lines, counts;
    int context; /* -1 for none */
    uint64_t limit;
};

struct scenario scenario_new(struct random *random, enum shape shape);
void scenario_free(struct scenario *scenario);

#endif
