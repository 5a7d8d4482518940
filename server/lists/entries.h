/* The patterns and labels that a list file gives, within the limits. */
#ifndef KMPD_LISTS_ENTRIES_H
#define KMPD_LISTS_ENTRIES_H

#include "base/scope.h"
#include "diagnosis/sniffer.h"

struct entries {
    struct scope *scope;
    kmp_list *patterns, *labels;   /* NULL until there is one */
    const struct sniffer *sniffer; /* has seen the start of the file */
    bool allows_binary;
    bool is_binary; /* some pattern is not UTF-8 */
};

/* Where an entry stands, for messages: "in line" and 7, or "in record" and 2. */
struct entry_place {
    const char *words;
    uint64_t number;
};

/* These refuse what is too long. Whether it may be other than UTF-8 is the caller's to check. */
bool entries_add_pattern(struct entries *entries, struct bytes pattern, struct entry_place place);
bool entries_add_label(struct entries *entries, struct bytes label, struct entry_place place);
/* For a reader that gathers an entry in pieces. `what` is "pattern" or "label". */
bool entry_fits(struct scope *scope, uint64_t size, const char *what, struct entry_place place);
/* For a message about `text`, which is not UTF-8: the encoding to name, with no full stop. */
const char *entries_encoding_advice(const struct entries *entries, struct bytes text);

#endif
