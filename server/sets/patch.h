/* The next version of a set's entries and labels, from the last one and some PATCHes. */
#ifndef KMPD_SETS_PATCH_H
#define KMPD_SETS_PATCH_H

#include "sets/set_file.h"

struct patch {
    kmp_list *remove, *add, *labels; /* each may be NULL; the labels are those of `add` */
    struct patch *next;              /* the one to apply after it, or NULL */
    uint64_t removed, added, size;   /* are set by patch_apply */
};

/* Each patch of the chain removes every equal entry, and then appends those that the set lacks. The
 * set is copied once, however many they are. Of the header, only `is_base64` is set. The caller
 * frees `next`, also after a failure. */
bool patch_apply(struct scope *scope, struct patch *first, const struct set_contents *last,
                 struct set_contents *next);

#endif
