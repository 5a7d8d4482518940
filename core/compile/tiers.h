/* Splits a list into tiers, and chooses the sieve of each. This only steers speed. */
#ifndef KMP_TIERS_H
#define KMP_TIERS_H

#include "compile/sieves.h"

enum { EVEN_CUTS = 8, MAX_TIERS = MAX_PREFIX + EVEN_CUTS };

struct list_plan {
    struct tier_plan tiers[MAX_TIERS];
    size_t count;                     /* 0 if a filter would not be worth its memory */
    struct tier_plan rough;           /* see struct filter; it has no keys if there is none */
    double look_cycles, sweep_cycles; /* for a second look, and for sweeping a byte */
};

/* Copies the keys to `sorted`, shortest first. The tiers are slices of that. */
void plan_tiers(const struct key *keys, size_t count, struct key *sorted, struct list_plan *plan);

#endif
