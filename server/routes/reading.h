/* The options that say how text and patterns are read. */
#ifndef KMPD_ROUTES_READING_H
#define KMPD_ROUTES_READING_H

#include "request/options.h"
#include "sets/matchers.h"

/* Adds them to a recipe. */
bool reading_choose(const struct options *options, struct recipe *recipe);

/* Whether text that is not UTF-8 would be misread, whatever the patterns. */
static inline bool reading_needs_utf8(const struct options *options) {
    return options->of[OPT_NORMALIZE].given || options->of[OPT_IGNORE_ACCENTS].number;
}

enum { BLANKS_ROOM = 512 };

/* Writes a sentence on the entries of `source` of which nothing is left. There are some. */
void reading_tell_blanks(const struct options *options, enum option_id source,
                         const kmp_matcher *matcher, char sentence[BLANKS_ROOM]);

#endif
