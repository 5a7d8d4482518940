/* A swap is a character that a map reads as another of the same size. It moves no offset, so the
 * reader makes all swaps of a stretch of text at once, while it copies that. */
#ifndef KMP_SWAPS_H
#define KMP_SWAPS_H

#include "text/utf8.h"

enum {
    SWAP_ROW = 16,
    SWAP_ROWS = 128 / SWAP_ROW,
    SWAP_PAGE = 64,    /* the characters that differ only in their last byte */
    WIDEST_SWAP = 3,   /* in bytes */
    FEW_BYTE_SWAPS = 2 /* looking for so many is cheaper than copying */
};

/* Both tables hold the bits that a swap flips. A zeroed one swaps nothing. */
struct swaps {
    uint8_t bytes[UINT8_MAX + 1]; /* for ASCII */
    uint8_t few[FEW_BYTE_SWAPS];  /* the first bytes that are swapped */
    unsigned byte_count;
    unsigned rows; /* bit n is set if row n of `bytes` has a swap */

    /* For wider characters; NULL if there are none. All bytes but the last choose a page. */
    uint16_t *page_of;
    uint32_t (*pages)[SWAP_PAGE];
    size_t page_count, page_capacity;
};

void swaps_add_byte(struct swaps *swaps, uint8_t from, uint8_t to);
/* The two are one character each, of 2 to WIDEST_SWAP bytes. False if out of memory. */
bool swaps_add_wide(struct swaps *swaps, const uint8_t *from, const uint8_t *to, size_t size);
void swaps_free(struct swaps *swaps);
uint64_t swaps_memory(const struct swaps *swaps);

/* Whether this code beyond ASCII is swapped. */
bool swaps_have(const struct swaps *swaps, uint32_t code);
/* False only if the text has no swap. */
bool swaps_may_change(const struct swaps *swaps, const uint8_t *text, size_t size);
/* These make the swaps beyond ASCII, in place: all in a text, or those at some offsets, from each
 * of which UTF8_MAX bytes can be read. */
void swap_wide_in(const struct swaps *swaps, uint8_t *text, size_t size);
void swap_wide_at(const struct swaps *swaps, uint8_t *text, const uint16_t *starts, size_t count);

#endif
