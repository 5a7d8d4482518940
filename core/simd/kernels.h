/* The vector loops. kernels_generic.h holds them once; each CPU's file gives it a thin layer. */
#ifndef KMP_KERNELS_H
#define KMP_KERNELS_H

#include "compile/filter.h"
#include "text/swaps.h"

enum {
    CHUNK = 64, /* positions per bit mask */
    GROUP = 4 * CHUNK,
    BLOCK_CHUNKS = 64,
    BLOCK = BLOCK_CHUNKS * CHUNK,
    ENOUGH_FOUND = 128, /* a round ends with the block that brings it this far */
    ENOUGH_LOOKS = 1024,
    MAX_FOUND = ENOUGH_FOUND + BLOCK,
    MAX_PIECE = 1 << 16, /* so that positions fit in 16 bits */
    GATE_PROBES = 2,
    CYRILLIC_LEAD = 0xD0,
    UNIT_LOOKBACK = 4
};

/* A search of the positions from `next` to `end`, in rounds. `end` is at least CHUNK, and the
 * filter's reach past it is readable. Each round advances `next` and refills `found`. */
struct search {
    const uint8_t *text;
    size_t next, end;
    size_t count;
    size_t gates_open; /* a running count of the groups that the first probes let through */
    uint16_t found[MAX_FOUND + 8];
};

struct kernels {
    void (*find_probes)(const struct probes *probes, struct search *search);
    /* Reorders the probes so that each rules out the most of what those before it let through in a
     * BLOCK of text, and says how many positions are left after each. */
    void (*rank_probes)(struct probes *probes, const uint8_t *sample, size_t passed[MAX_PROBES]);
    void (*find_nibbles)(const struct nibble_filter *filter, struct search *search);
    /* Returns how many second looks the round took. */
    size_t (*find_in_tiers)(const struct list_filter *filter, struct search *search);
    /* Lists the matching ones of `count` states: whole chunks, up to a BLOCK. */
    void (*find_matching_states)(const uint32_t *states, size_t count, struct search *search);
    /* Copies a text, and puts a CHUNK of zeros after it. False if no match can begin at its first
     * `starts` positions, as far as a quick look with the probes tells. They may be NULL. */
    bool (*pad_text)(uint8_t *out, const uint8_t *text, size_t size, const struct probes *probes,
                     size_t starts);
    /* Lays as many texts end to end as there is room for, each followed by the barrier, and returns
     * how many. `starts` gets the offset of each, and then the size of the whole. */
    size_t (*join_texts)(uint8_t *out, size_t room, const kmp_text *texts, size_t count,
                         uint8_t barrier, uint32_t *starts);
    /* The length of a leading run of ASCII, rounded down to whole groups. */
    size_t (*skip_ascii)(const uint8_t *text, size_t size);
    /* Copies whole chunks with the swaps of ASCII made, and returns how many bytes that was. */
    size_t (*swap_ascii)(const struct swaps *swaps, const uint8_t *text, size_t size, uint8_t *out);
    /* Copies two chunks or more, with the common Cyrillic capitals folded. */
    void (*fold_cyrillic)(const uint8_t *text, size_t size, uint8_t *out);
    /* These two take whole chunks only and return how many bytes that was. */
    size_t (*count_line_ends)(const uint8_t *text, size_t size, bool after_cr, uint64_t *count);
    /* UNIT_LOOKBACK bytes before `text` are readable. */
    size_t (*count_units)(const uint8_t *text, size_t size, bool utf16, uint64_t *count);
    bool has_shuffle; /* without one, a sieve that needs it is slower than the automaton */
};

extern const struct kernels kernels_portable, kernels_sse, kernels_avx2, kernels_avx512,
    kernels_neon;

/* NULL if this CPU cannot run it. */
const struct kernels *kernels_for(kmp_kernel kernel);

#endif
