/* The next version of a set, from the last one and a PATCH. */
#ifndef KMPD_SETS_PATCH_H
#define KMPD_SETS_PATCH_H

#include "sets/set_file.h"

struct patch {
    const kmp_list *remove, *add, *labels; /* each may be NULL; the labels are those of `add` */
    uint64_t removed, added;               /* are set by patch_apply */
};

/* Removes every equal entry, and then appends those that the set lacks. The caller frees `next`,
 * also after a failure. */
bool patch_apply(struct scope *scope, struct patch *patch, const struct set_contents *last,
                 struct set_contents *next);

#endif
