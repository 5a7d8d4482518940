#include "text/swaps.h"

/* Characters of two bytes have the first slots of `page_of`. Page 0 stays empty. */
enum { NARROW_SLOTS = 32, SLOTS = NARROW_SLOTS + 16 * SWAP_PAGE };

/* These take a character's bytes as one number, the first byte lowest. */
static bool is_of_two_bytes(uint32_t bytes) {
    return (bytes & 0xC0E0) == 0x80C0;
}

static bool is_of_three_bytes(uint32_t bytes) {
    return (bytes & 0xC0C0F0) == 0x8080E0;
}

ALWAYS_INLINE size_t slot_of(uint32_t bytes, size_t size) {
    return size == 2 ? bytes & 0x1F : NARROW_SLOTS + ((bytes >> 4 & 0x3F0) | (bytes & 0xF));
}

ALWAYS_INLINE uint32_t *flips_of(const struct swaps *swaps, uint32_t bytes, size_t size) {
    return &swaps
                ->pages[swaps->page_of[slot_of(bytes, size)]][bytes >> (size == 2 ? 8 : 16) & 0x3F];
}

static bool add_page(struct swaps *swaps) {
    void *pages = array_grow(swaps->pages, &swaps->page_capacity, swaps->page_count + 1,
                             sizeof *swaps->pages);
    if (!pages)
        return false;
    swaps->pages = pages;
    memset(swaps->pages[swaps->page_count++], 0, sizeof *swaps->pages);
    return true;
}

void swaps_add_byte(struct swaps *swaps, uint8_t from, uint8_t to) {
    swaps->bytes[from] = from ^ to;
    swaps->rows |= 1U << from / SWAP_ROW;
    if (swaps->byte_count < FEW_BYTE_SWAPS)
        swaps->few[swaps->byte_count] = from;
    swaps->byte_count++;
}

bool swaps_add_wide(struct swaps *swaps, const uint8_t *from, const uint8_t *to, size_t size) {
    if (!swaps->page_of &&
        !(add_page(swaps) && (swaps->page_of = calloc(SLOTS, sizeof *swaps->page_of))))
        return false;
    uint32_t bytes = (uint32_t)get_le(from, size);
    uint16_t *page = &swaps->page_of[slot_of(bytes, size)];
    if (*page == 0) {
        if (!add_page(swaps))
            return false;
        *page = (uint16_t)(swaps->page_count - 1);
    }
    *flips_of(swaps, bytes, size) = bytes ^ (uint32_t)get_le(to, size);
    return true;
}

void swaps_free(struct swaps *swaps) {
    free(swaps->page_of);
    free(swaps->pages);
}

uint64_t swaps_memory(const struct swaps *swaps) {
    return (swaps->page_of ? SLOTS * sizeof *swaps->page_of : 0) +
           swaps->page_capacity * sizeof *swaps->pages;
}

bool swaps_have(const struct swaps *swaps, uint32_t code) {
    uint8_t bytes[UTF8_MAX];
    size_t size = swaps->page_of ? utf8_encode(code, bytes) : UTF8_MAX;
    return size <= WIDEST_SWAP && *flips_of(swaps, (uint32_t)get_le(bytes, size), size);
}

bool swaps_may_change(const struct swaps *swaps, const uint8_t *text, size_t size) {
    if (swaps->page_of || swaps->byte_count > FEW_BYTE_SWAPS)
        return true;
    for (size_t i = 0; i < swaps->byte_count; i++)
        if (memchr(text, swaps->few[i], size))
            return true;
    return false;
}

/* `bytes` are the first of `text`, which may start with no character at all. */
ALWAYS_INLINE void swap_one(const struct swaps *swaps, uint32_t bytes, uint8_t *text) {
    if (is_of_three_bytes(bytes))
        put_le(text, bytes ^ *flips_of(swaps, bytes, 3), 3);
    else if (is_of_two_bytes(bytes))
        put_le(text, bytes ^ *flips_of(swaps, bytes, 2), 2);
}

void swap_wide_at(const struct swaps *swaps, uint8_t *text, const uint16_t *starts, size_t count) {
    const struct swaps tables = {.page_of = swaps->page_of,
                                 .pages = swaps->pages}; /* in registers */
    for (size_t i = 0; i < count; i++) {
        uint32_t bytes;
        memcpy(&bytes, text + starts[i], sizeof bytes);
        swap_one(&tables, bytes, text + starts[i]);
    }
}

void swap_wide_in(const struct swaps *swaps, uint8_t *text, size_t size) {
    for (size_t at = 0; at < size; at++)
        if (utf8_announced(text[at]) > 1)
            swap_one(swaps, (uint32_t)get_le(text + at, min_u64(size - at, WIDEST_SWAP)),
                     text + at);
}
