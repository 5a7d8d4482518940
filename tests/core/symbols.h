/* For the oracle: a text as it is read, one code point or stray byte at a time. */
#ifndef TESTS_SYMBOLS_H
#define TESTS_SYMBOLS_H

#include "core/scenario.h"

enum { STRAY = 0x200000 }; /* plus the byte */

struct symbol {
    uint32_t value;
    size_t start, end; /* of the character that it came from, in bytes */
};

struct symbols {
    struct symbol *each; /* the caller frees it */
    size_t count, capacity;
};

/* array_grow that cannot fail. */
void *grown(void *array, size_t *capacity, size_t needed, size_t item_size);

/* The size of the first character or ill-formed piece. */
size_t first_piece(const uint8_t *text, size_t size, uint32_t *code);
bool string_holds(const char *string, uint32_t code);

struct symbols symbols_of_pattern(const struct scenario *scenario, const uint8_t *text,
                                  size_t size);
/* Here too many dropped characters leave a symbol that no pattern has. */
struct symbols symbols_of_text(const struct scenario *scenario);

#endif
