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
    SHAPE_LOOSE,        /* small, with loose readings, allowed phrases and runs */
    SHAPE_LOOSE_TEXT,   /* the same, with enough text for the reader's filter and blocks */
    SHAPE_MERGED,       /* small and loose, with further lists, escapes and stretches */
    SHAPE_MERGED_TEXT,  /* the same, with enough text for rounds to sleep and wake */
    SHAPES
};

enum { MOST_SCENARIO_LISTS = 3, MODE_FLAGS = KMP_LEFTMOST_LONGEST | KMP_LEFTMOST_FIRST };

/* No loose scenario drops this byte or has it in a list, so it decides all the text before it. */
#define DECIDER "\x02"

struct scenario {
    kmp_list *patterns;
    kmp_list *replacements; /* NULL unless it replaces */
    bool per_character;
    bool rewrites;     /* as "(", the text if the pattern's index is even, and the replacement */
    kmp_list *allowed; /* may be NULL */
    const char *skip_chars, *word_chars; /* may be NULL */
    uint8_t *text;
    size_t size;
    unsigned flags;
    kmp_unit unit;
    bool lines, counts;
    int context; /* -1 for none */
    uint64_t limit;

    unsigned unescape;
    kmp_extension extension;
    const char *stretch_bytes; /* NULL unless occurrences are extended */
    struct scenario *further;  /* may be NULL; only its list and that list's options count */
    bool mode_is_the_streams;  /* and not compiled in */
};

/* Whether the mode chooses by offsets as sent. */
static inline bool scenario_is_merged(const struct scenario *scenario) {
    return scenario->further || scenario->unescape || scenario->stretch_bytes;
}

struct scenario scenario_new(struct random *random, enum shape shape);
void scenario_merge(struct scenario *scenario, struct random *random);
void scenario_free(struct scenario *scenario);
/* Compiles its patterns, or its phrases, with its options. */
kmp_status scenario_compile(const struct scenario *scenario, const kmp_list *list,
                            kmp_matcher **matcher);

#endif
