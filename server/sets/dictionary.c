#include "sets/dictionary.h"

bool dictionary_of_set(struct dictionary *dictionary, struct scope *scope, struct list_cache *cache,
                       const struct stored_set *set, unsigned wants) {
    dictionary->set_has_labels = set->header.has_labels;
    memcpy(dictionary->set_labels_digest, set->header.parts[SET_LABELS].digest, KMP_DIGEST_SIZE);
    for (enum set_part part = 0; part < SET_PARTS; part++) {
        if (!(wants & 1U << part) || !set_has_part(&set->header, part))
            continue;
        if (!(dictionary->held[part] = list_cache_get(cache, scope, set, part)))
            return false;
        dictionary->lists[part] = dictionary->held[part]->list;
    }
    return true;
}

void dictionary_close(struct dictionary *dictionary) {
    for (enum set_part part = 0; part < SET_PARTS; part++)
        shared_list_release(dictionary->held[part]);
}

bool dictionary_labels_digest(const struct dictionary *dictionary,
                              uint8_t digest[KMP_DIGEST_SIZE]) {
    if (dictionary->set_has_labels)
        memcpy(digest, dictionary->set_labels_digest, KMP_DIGEST_SIZE);
    else if (dictionary->lists[SET_LABELS])
        kmp_list_digest(dictionary->lists[SET_LABELS], digest);
    return dictionary->set_has_labels || dictionary->lists[SET_LABELS];
}
