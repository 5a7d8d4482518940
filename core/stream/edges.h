/* Whether the text beside an occurrence meets a key's rules for its edges. */
#ifndef KMP_EDGES_H
#define KMP_EDGES_H

#include "compile/key_table.h"
#include "stream/window.h"
#include "text/code_set.h"

enum verdict { EDGE_FAILS, EDGE_FITS, TOO_EARLY_TO_SAY };

struct edges {
    const struct window *window;
    const struct code_set *word_chars; /* beside Unicode's */
};

bool edge_fits_start(const struct edges *edges, enum edge_rule rule, uint64_t start);
enum verdict edge_fits_end(const struct edges *edges, enum edge_rule rule, uint64_t end);

#endif
