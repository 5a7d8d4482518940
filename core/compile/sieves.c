/* Builds the hashed tables of a tier. */
#include "compile/sieves.h"

enum {
    SMALL_GRAM_TABLE = 16 * 1024,
    GRAM_ENTRIES_PER_KEY = 32,
    BLOOM_BITS = 16, /* for each item; about one stranger in a hundred passes */
    /* With so few items, tables fit the cache even if they are roomy. */
    FEW_ITEMS = 32768,
    ROOMY = 4,
    /* While their table is small, few of the slots for first bytes are in use. */
    SPARSE = 64,
    SMALL_SIZE_TABLE = 32 * 1024
};

#define SMALL_BLOOM_BITS (8 * MIB)

/* The start of a key, where it is safe to load whole words from. */
struct padded_key {
    uint8_t bytes[MAX_PREFIX + sizeof(uint64_t)];
    uint8_t size;
};

static struct padded_key padded(const struct key *key) {
    struct padded_key copy = {.size = (uint8_t)min_u64(key->size, MAX_PREFIX)};
    memcpy(copy.bytes, key->bytes, copy.size);
    return copy;
}

static kmp_status bloom_init(struct tier *tier, struct bloom *bloom, uint64_t bits) {
    bloom->count = (uint32_t)min_u64(bits / 64 + 16, UINT32_MAX / 8);
    size_t bytes = bloom->count * sizeof *bloom->words;
    bloom->words = table_new(bytes);
    if (!bloom->words)
        return KMP_ERR_MEMORY;
    memset(bloom->words, 0, bytes);
    tier->bytes += bytes;
    return KMP_OK;
}

size_t gram_entries_for(size_t keys, unsigned stride) {
    size_t entries = power_of_two_above(keys * GRAM_ENTRIES_PER_KEY);
    return min_u64(max_u64(entries, SMALL_GRAM_TABLE / stride), UINT16_MAX + 1);
}

/* For a key that starts `offset` bytes before a gram. */
static void mark_neighbour(struct gram_filter *filter, const uint8_t *key, size_t offset) {
    uint64_t hash = 0;
    for (size_t i = 0; i < MAX_GRAM / 2; i++)
        hash += (get_le(key + offset + 2 * i, 2) & filter->masks[i]) * gram_factors[i];
    uint8_t *entry = filter->entries + ((hash & UINT16_MAX) >> filter->shift) * filter->stride;
    entry[filter->stride - 1 - offset] |= neighbour_marks[key[offset ? 0 : filter->size] & 15];
}

static kmp_status build_grams(struct tier *tier, const struct tier_plan *plan,
                              struct pacer *pacer) {
    struct gram_filter *filter = &tier->grams;
    size_t entries = gram_entries_for(plan->count, plan->stride);
    filter->entries = calloc(entries, plan->stride);
    if (!filter->entries)
        return KMP_ERR_MEMORY;
    tier->bytes += entries * plan->stride;
    filter->size = plan->width;
    filter->stride = plan->stride;
    filter->shift = 16 - (unsigned)__builtin_ctzll(entries);
    memcpy(filter->masks, &tier->ends[plan->width].mask, sizeof filter->masks);
    for (size_t i = 0; i < plan->count && pacer_allows(pacer, plan->stride); i++) {
        struct padded_key key = padded(&plan->keys[i]);
        for (size_t offset = 0; offset < plan->stride; offset++)
            mark_neighbour(filter, key.bytes, offset);
    }
    return pacer_status(pacer, 0);
}

static uint64_t room_for(uint64_t items) {
    return items <= FEW_ITEMS ? ROOMY * items : items;
}

/* A big table takes at most a third as much memory as its keys. */
uint64_t stride_bits_for(size_t keys, unsigned stride, size_t shortest) {
    return min_u64(room_for((uint64_t)keys * stride) * BLOOM_BITS,
                   max_u64((uint64_t)keys * shortest * 8 / 3, SMALL_BLOOM_BITS));
}

