/* What the layouts share: the columns, the outputs, and the choice between them. */
#include "compile/automaton.h"

#include <sys/mman.h>

#include "compile/commonness.h"
#include "compile/layout.h"

/* One pattern gets dense rows, which allow lanes, up to this table size. */
#define MAX_DENSE_SINGLE (8 * MIB)
#define HUGE_PAGE (2 * MIB)

enum { SCRATCH_PER_KEY = 48, SCRATCH_PER_PACKED_BYTE = 20 };

bool admit_tables(struct automaton *automaton, const struct blueprint *plan, uint64_t bytes) {
    automaton->bytes = automaton->other_bytes + bytes;
    return plan->admit(plan->user, automaton->bytes);
}

void *table_new(size_t bytes) {
    if (bytes < HUGE_PAGE)
        return malloc(bytes);
    /* Steps land all over a big table, and small pages would miss the TLB on most of them. */
    void *table = NULL;
    if (posix_memalign(&table, HUGE_PAGE, bytes) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    (void)madvise(table, bytes - bytes % HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return table;
}

void chain_pattern(struct automaton *automaton, uint32_t pattern, uint32_t length, uint32_t next) {
    uint32_t total = 1 + (next == NO_PATTERN ? 0 : automaton->outputs[next].total);
    automaton->outputs[pattern] = (struct output){length, next, total};
    automaton->longest_chain = (uint32_t)max_u64(automaton->longest_chain, total);
    automaton->longest = (uint32_t)max_u64(automaton->longest, length);
}

/* Bytes that no key holds share column 0. Common bytes come first, to share cache lines. */
static void assign_columns(struct automaton *automaton, const struct blueprint *plan) {
    bool used[256] = {false};
    for (const struct key *key = plan->keys; key < plan->keys + plan->count; key++)
        for (uint32_t i = 0; i < key->size; i++)
            used[key->bytes[i]] = true;

    uint8_t order[256];
    size_t count = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        if (!used[byte])
            continue;
        size_t at = count++;
        for (; at > 0 && commonness(order[at - 1]) < commonness((uint8_t)byte); at--)
            order[at] = order[at - 1];
        order[at] = (uint8_t)byte;
    }
    automaton->columns = count < 256;
    for (size_t i = 0; i < count; i++)
        automaton->column_of[order[i]] = automaton->columns++;
}

static kmp_status trace_spine(struct automaton *automaton, const struct key *key) {
    size_t length = min_u64(key->size, MAX_SPINE) - 1;
    uint32_t *spine = automaton->spine = array_new(length + 1, sizeof *spine);
    if (!spine)
        return KMP_ERR_MEMORY;
    spine[0] = ROOT;
    for (size_t i = 0; i < length; i++)
        spine[i + 1] = automaton_step(automaton, automaton->layout, spine[i],
                                      automaton->column_of[key->bytes[i]]);
    return KMP_OK;
}

static kmp_status reserve_groups(struct automaton *automaton, const struct blueprint *plan) {
    size_t repeat = 1;
    while (repeat < plan->count && plan->shared[repeat] < plan->keys[repeat].size)
        repeat++;
    if (repeat >= plan->count)
        return KMP_OK;
    automaton->other_bytes += plan->count * sizeof *automaton->after_group;
    automaton->after_group = array_new(plan->count, sizeof *automaton->after_group);
    return automaton->after_group ? KMP_OK : KMP_ERR_MEMORY;
}

static kmp_status build_list(struct automaton *automaton, struct blueprint *plan) {
    kmp_status status = order_keys(plan);
    if (status == KMP_OK && plan->wants_groups)
        status = reserve_groups(automaton, plan);
    if (status != KMP_OK)
        return status;
    uint64_t dense_bytes = dense_size(automaton, plan);
    if (compact_allowance(dense_bytes))
        status = build_compact(automaton, plan, dense_bytes);
    if (status != KMP_OK || automaton->layout == LAYOUT_COMPACT)
        return status;
    return build_dense(automaton, plan, dense_bytes);
}

kmp_status automaton_build(struct automaton *automaton, struct blueprint *plan) {
    automaton->outputs = array_new(plan->count, sizeof *automaton->outputs);
    if (!automaton->outputs)
        return KMP_ERR_MEMORY;
    assign_columns(automaton, plan);

    bool single = plan->count == 1;
    automaton->other_bytes = plan->count * sizeof *automaton->outputs;
    if (single)
        automaton->other_bytes += min_u64(plan->keys[0].size, MAX_SPINE) * sizeof *automaton->spine;
    uint64_t row_bytes = (automaton->columns + PATTERN_COLUMN) * sizeof(uint32_t);
    kmp_status status = single && plan->keys[0].size * row_bytes > MAX_DENSE_SINGLE
                            ? build_packed(automaton, plan)
                            : build_list(automaton, plan);
    free(plan->shared);
    if (status == KMP_OK && single && !(plan->flags & KMP_WHOLE_WORD))
        status = trace_spine(automaton, &plan->keys[0]);
    for (size_t letter = 'A'; (plan->flags & KMP_IGNORE_CASE) && letter <= 'Z'; letter++)
        automaton->column_of[letter] = automaton->column_of[letter - 'A' + 'a'];
    return status;
}

uint64_t automaton_scratch(uint64_t keys, uint64_t longest_key) {
    return keys * SCRATCH_PER_KEY + (keys == 1 ? longest_key * SCRATCH_PER_PACKED_BYTE : 0);
}

void automaton_free(struct automaton *automaton) {
    free(automaton->compact.nodes);
    free(automaton->table);
    free(automaton->check);
    free(automaton->live);
    free(automaton->outputs);
    free(automaton->after_group);
    free(automaton->spine);
}
