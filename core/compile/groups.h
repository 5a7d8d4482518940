/* Keys that follow each other in a chain of outputs, are equal as read, and have equal rules form a
 * group: what holds for an occurrence of one holds for all. No chain has two equal keys of one
 * entry. */
#ifndef KMP_GROUPS_H
#define KMP_GROUPS_H

#include "compile/automaton.h"
#include "compile/key_table.h"

/* The next key of the chain that is not in this key's group, or NO_PATTERN. */
static inline uint32_t key_after_group(const struct automaton *automaton, uint32_t key) {
    return automaton->after_group ? automaton->after_group[key] : automaton->outputs[key].next;
}

/* How many keys the group has from this one on. */
static inline uint32_t key_group_size(const struct automaton *automaton, uint32_t key) {
    if (!automaton->after_group)
        return 1;
    uint32_t after = automaton->after_group[key];
    return automaton->outputs[key].total -
           (after == NO_PATTERN ? 0 : automaton->outputs[after].total);
}

/* For an automaton that has room for `after_group`: fills that, and unchains repeated keys. */
void group_keys(struct automaton *automaton, struct key_table *keys);

#endif
