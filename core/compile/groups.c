#include "compile/groups.h"

static bool goes_on_equal(const struct output *outputs, uint32_t key) {
    uint32_t next = outputs[key].next;
    return next != NO_PATTERN && outputs[next].length == outputs[key].length;
}

/* Of an entry's equal keys the first is kept. Their rules differ only where some have none. */
static void drop_repeats(struct output *outputs, struct key_table *keys, uint32_t key) {
    while (goes_on_equal(outputs, key) &&
           key_entry(keys, outputs[key].next) == key_entry(keys, key)) {
        uint32_t repeat = outputs[key].next;
        if (keys->rules && keys->rules[repeat] != keys->rules[key])
            keys->rules[key] = rules_of(EDGE_ANY, EDGE_ANY);
        outputs[key].next = outputs[repeat].next;
        outputs[repeat].next = NO_PATTERN;
    }
}

/* Each chain is followed only as far as it has no totals yet, so this takes linear time. */
static void count_chains(struct automaton *automaton, size_t count) {
    struct output *outputs = automaton->outputs;
    automaton->longest_chain = 0;
    for (uint32_t first = 0; first < count; first++) {
        uint32_t total = 0, known = first;
        for (; known != NO_PATTERN && outputs[known].total == 0; known = outputs[known].next)
            total++;
        total += known == NO_PATTERN ? 0 : outputs[known].total;
        automaton->longest_chain = (uint32_t)max_u64(automaton->longest_chain, total);
        for (uint32_t key = first; key != known; key = outputs[key].next)
            outputs[key].total = total--;
    }
}

/* Equal keys are chained by their numbers, so the next of a group always has a higher one. */
void group_keys(struct automaton *automaton, struct key_table *keys) {
    struct output *outputs = automaton->outputs;
    for (uint32_t key = 0; key < keys->count; key++) {
        drop_repeats(outputs, keys, key);
        outputs[key].total = 0;
    }
    for (uint32_t key = (uint32_t)keys->count; key-- > 0;) {
        uint32_t next = outputs[key].next;
        bool is_joined =
            goes_on_equal(outputs, key) && key_rules(keys, next) == key_rules(keys, key);
        automaton->after_group[key] = is_joined ? automaton->after_group[next] : next;
    }
    count_chains(automaton, keys->count);
}
