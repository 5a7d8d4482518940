/* Gets a request its compiled patterns, within the limits. Requests for the same ones share one
 * compilation. */
#ifndef KMPD_SETS_MATCHERS_H
#define KMPD_SETS_MATCHERS_H

#include "sets/folder.h"

/* What kmp_options_new takes. */
struct recipe {
    unsigned flags;
    struct bytes skip_chars, word_chars;
};

struct compiled {
    kmp_matcher *matcher;
    bool was_cached;
    bool is_base64; /* of a stored set */
};

bool compile_list(struct scope *scope, kmp_cache *cache, const kmp_list *patterns,
                  const struct recipe *recipe, struct compiled *compiled);
bool compile_set(struct scope *scope, kmp_cache *cache, const struct stored_set *set,
                 const struct recipe *recipe, struct compiled *compiled);

#endif
