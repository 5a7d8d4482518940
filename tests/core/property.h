/* The central property: on any kernel and under any cuts, the library agrees with the oracle. */
#ifndef TESTS_PROPERTY_H
#define TESTS_PROPERTY_H

#include "core/oracle.h"

enum cutting { CUT_NOWHERE, CUT_EVERY_BYTE, CUT_AT_RANDOM, CUT_WITH_CURSORS, CUTTINGS };

/* Aborts if the answer is wrong. Returns the library's status, which is KMP_ERR_ARGUMENT if this
 * CPU lacks the kernel. */
kmp_status run_scenario(const struct oracle *oracle, kmp_kernel kernel, enum cutting cutting,
                        struct random *random);

/* Cuts the scenario in every way, on every kernel that this CPU has, and frees it. Returns how many
 * matches it has. */
size_t check_scenario(struct scenario scenario, struct random *random);
size_t check_random_scenario(struct random *random, enum shape shape);

/* The same for the seeds from 1 to `seeds`. If one fails, it is named. */
size_t check_seeds(enum shape shape, unsigned seeds);

#endif
