/* Tells a table's separator from a sample of its lines. */
#ifndef KMPD_LISTS_SEPARATORS_H
#define KMPD_LISTS_SEPARATORS_H

#include "base/bytes.h"

struct separator {
    const char *text, *name, *in_query;
    bool is_unusual; /* it is taken only if the table cannot be read without it */
};

enum separator_kinds { USUAL_SEPARATORS = 1, UNUSUAL_SEPARATORS = 2, ALL_SEPARATORS = 3 };

struct separator_guess {
    const struct separator *best;  /* the one that most rows have outside quotes, or NULL */
    const struct separator *rival; /* another that as many have, or NULL */
    size_t rows, rows_with_best;
};

/* `is_quoted` says that the sample begins within quotes. */
struct separator_guess guess_separator(struct bytes sample, struct bytes comment, bool is_quoted,
                                       enum separator_kinds kinds);

/* What Excel's first line `sep=;` names, or else nothing. */
struct bytes declared_separator(struct bytes line);

#endif
