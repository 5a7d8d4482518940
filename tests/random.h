/* Seeded randomness, the same on every machine. */
#ifndef TESTS_RANDOM_H
#define TESTS_RANDOM_H

#include "base.h"

struct random {
    uint64_t state;
    /* While these last they make the choices, which lets a fuzzer steer. */
    const uint8_t *script;
    size_t script_size;
};

static inline size_t random_below(struct random *random, size_t bound) {
    if (random->script_size && bound <= 256) {
        random->script_size--;
        return *random->script++ % bound;
    }
    random->state = random->state * 6364136223846793005U + 1442695040888963407U;
    uint64_t mixed = (random->state ^ random->state >> 32) * 0x9E3779B97F4A7C15U;
    return (mixed >> 32) % bound;
}

static inline bool one_in(struct random *random, size_t odds) {
    return random_below(random, odds) == 0;
}

#endif
