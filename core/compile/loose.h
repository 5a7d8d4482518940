/* What a matcher holds for a loose reading: the patterns as they are read, and tables that let the
 * text's reader pass over what stays as it is. */
#ifndef KMP_LOOSE_H
#define KMP_LOOSE_H

#include "compile/filter.h"
#include "compile/options.h"
#include "list.h"
#include "text/reading.h"

enum {
    ASCII_CODES = 128,
    GAP_SYMBOL = 0xFE /* stands for too many dropped characters. No key holds it. */
};

/* The key of a pattern of which nothing is left. Read with its stray bytes escaped, no text has it.
 */
#define NO_KEY "\xFD\xFD\xFD\xFD\xFD\xFD\xFD\xFD"

struct loose {
    struct reading reading;
    struct code_set word_chars;
    bool escapes; /* some key holds a stray byte, so none of the text's may pass unescaped */

    /* For a byte by itself. Those beyond ASCII are kept. */
    bool keeps[UINT8_MAX + 1], is_space[UINT8_MAX + 1];
    bool drops_ascii;
    /* Two looks at a pair of bytes. Both pass the start of every character beyond ASCII that
     * changes, and a dropped byte before a stray one, which would else join what came before. */
    struct nibble_filter triggers;
    uint64_t starts[UINT8_MAX + 1];

    kmp_list *blanks; /* for each pattern of which nothing is left: its index, then its bytes */
};

static inline bool loose_may_change(const struct loose *loose, const uint8_t *start) {
    return loose->starts[start[0]] >> start[1] % START_BYTES & 1;
}

/* Adds a key for each pattern to `keys`. `*loose` is to be freed even after an error. */
kmp_status loose_build(const kmp_list *patterns, const kmp_options *options, kmp_list *keys,
                       struct loose **loose);
void loose_free(struct loose *loose);
uint64_t loose_memory(const struct loose *loose);

/* Bounds on the size of all the keys together, and of the longest. */
void loose_measure(const kmp_list *patterns, unsigned flags, uint64_t *total, uint64_t *longest);

#endif
