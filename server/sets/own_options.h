/* A set's own options, decoded once for all its searches. Their translations for libkmp are kept
 * too: with a map of thousands of pairs, making one costs far more than searching a short text. */
#ifndef KMPD_SETS_OWN_OPTIONS_H
#define KMPD_SETS_OWN_OPTIONS_H

#include "sets/list_options.h"

enum { MAX_TRANSLATIONS = 4 };

struct own_options {
    struct list_options list;
    struct translation *_Atomic translations[MAX_TRANSLATIONS];
};

/* What tells apart the searches whose strings are all the set's own. It has no padding. */
struct translation_key {
    uint32_t flags, as_phrases, given, number[LIST_OPTION_COUNT];
};

/* `stored` must have been checked, and must outlive them. NULL if out of memory. */
struct own_options *own_options_new(const kmp_list *stored);
void own_options_free(struct own_options *own); /* accepts NULL */

/* Threads may call these two at once. The first gives NULL if it has none. The second takes the
 * options over, unless it is false for lack of room. */
const kmp_options *own_options_find(struct own_options *own, const struct translation_key *key);
bool own_options_keep(struct own_options *own, const struct translation_key *key,
                      kmp_options *options);

#endif
