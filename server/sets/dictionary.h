/* What a pattern's index stands for: its entry as given, and its label. */
#ifndef KMPD_SETS_DICTIONARY_H
#define KMPD_SETS_DICTIONARY_H

#include "sets/list_cache.h"

/* What an answer is going to name. A set's other lists are not fetched. */
enum { WANTS_ENTRIES = 1 << SET_PATTERNS, WANTS_LABELS = 1 << SET_LABELS };

struct dictionary {
    const kmp_list *lists[SET_PARTS]; /* NULL if there is none, or if it was not wanted */
    struct shared_list *held[SET_PARTS];
    bool set_has_labels;
    uint8_t set_labels_digest[KMP_DIGEST_SIZE];
};

/* The caller closes it, also after a failure. */
bool dictionary_of_set(struct dictionary *dictionary, struct scope *scope, struct list_cache *cache,
                       const struct stored_set *set, unsigned wants);
void dictionary_close(struct dictionary *dictionary);

/* False if the list has no labels. It does not need WANTS_LABELS. */
bool dictionary_labels_digest(const struct dictionary *dictionary, uint8_t digest[KMP_DIGEST_SIZE]);

static inline struct bytes dictionary_entry(const struct dictionary *dictionary, size_t pattern) {
    return list_entry(dictionary->lists[SET_PATTERNS], pattern);
}

/* Empty if the list has no labels. */
static inline struct bytes dictionary_label(const struct dictionary *dictionary, size_t pattern) {
    const kmp_list *labels = dictionary->lists[SET_LABELS];
    return labels ? list_entry(labels, pattern) : bytes_of("");
}

#endif