static kmp_status build_strides(struct tier *tier, const struct tier_plan *plan, bool caseless,
                                struct pacer *pacer) {
    struct stride_filter *filter = &tier->strides;
    filter->ends = tier->ends[plan->width];
    filter->stride = plan->stride;
    filter->shortest = padded(plan->keys).size;
    bool is_used[256] = {false};
    kmp_status status = bloom_init(tier, &filter->grams,
                                   stride_bits_for(plan->count, plan->stride, plan->keys[0].size));
    for (size_t i = 0; status == KMP_OK && i < plan->count; i++) {
        struct padded_key key = padded(&plan->keys[i]);
        for (size_t at = 0; at < filter->shortest; at++)
            is_used[key.bytes[at]] = true;
        for (size_t offset = 0; offset < plan->stride; offset++)
            bloom_add(filter->grams, ends_hash(filter->ends, key.bytes + offset));
        status = pacer_status(pacer, plan->stride);
    }
    for (unsigned byte = 0; byte < 256; byte++)
        if (is_used[byte] || (caseless && is_used[byte | CASE_BIT]))
            nibble_filter_allow(&filter->alphabet, byte / 16 % FILTER_BUCKETS, 0, (uint8_t)byte);
    return status;
}

static kmp_status build_prefixes(struct tier *tier, const struct tier_plan *plan,
                                 struct pacer *pacer) {
    struct prefix_filter *filter = &tier->prefixes;
    size_t items = room_for(plan->count);
    size_t slots =
        power_of_two_above(max_u64(items, min_u64(plan->count * SPARSE, SMALL_SIZE_TABLE - 1)));
    filter->sizes = calloc(slots, 1);
    if (!filter->sizes || bloom_init(tier, &filter->known, items * BLOOM_BITS) != KMP_OK)
        return KMP_ERR_MEMORY;
    tier->bytes += slots;
    filter->shift = 64 - (unsigned)__builtin_ctzll(slots);
    filter->start_mask = tier->ends[padded(plan->keys).size].mask;

    /* Going backwards leaves each slot with its shortest key. */
    for (size_t i = plan->count; i-- > 0 && pacer_allows(pacer, 1);) {
        struct padded_key key = padded(&plan->keys[i]);
        filter->sizes[prefix_slot(filter, key.bytes)] = key.size;
    }
    for (size_t i = 0; i < plan->count && pacer_allows(pacer, 1); i++) {
        struct padded_key key = padded(&plan->keys[i]);
        size_t size = filter->sizes[prefix_slot(filter, key.bytes)];
        bloom_add(filter->known, ends_hash(tier->ends[size], key.bytes));
    }
    return pacer_status(pacer, 0);
}

kmp_status tier_build(struct tier *tier, const struct tier_plan *plan, bool caseless,
                      struct pacer *pacer) {
    *tier = (struct tier){.kind = plan->kind, .bytes = sizeof *tier};
    uint64_t case_bits = caseless ? CASE_BIT * 0x0101010101010101U : 0;
    for (size_t size = 1; size <= MAX_PREFIX; size++) {
        size_t word = min_u64(size, sizeof(uint64_t));
        tier->ends[size] = (struct ends){UINT64_MAX >> (64 - 8 * word) & ~case_bits, size - word};
    }
    kmp_status status = build_prefixes(tier, plan, pacer);
    if (status != KMP_OK)
        return status;
    if (plan->kind == SIEVE_GRAMS)
        return build_grams(tier, plan, pacer);
    if (plan->kind == SIEVE_STRIDES)
        return build_strides(tier, plan, caseless, pacer);
    nibble_filter_build(&tier->nibbles, plan, caseless);
    return KMP_OK;
}

void tier_free(struct tier *tier) {
    free(tier->grams.entries);
    free(tier->strides.grams.words);
    free(tier->prefixes.sizes);
    free(tier->prefixes.known.words);
}
