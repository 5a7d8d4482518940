#include "compile/filter.h"

#include "compile/tiers.h"

#define MARKING_CYCLES 10.0 /* for a byte's word edges */

/* Following words is slower too, so a skipped byte earns no more than this. */
enum { MOST_WORTH = 3 };

static kmp_status build_tiers(struct filter *filter, const struct list_plan *plan, bool caseless) {
    struct list_filter *list = &filter->list;
    list->tiers = array_new(plan->count, sizeof *list->tiers);
    kmp_status status = list->tiers ? KMP_OK : KMP_ERR_MEMORY;
    double cycles = 0;
    for (; status == KMP_OK && list->count < plan->count; list->count++) {
        const struct tier_plan *tier = &plan->tiers[list->count];
        status = tier_build(&list->tiers[list->count], tier, caseless);
        filter->bytes += list->tiers[list->count].bytes;
        list->needs_shuffle |= tier->kind != SIEVE_STRIDES;
        cycles += tier->cycles;
    }
    const struct tier_plan *last = &plan->tiers[plan->count - 1];
    /* No table looks past the longest key, except that it loads whole words. */
    list->reach =
        (uint32_t)min_u64(last->keys[last->count - 1].size, MAX_PREFIX) + sizeof(uint64_t);
    list->byte_cost = (uint32_t)(COST_SCALE * cycles / plan->sweep_cycles);
    list->look_cost = (uint32_t)(COST_SCALE * plan->look_cycles / plan->sweep_cycles);
    double marking = list->whole_words ? MARKING_CYCLES / plan->sweep_cycles : 0;
    list->worth = (uint32_t)min_u64(1 + (uint32_t)marking, MOST_WORTH);
    filter->kind = FILTER_LIST;
    return status;
}

kmp_status filter_build(struct filter *filter, const struct blueprint *plan) {
    if (plan->count == 1)
        return probe_filter_build(filter, plan);
    struct key *sorted = array_new(plan->count, sizeof *sorted);
    if (!sorted)
        return KMP_ERR_MEMORY;
    filter->list.whole_words = plan->flags & KMP_WHOLE_WORD;
    struct list_plan tiers;
    plan_tiers(plan->keys, plan->count, sorted, &tiers);
    kmp_status status =
        tiers.count ? build_tiers(filter, &tiers, plan->flags & KMP_IGNORE_CASE) : KMP_OK;
    free(sorted);
    return status;
}

void filter_free(struct filter *filter) {
    free(filter->probes.prefix);
    for (size_t i = 0; i < filter->list.count; i++)
        tier_free(&filter->list.tiers[i]);
    free(filter->list.tiers);
}
