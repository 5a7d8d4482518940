#include "compile/filter.h"

#include "compile/tiers.h"

#define MARKING_CYCLES 10.0 /* for a byte's word edges */

/* Following words is slower too, so a skipped byte earns no more than this. */
enum { MOST_WORTH = 3 };

static void describe(struct list_filter *list, const struct list_plan *plan, unsigned flags) {
    const struct tier_plan *last = &plan->tiers[plan->count - 1];
    /* No table looks past the longest key, except that it loads whole words. */
    size_t reach = min_u64(last->keys[last->count - 1].size, MAX_PREFIX) + sizeof(uint64_t);
    list->reach = (uint32_t)max_u64(reach, NEAR_REACH);
    list->whole_words = flags & KMP_WHOLE_WORD;
    list->look_cost = (uint32_t)(COST_SCALE * plan->look_cycles / plan->sweep_cycles);
    double marking = list->whole_words ? MARKING_CYCLES / plan->sweep_cycles : 0;
    list->worth = (uint32_t)min_u64(1 + (uint32_t)marking, MOST_WORTH);
}

static kmp_status build_tiers(struct filter *filter, struct list_filter *list,
                              const struct list_plan *plan, const struct blueprint *blueprint) {
    list->tiers = array_new(plan->count, sizeof *list->tiers);
    kmp_status status = list->tiers ? KMP_OK : KMP_ERR_MEMORY;
    double cycles = 0;
    for (; status == KMP_OK && list->count < plan->count; list->count++) {
        const struct tier_plan *tier = &plan->tiers[list->count];
        status = tier_build(&list->tiers[list->count], tier, blueprint->flags & KMP_IGNORE_CASE,
                            blueprint->pacer);
        filter->bytes += list->tiers[list->count].bytes;
        list->needs_shuffle |= tier->kind != SIEVE_STRIDES;
        cycles += tier->cycles;
    }
    list->byte_cost = (uint32_t)(COST_SCALE * cycles / plan->sweep_cycles);
    describe(list, plan, blueprint->flags);
    return status;
}

static kmp_status build_lists(struct filter *filter, struct list_plan *plan,
                              const struct blueprint *blueprint) {
    filter->kind = FILTER_LIST;
    kmp_status status = build_tiers(filter, &filter->list, plan, blueprint);
    if (status != KMP_OK || plan->rough.count == 0)
        return status;
    plan->tiers[0] = plan->rough;
    plan->count = 1;
    return build_tiers(filter, &filter->rough, plan, blueprint);
}

kmp_status filter_build(struct filter *filter, const struct blueprint *plan) {
    filter->shortest = SIZE_MAX;
    for (size_t i = 0; i < plan->count; i++)
        filter->shortest = min_u64(filter->shortest, plan->keys[i].size);
    if (plan->count == 1)
        return probe_filter_build(filter, plan);
    struct key *sorted = array_new(plan->count, sizeof *sorted);
    if (!sorted)
        return KMP_ERR_MEMORY;
    struct list_plan tiers;
    plan_tiers(plan->keys, plan->count, sorted, &tiers);
    kmp_status status = tiers.count ? build_lists(filter, &tiers, plan) : KMP_OK;
    free(sorted);
    return status;
}

static void free_tiers(struct list_filter *list) {
    for (size_t i = 0; i < list->count; i++)
        tier_free(&list->tiers[i]);
    free(list->tiers);
}

void filter_free(struct filter *filter) {
    free(filter->probes.prefix);
    free_tiers(&filter->list);
    free_tiers(&filter->rough);
}
