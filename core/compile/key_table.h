/* An entry of a list stands for keys: the strings that the automaton looks for. This table has what
 * the automaton does not know of a key, which is its entry and the rules for its two edges.
 *
 * Keys are numbered in the order of their entries. With KMP_BOTH_STRANDS each strand counts as an
 * entry. */
#ifndef KMP_KEY_TABLE_H
#define KMP_KEY_TABLE_H

#include "base.h"

/* What may stand beside an occurrence, in the text as sent. */
enum edge_rule {
    EDGE_ANY,
    EDGE_WORD, /* the edge is not inside a word */
    EDGE_NAME, /* no word character or `-`; on the right, also no `.` that is followed by one */
    EDGE_DOT   /* a `.`; only on the left */
};

/* The rules for both edges, in one byte. */
typedef uint8_t edge_rules;

enum { EDGE_RULE_BITS = 2 };

static inline edge_rules rules_of(enum edge_rule left, enum edge_rule right) {
    return (edge_rules)(left | right << EDGE_RULE_BITS);
}

static inline enum edge_rule left_rule(edge_rules rules) {
    return (enum edge_rule)(rules & ((1U << EDGE_RULE_BITS) - 1));
}

static inline enum edge_rule right_rule(edge_rules rules) {
    return (enum edge_rule)(rules >> EDGE_RULE_BITS);
}

struct key_table {
    size_t count;
    uint32_t *entries; /* NULL if each key has the number of its entry */
    edge_rules *rules; /* NULL if all keys have `common_rules` */
    edge_rules common_rules;
    unsigned left_mask, right_mask; /* bit n is set if some key has rule n on that side */
};

static inline uint32_t key_entry(const struct key_table *keys, uint32_t key) {
    return keys->entries ? keys->entries[key] : key;
}

static inline edge_rules key_rules(const struct key_table *keys, uint32_t key) {
    return keys->rules ? keys->rules[key] : keys->common_rules;
}

static inline bool keys_have_rules(const struct key_table *keys) {
    return (keys->left_mask | keys->right_mask) & ~(1U << EDGE_ANY);
}

#endif
