/* What a matcher holds for a loose reading: the reading itself, and tables that let the text's
 * reader pass over what stays as it is. */
#ifndef KMP_LOOSE_H
#define KMP_LOOSE_H

#include "compile/filter.h"
#include "compile/oddities.h"
#include "compile/options.h"
#include "list.h"
#include "text/reading.h"
#include "text/swaps.h"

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

    uint8_t in_keys[UINT8_MAX + 1]; /* what a byte of ASCII is read as; 0 unless that is one byte */

    /* For a byte of the text by itself. Those beyond ASCII are kept. */
    bool keeps[UINT8_MAX + 1], is_space[UINT8_MAX + 1];
    uint8_t collapsed[UINT8_MAX + 1]; /* with spaces collapsed, what it is read as if kept */
    bool widens[UINT8_MAX + 1];       /* the map reads it as a character beyond ASCII */
    bool drops_ascii, widens_ascii;
    struct swaps swaps;
    struct nibble_filter swap_leads; /* passes the first byte of each swap beyond ASCII */
    /* Two looks at a pair of bytes. Both pass the start of every character that is not quiet,
     * and a dropped byte before a stray one, which would else join what came before. */
    bool has_triggers;
    struct nibble_filter triggers;
    uint64_t starts[UINT8_MAX + 1];

    kmp_list *blanks; /* for each pattern of which nothing is left: its index, then its bytes */
};

static inline bool loose_may_change(const struct loose *loose, const uint8_t *start) {
    return loose->starts[start[0]] >> start[1] % START_BYTES & 1;
}

/* Whether the reader's tables do all that this code needs, if no mark follows it. */
static inline bool loose_is_quiet(const struct loose *loose, uint32_t code) {
    if (code < ASCII_CODES)
        return !loose->widens[code];
    return reading_leaves(&loose->reading, code) || swaps_have(&loose->swaps, code);
}

/* A string as it is read. The caller frees `bytes`. */
struct spelling {
    uint8_t *bytes;
    size_t size, capacity;
    bool has_long_gap; /* in a text, that would break the match */
};

static inline bool spelling_reserve(struct spelling *spelling, size_t size) {
    uint8_t *bytes = array_grow(spelling->bytes, &spelling->capacity, size, 1);
    spelling->bytes = bytes ? bytes : spelling->bytes;
    return bytes != NULL;
}

/* It is opened, spells the keys, and is then finished for the text. `*loose` is to be freed even
 * after an error. */
kmp_status loose_open(const kmp_options *options, struct oddity *dropped_pairs,
                      struct loose **loose);
/* False if out of memory. */
bool loose_spell(struct loose *loose, const uint8_t *string, size_t size,
                 struct spelling *spelling);
kmp_status loose_finish(struct loose *loose, unsigned unescape);
void loose_free(struct loose *loose);
uint64_t loose_memory(const struct loose *loose);

/* Bounds on the size of a string as read, and on the memory for the map. */
uint64_t loose_bound(const kmp_options *options, const uint8_t *string, size_t size);
uint64_t loose_map_bound(const kmp_options *options);

#endif
