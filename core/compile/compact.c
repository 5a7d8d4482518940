/* Sizes the compact layout, and builds it if that is worth while. */
#include "compile/compact_build.h"
#include "compile/layout.h"

/* How much room the stand-ins need shows only as the trie is linked. Real lists stay below both
 * of these guesses. Any other list is admitted and built again, with more. */
enum { SPARE_PERCENT = 40, SPARE_PER_KEY = 40, SPARE_GROWTH = 3 };

enum { OVERREAD = MAX_FORK }; /* a search for a label reads a whole vector */

#define MAX_ROOM (UINT32_MAX - OVERREAD) /* states are offsets of 32 bits */

/* Gives back the room that was not used. */
static kmp_status trim(struct automaton *automaton, uint64_t end) {
    uint8_t *nodes = realloc(automaton->compact.nodes, end + OVERREAD);
    if (!nodes)
        return KMP_ERR_MEMORY;
    automaton->compact.nodes = nodes;
    automaton->bytes = automaton->other_bytes + end + OVERREAD;
    automaton->layout = LAYOUT_COMPACT;
    return KMP_OK;
}

/* Leaves the layout as it is if `room` is too little. */
static kmp_status build_in(const struct trie *trie, uint64_t room) {
    struct automaton *automaton = trie->automaton;
    if (!admit_tables(automaton, trie->plan, room + OVERREAD))
        return KMP_ERR_REFUSED;
    automaton->compact.nodes = table_new(room + OVERREAD);
    if (!automaton->compact.nodes)
        return KMP_ERR_MEMORY;
    uint64_t end = 0;
    kmp_status status = trie_write(trie);
    if (status == KMP_OK)
        status = trie_link(trie, room, &end);
    if (status == KMP_OK && end <= room)
        return trim(automaton, end);
    free(automaton->compact.nodes);
    automaton->compact.nodes = NULL;
    return status;
}

kmp_status build_compact(struct automaton *automaton, const struct blueprint *plan,
                         uint64_t dense_bytes) {
    struct trie trie = {.automaton = automaton, .plan = plan};
    kmp_status status = trie_measure(&trie, dense_bytes);
    uint64_t most = min_u64(compact_allowance(dense_bytes), MAX_ROOM);
    uint64_t spare = min_u64(trie.end * SPARE_PERCENT / 100, plan->count * SPARE_PER_KEY);
    while (status == KMP_OK && automaton->layout != LAYOUT_COMPACT && trie.end + spare <= most) {
        status = build_in(&trie, trie.end + spare);
        spare = max_u64(spare * SPARE_GROWTH, trie.end * SPARE_PERCENT / 100);
    }
    free(trie.branches);
    return status;
}
