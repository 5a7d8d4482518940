#include "sets/own_options.h"

struct translation {
    struct translation_key key;
    kmp_options *options;
};

struct own_options *own_options_new(const kmp_list *stored) {
    struct own_options *own = calloc(1, sizeof *own);
    if (own)
        list_options_decode(stored, &own->list);
    return own;
}

void own_options_free(struct own_options *own) {
    for (size_t i = 0; own && i < MAX_TRANSLATIONS && own->translations[i]; i++) {
        struct translation *translation = own->translations[i];
        kmp_options_free(translation->options);
        free(translation);
    }
    free(own);
}

const kmp_options *own_options_find(struct own_options *own, const struct translation_key *key) {
    for (size_t i = 0; i < MAX_TRANSLATIONS; i++) {
        const struct translation *translation = own->translations[i];
        if (translation && memcmp(&translation->key, key, sizeof *key) == 0)
            return translation->options;
    }
    return NULL;
}

bool own_options_keep(struct own_options *own, const struct translation_key *key,
                      kmp_options *options) {
    struct translation *translation =
        own_options_find(own, key) ? NULL : malloc(sizeof *translation);
    if (!translation)
        return false;
    *translation = (struct translation){*key, options};
    for (size_t i = 0; i < MAX_TRANSLATIONS; i++) {
        struct translation *none = NULL;
        if (atomic_compare_exchange_strong(&own->translations[i], &none, translation))
            return true;
    }
    free(translation);
    return false;
}
