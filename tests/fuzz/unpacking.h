/* For the targets whose input may be compressed. */
#ifndef TESTS_FUZZ_UNPACKING_H
#define TESTS_FUZZ_UNPACKING_H

#include "fuzz/fuzz.h"

/* A bomb would only slow the fuzzer down, so it is refused after 1 MiB. */
static inline struct scope fuzz_scope_for_unpacking(void) {
    static struct limits limits;
    struct scope scope = fuzz_scope();
    limits = *scope.limits;
    limits.unpack_free = MIB;
    limits.max_unpack_ratio = 1;
    scope.limits = &limits;
    return scope;
}

#endif
