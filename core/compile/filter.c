/* Builds the filters for lists. */
#include "compile/filter.h"

#include "text/unicode.h"

enum {
    MAX_NIBBLE_KEYS = 40,   /* past five keys a bucket, half-bytes let most text through */
    MAX_PAIR_KEYS = 200000, /* by then every pair is allowed everywhere */
    SHORT_PREFIX = 4,
    SLOTS_PER_KEY = 8
};

static size_t window_size(const struct key *key) {
    return min_u64(key->size, FILTER_WINDOW);
}

/* Like keys share a bucket. Length comes first, since a short key blinds its bucket past its end.
 */
static int compare_windows(const void *left, const void *right) {
    const struct key *a = left, *b = right;
    if (window_size(a) != window_size(b))
        return window_size(a) < window_size(b) ? -1 : 1;
    return memcmp(a->bytes, b->bytes, window_size(a));
}

/* Hands out buckets to the sorted keys. Short keys weigh more, and so get emptier buckets. */
struct dealer {
    uint64_t total, dealt;
};

static uint64_t weight_of(const struct key *key, size_t seen) {
    return (uint64_t)1 << (seen - min_u64(key->size, seen));
}

static struct dealer dealer_for(const struct blueprint *plan, size_t seen) {
    struct dealer dealer = {0};
    for (size_t i = 0; i < plan->count; i++)
        dealer.total += weight_of(&plan->keys[i], seen);
    return dealer;
}

static unsigned deal_bucket(struct dealer *dealer, const struct key *key, size_t seen) {
    unsigned bucket = (unsigned)(dealer->dealt * FILTER_BUCKETS / max_u64(dealer->total, 1));
    dealer->dealt += weight_of(key, seen);
    return bucket % FILTER_BUCKETS;
}

static void build_nibbles(struct nibble_filter *filter, const struct blueprint *plan) {
    filter->width = plan->count <= FILTER_BUCKETS ? 3 : MAX_NIBBLE_WIDTH;
    struct dealer dealer = dealer_for(plan, filter->width);
    for (const struct key *key = plan->keys; key < plan->keys + plan->count; key++) {
        unsigned bucket = deal_bucket(&dealer, key, filter->width);
        for (size_t offset = 0; offset < filter->width; offset++) {
            if (offset >= key->size) {
                for (unsigned half = 0; half < 16; half++)
                    nibble_filter_allow(filter, bucket, offset, (uint8_t)(half * 0x11));
                continue;
            }
            uint8_t byte = key->bytes[offset];
            nibble_filter_allow(filter, bucket, offset, byte);
            if ((plan->flags & KMP_IGNORE_CASE) && is_ascii_lower(byte))
                nibble_filter_allow(filter, bucket, offset, byte ^ CASE_BIT);
        }
    }
}

static void allow_pair(struct pair_filter *filter, unsigned bucket, size_t offset, unsigned first,
                       unsigned second) {
    size_t entry = pair_entry(filter->mask, (uint16_t)(first | second << 8));
    filter->entries[entry + PAIR_ENTRY - 1 - offset] &= (uint8_t) ~(1U << bucket);
}

static kmp_status build_pairs(struct filter *filter, const struct blueprint *plan) {
    struct pair_filter *pairs = &filter->pairs;
    size_t size = ((size_t)PAIR_ENTRY << PAIR_BITS) + FILTER_WINDOW;
    pairs->entries = calloc(1, size);
    if (!pairs->entries)
        return KMP_ERR_MEMORY;
    filter->bytes += size;
    pairs->mask = plan->flags & KMP_IGNORE_CASE ? (uint16_t) ~(CASE_BIT * 0x101U) : UINT16_MAX;

    /* A bucket rules nothing out from the last byte of its shortest key on. */
    uint8_t blank[FILTER_WINDOW];
    memset(blank, 0xFF, sizeof blank);
    struct dealer dealer = dealer_for(plan, FILTER_WINDOW);
    for (const struct key *key = plan->keys; key < plan->keys + plan->count; key++) {
        unsigned bucket = deal_bucket(&dealer, key, FILTER_WINDOW);
        for (size_t offset = key->size - 1; offset < FILTER_WINDOW; offset++)
            blank[FILTER_WINDOW - 1 - offset] &= (uint8_t) ~(1U << bucket);
    }
    for (size_t entry = FILTER_WINDOW; entry < size; entry += PAIR_ENTRY)
        memcpy(pairs->entries + entry, blank, sizeof blank);

    dealer.dealt = 0;
    for (const struct key *key = plan->keys; key < plan->keys + plan->count; key++) {
        unsigned bucket = deal_bucket(&dealer, key, FILTER_WINDOW);
        for (size_t offset = 0; offset + 1 < key->size && offset < FILTER_WINDOW; offset++)
            allow_pair(pairs, bucket, offset, key->bytes[offset], key->bytes[offset + 1]);
    }
    return KMP_OK;
}

static uint64_t window_of(const struct prefix_filter *filter, const struct key *key) {
    return get_le(key->bytes, window_size(key)) | filter->case_bits;
}

static kmp_status build_prefixes(struct filter *filter, const struct blueprint *plan) {
    struct prefix_filter *prefixes = &filter->prefixes;
    size_t slots = power_of_two_above(plan->count * SLOTS_PER_KEY + 255);
    prefixes->spare_bits = calloc(slots, 2);
    if (!prefixes->spare_bits)
        return KMP_ERR_MEMORY;
    filter->bytes += 2 * slots;
    prefixes->known = prefixes->spare_bits + slots;
    prefixes->shift = 64 - (unsigned)__builtin_ctzll(slots);
    prefixes->case_bits = plan->flags & KMP_IGNORE_CASE ? CASE_BIT * 0x0101010101010101U : 0;
    prefixes->short_mask = ((uint64_t)1 << 8 * min_u64(plan->keys[0].size, SHORT_PREFIX)) - 1;

    /* Keys are sorted by length, so going backwards leaves each slot with its shortest. */
    for (size_t i = plan->count; i-- > 0;) {
        size_t slot = prefix_slot(prefixes, window_of(prefixes, &plan->keys[i]));
        prefixes->spare_bits[slot] = (uint8_t)(8 * (FILTER_WINDOW - window_size(&plan->keys[i])));
    }
    for (size_t i = 0; i < plan->count; i++) {
        size_t bit = prefix_bit(prefixes, window_of(prefixes, &plan->keys[i]));
        prefixes->known[bit / 8] |= (uint8_t)(1U << bit % 8);
    }
    return KMP_OK;
}

kmp_status filter_build(struct filter *filter, struct blueprint *plan) {
    if (plan->count == 1)
        return probe_filter_build(filter, plan);
    if (plan->count > MAX_PAIR_KEYS)
        return KMP_OK;
    qsort(plan->keys, plan->count, sizeof *plan->keys, compare_windows);
    filter->kind = plan->count <= MAX_NIBBLE_KEYS ? FILTER_NIBBLES : FILTER_PAIRS;

    kmp_status status = build_prefixes(filter, plan);
    if (status == KMP_OK && filter->kind == FILTER_PAIRS)
        return build_pairs(filter, plan);
    build_nibbles(&filter->nibbles, plan);
    return status;
}

void filter_free(struct filter *filter) {
    free(filter->probes.prefix);
    free(filter->pairs.entries);
    free(filter->prefixes.spare_bits);
}
