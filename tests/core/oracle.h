/* The answer to a scenario, straight from the definitions. With the library it shares only the
 * Unicode tables and the normal forms, which test_unicode.c checks. */
#ifndef TESTS_ORACLE_H
#define TESTS_ORACLE_H

#include "core/scenario.h"

struct expected_match {
    size_t start, end; /* in bytes */
    uint32_t pattern;
};

struct oracle {
    const struct scenario *scenario;
    struct expected_match *matches;
    size_t count, capacity;
    /* By byte offset. */
    uint64_t *units, *lines, *columns;
    uint8_t *replaced;
    size_t replaced_size;
};

struct oracle oracle_new(const struct scenario *scenario);
void oracle_free(struct oracle *oracle);

/* The size of the scenario's context before and after a match, in bytes. */
size_t oracle_before(const struct oracle *oracle, size_t start);
size_t oracle_after(const struct oracle *oracle, size_t end);

#endif
