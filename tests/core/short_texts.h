/* The property for short texts: on every kernel, one by one and many at once, each text gets the
 * oracle's answer for that text alone. */
#ifndef TESTS_SHORT_TEXTS_H
#define TESTS_SHORT_TEXTS_H

#include "core/scenario.h"

/* Cuts the scenario's text into parts of these sizes. Returns how many matches they have. */
size_t check_texts(const struct scenario *scenario, const size_t *sizes, size_t count,
                   struct random *random);
/* The same with random cuts, which often fall inside a match or a character. Frees the scenario. */
size_t check_cut_up(struct scenario scenario, struct random *random);
size_t check_cut_up_seeds(enum shape shape, unsigned seeds);

#endif
