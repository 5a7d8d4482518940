/* The answers of kmp_analyze.h as JSON fields. */
#ifndef KMPD_ROUTES_FIELDS_H
#define KMPD_ROUTES_FIELDS_H

#include "kmp_analyze.h"
#include "json/write.h"

enum { MAX_AUTOMATON_SYMBOLS = 4096 };

struct analysis {
    struct answer *answer;
    const kmp_list *patterns;
    kmp_analysis *of_text; /* the owner frees it */
    uint64_t charged;
};

bool analysis_open(struct analysis *analysis, struct bytes text, kmp_unit unit);

enum {
    FIELD_IS_DEFAULT = 1,
    FIELD_NEEDS_PATTERN = 2,
    FIELD_NEEDS_PATTERNS = 4,
    FIELD_NEEDS_SHORT_TEXT = 8
};

struct field {
    const char *name;
    void (*write)(const struct analysis *analysis, unsigned id);
    unsigned id; /* a kmp_number_field or a kmp_array_field */
    unsigned traits;
};

extern const struct field field_table[];
extern const size_t field_count;

/* What /match says of a single pattern. */
void write_period_and_borders(struct answer *answer, struct bytes pattern, kmp_unit unit);

#endif
