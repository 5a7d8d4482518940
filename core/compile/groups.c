/* The automaton chains equal keys by their numbers. Such a run is sorted into groups here. Its
 * first key stays first, since states and longer keys point to that one. */
#include "compile/groups.h"

enum { RULE_PAIRS = 1 << 2 * EDGE_RULE_BITS };

#define UNSEEN (NO_PATTERN - 1)

struct group {
    uint32_t first, last;
    edge_rules rules;
};

static bool goes_on_equal(const struct output *outputs, uint32_t key) {
    uint32_t next = outputs[key].next;
    return next != NO_PATTERN && outputs[next].length == outputs[key].length;
}

/* Of an entry's equal keys the first is kept. Their rules differ only where some have none. */
static void drop_repeats(struct automaton *automaton, struct key_table *keys, uint32_t key) {
    struct output *outputs = automaton->outputs;
    while (goes_on_equal(outputs, key) &&
           key_entry(keys, outputs[key].next) == key_entry(keys, key)) {
        uint32_t repeat = outputs[key].next;
        if (keys->rules && keys->rules[repeat] != keys->rules[key])
            keys->rules[key] = rules_of(EDGE_ANY, EDGE_ANY);
        outputs[key].next = outputs[repeat].next;
        outputs[repeat].next = automaton->after_group[repeat] = NO_PATTERN;
    }
}

/* Deals the run that starts at `key` into groups. Returns their number, and what follows the run.
 */
static size_t deal_run(struct automaton *automaton, struct key_table *keys, uint32_t key,
                       struct group groups[RULE_PAIRS], uint32_t *rest) {
    struct output *outputs = automaton->outputs;
    size_t count = 0;
    for (bool goes_on = true; goes_on; key = *rest) {
        drop_repeats(automaton, keys, key);
        goes_on = goes_on_equal(outputs, key);
        *rest = outputs[key].next;
        struct group *group = groups;
        while (group < groups + count && group->rules != key_rules(keys, key))
            group++;
        if (group == groups + count)
            groups[count++] = (struct group){key, key, key_rules(keys, key)};
        outputs[group->last].next = key;
        group->last = key;
    }
    return count;
}

static void group_run(struct automaton *automaton, struct key_table *keys, uint32_t first) {
    struct group groups[RULE_PAIRS];
    uint32_t after;
    for (size_t i = deal_run(automaton, keys, first, groups, &after); i-- > 0;) {
        automaton->outputs[groups[i].last].next = after;
        for (uint32_t key = groups[i].first; key != after; key = automaton->outputs[key].next)
            automaton->after_group[key] = after;
        after = groups[i].first;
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

void group_keys(struct automaton *automaton, struct key_table *keys) {
    for (size_t key = 0; key < keys->count; key++) {
        automaton->after_group[key] = UNSEEN;
        automaton->outputs[key].total = 0;
    }
    for (uint32_t key = 0; key < keys->count; key++)
        if (automaton->after_group[key] == UNSEEN)
            group_run(automaton, keys, key);
    count_chains(automaton, keys->count);
}
