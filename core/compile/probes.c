/* Chooses which bytes of a single pattern the vector filter compares. */
#include "compile/commonness.h"
#include "compile/filter.h"
#include "text/unicode.h"

enum {
    /* The automaton must walk the end of each piece, as far back as the furthest probe. So a probe
     * goes past NEAR only when the start of the pattern has nothing but repeats to offer. */
    NEAR = 32,
    FAR_PENALTY = 101,
    REPEAT_PENALTY = 60,   /* equal bytes pass together in runs */
    NEIGHBOUR_PENALTY = 12 /* and neighbours pass together in common words */
};

static uint8_t case_bit_of(uint8_t byte, unsigned flags) {
    return (flags & KMP_IGNORE_CASE) && is_ascii_lower(byte) ? CASE_BIT : 0;
}

/* Lower is better. INT32_MAX for an offset that is taken. */
static int probe_cost(const struct probes *probes, uint8_t byte, uint32_t offset) {
    int cost = commonness(byte) + (offset >= NEAR ? FAR_PENALTY : 0);
    for (unsigned i = 0; i < probes->count; i++) {
        if (probes->each[i].offset == offset)
            return INT32_MAX;
        if (probes->each[i].byte == byte)
            cost += REPEAT_PENALTY;
        if (probes->each[i].offset + 1U == offset || offset + 1 == probes->each[i].offset)
            cost += NEIGHBOUR_PENALTY;
    }
    return cost;
}

static uint32_t best_offset(const struct probes *probes, const struct key *key) {
    uint32_t best = 0;
    int best_cost = INT32_MAX;
    for (uint32_t offset = 0; offset < key->size && offset < MAX_SPINE; offset++) {
        int cost = probe_cost(probes, key->bytes[offset], offset);
        if (cost < best_cost) {
            best = offset;
            best_cost = cost;
        }
    }
    return best;
}

/* Whether every occurrence is a match: words and overlaps need the automaton to choose. */
static bool occurrences_are_matches(const struct key *key, unsigned flags) {
    uint32_t borders[MAX_PROBES];
    kmp_borders(key->bytes, key->size, borders);
    return !(flags & KMP_WHOLE_WORD) && (!is_leftmost(flags) || borders[key->size - 1] == 0);
}

static kmp_status copy_prefix(struct filter *filter, const struct key *key, unsigned flags) {
    struct probe_filter *probes = &filter->probes;
    probes->prefix_size = min_u64(key->size, MAX_SPINE);
    size_t padded = probes->prefix_size + sizeof(uint64_t);
    filter->bytes = 2 * padded;
    probes->prefix = calloc(1, filter->bytes);
    if (!probes->prefix)
        return KMP_ERR_MEMORY;
    probes->prefix_case_bits = probes->prefix + padded;
    for (size_t i = 0; i < probes->prefix_size; i++) {
        probes->prefix[i] = key->bytes[i];
        probes->prefix_case_bits[i] = case_bit_of(key->bytes[i], flags);
    }
    return KMP_OK;
}

kmp_status probe_filter_build(struct filter *filter, const struct blueprint *plan) {
    struct probes *probes = &filter->probes.guess;
    const struct key *key = &plan->keys[0];
    for (unsigned i = 0; i < MAX_PROBES; i++) {
        uint32_t offset = i < key->size ? best_offset(probes, key) : probes->each[0].offset;
        uint8_t byte = key->bytes[offset];
        probes->each[i] = (struct probe){(uint16_t)offset, byte, case_bit_of(byte, plan->flags)};
        probes->count += i < key->size;
    }
    probes->caseless = plan->flags & KMP_IGNORE_CASE;
    filter->probes.covers_pattern =
        key->size <= MAX_PROBES && occurrences_are_matches(key, plan->flags);
    filter->kind = FILTER_PROBES;
    return copy_prefix(filter, key, plan->flags);
}
