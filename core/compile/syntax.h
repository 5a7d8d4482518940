/* Takes the marks of its syntax off an entry: the stars of `*cat*`, the bars of `||ads.example^`.
 */
#ifndef KMP_SYNTAX_H
#define KMP_SYNTAX_H

#include "compile/key_table.h"
#include "kmp.h"

/* A string to look for, before it is read. */
struct string {
    const uint8_t *bytes;
    size_t size;
    edge_rules rules;
};

/* Both write to `out`, which has room for the entry, and may give an empty string. */
struct string parse_wildcard(const uint8_t *entry, size_t size, uint8_t *out, bool *has_inner_star);
/* The string is empty if the entry is no name. */
struct string parse_domain(const uint8_t *entry, size_t size, uint8_t *out);

#endif
