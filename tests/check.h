/* An assertion for code that also runs without cmocka: in qemu, fuzzers and benchmarks. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include <stdio.h>

#include "base.h"

static inline void check_at(bool holds, const char *condition, const char *file, int line) {
    if (holds)
        return;
    (void)fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
    abort();
}

#define CHECK(condition) check_at(condition, #condition, __FILE__, __LINE__)

static inline void *zeroed(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    CHECK(memory != NULL);
    return memory;
}

#endif
