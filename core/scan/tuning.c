/* Fits the filter to the text at hand. The compiler could only guess which bytes are rare; a block
 * of the text tells. */
#include "scan/pass.h"

enum {
    FEWEST_PROBES = 4, /* those after the gate's cost little, since they run only where it opens */
    ROUGH_SAMPLE = 1024,
    /* Tuning costs about as much as filtering 100 KiB, so it is spaced out, ever more widely. */
    FIRST_SPACING = 32 * 1024,
    WIDEST_SPACING = 2 * 1024 * 1024
};

static uint32_t reach_of(const struct probes *probes, unsigned count) {
    uint32_t reach = 0;
    for (unsigned i = 0; i < count; i++)
        reach = (uint32_t)max_u64(reach, probes->each[i].offset);
    return reach;
}

void tuning_init(struct tuning *tuning, const struct filter *filter) {
    *tuning = (struct tuning){
        .probes = filter->probes.guess, .reach = filter->list.reach, .spacing = FIRST_SPACING};
    if (filter->kind != FILTER_PROBES)
        return;
    tuning->probes.used = filter->probes.covers_pattern
                              ? tuning->probes.count
                              : (unsigned)min_u64(tuning->probes.count, FEWEST_PROBES);
    tuning->reach = reach_of(&tuning->probes, tuning->probes.used);
}

/* In periodic text every probe may pass, and only the byte where candidates fail can tell. */
static void adopt_last_mismatch(struct tuning *tuning, const struct probe_filter *filter) {
    struct probes *probes = &tuning->probes;
    size_t offset = tuning->last_mismatch;
    for (unsigned i = 0; i < probes->count; i++)
        if (probes->each[i].offset == offset)
            return;
    probes->each[MAX_PROBES - 1] =
        (struct probe){(uint16_t)offset, filter->prefix[offset], filter->prefix_case_bits[offset]};
}

static void tune_probes(const struct pass *pass) {
    struct scanner *scanner = pass->scanner;
    struct tuning *tuning = &scanner->tuning;
    struct probes *probes = &tuning->probes;
    const struct probe_filter *filter = &scanner->filter->probes;
    size_t passed[MAX_PROBES];
    adopt_last_mismatch(tuning, filter);
    scanner->kernels->rank_probes(probes, pass->text + pass->at, passed);
    if (!filter->covers_pattern) {
        unsigned used = FEWEST_PROBES;
        while (used < probes->count && passed[used - 1] > passed[probes->count - 1] + 1)
            used += 2;
        probes->used = (unsigned)min_u64(used, probes->count);
    }
    tuning->reach = reach_of(probes, probes->used);
    tuning->is_wanted = false;
}

/* The rough filter stays in use until a round of it costs more than the other's sieves alone. */
static void try_rough_filter(const struct pass *pass) {
    struct scanner *scanner = pass->scanner;
    const struct filter *filter = scanner->filter;
    struct search search;
    search.text = pass->text + pass->at;
    search.next = 0;
    search.end = ROUGH_SAMPLE;
    scanner->kernels->find_nibbles(&filter->rough.tiers->nibbles, &search);
    scanner->tuning.is_rough = list_filter_cost(&filter->rough, ROUGH_SAMPLE, search.count) <
                               list_filter_cost(&filter->list, ROUGH_SAMPLE, 0);
}

void tune_filter(struct pass *pass) {
    struct scanner *scanner = pass->scanner;
    struct tuning *tuning = &scanner->tuning;
    uint64_t now = scanner->offset + pass->at;
    if (now < tuning->not_before || pass->size - pass->at < BLOCK + MAX_SPINE)
        return;
    if (tuning->is_wanted && tuning->probes.count > GATE_PROBES)
        tune_probes(pass);
    else if (scanner->filter->rough.count && !tuning->is_rough && scanner->kernels->has_shuffle)
        try_rough_filter(pass);
    else
        return;
    tuning->not_before = now + tuning->spacing;
    tuning->spacing = min_u64(2 * tuning->spacing, WIDEST_SPACING);
}
