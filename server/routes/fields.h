/* The fields of /analyze. A new one is a row in fields.c and a function. */
#ifndef KMPD_ROUTES_FIELDS_H
#define KMPD_ROUTES_FIELDS_H

#include "routes/symbols.h"
#include "json/write.h"

enum { MAX_AUTOMATON_SYMBOLS = 4096 };

struct analysis {
    struct answer *answer;
    kmp_unit unit;
    struct sequence text, pattern;
    const kmp_list *patterns;
    uint32_t *scratch; /* room for a number per symbol of the text or of the pattern */
};

enum {
    FIELD_IS_DEFAULT = 1,
    FIELD_NEEDS_BORDERS = 2,
    FIELD_NEEDS_PATTERN = 4,
    FIELD_NEEDS_PATTERNS = 8,
    FIELD_NEEDS_SHORT_TEXT = 16
};

/* Exactly one of the functions is set. */
struct field {
    const char *name;
    unsigned traits;
    size_t (*list)(const struct sequence *text, uint32_t *out);
    uint64_t (*number)(const struct sequence *text);
    uint64_t (*sum)(const struct sequence *text, uint32_t *scratch);
    void (*write)(const struct analysis *analysis);
};

extern const struct field field_table[];
extern const size_t field_count;

void field_write(const struct field *field, const struct analysis *analysis);

#endif
