/* A scenario's matchers, and streams that are set up as it says. */
#ifndef TESTS_SETUP_H
#define TESTS_SETUP_H

#include "core/scenario.h"

struct setup {
    const struct scenario *scenario;
    struct {
        kmp_matcher *matcher, *allowed[KMP_MAX_ALLOW];
    } lists[MOST_SCENARIO_LISTS];
};

/* The setup is to be freed even after an error. */
kmp_status setup_compile(struct setup *setup, const struct scenario *scenario);
void setup_free(struct setup *setup);

/* Sets all but replacing. The stream is to be closed even after an error. */
kmp_status setup_open(const struct setup *setup, kmp_match_fn *on_matches, void *user,
                      kmp_stream **stream);

#endif
