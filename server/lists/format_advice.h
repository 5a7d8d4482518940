/* Notices a file that is read as lines, but has a `format` of its own. */
#ifndef KMPD_LISTS_FORMAT_ADVICE_H
#define KMPD_LISTS_FORMAT_ADVICE_H

#include "lists/advice.h"
#include "json/reader.h"

/* `start` is the file's first bytes, cut anywhere. Adds to the query if it finds one. */
bool advise_on_format(struct scope *scope, struct bytes start, struct advice *advice);

/* The `path` at which a JSON list's patterns most likely are. */
struct path_guess {
    char path[MAX_ADVISED_QUERY / 2]; /* ready for a URL; empty for the root, or if too long */
    unsigned rank;                    /* 0 until a string is seen */
    bool has_other_members;           /* the list's objects have strings under other names too */
};

/* At the start of each string. The reader spells. */
void path_guess_see(struct path_guess *guess, const struct json_reader *reader, bool has_lines);

#endif
