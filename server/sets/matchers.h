/* Gets a request its compiled patterns, within the limits. Requests for the same ones share one
 * compilation. */
#ifndef KMPD_SETS_MATCHERS_H
#define KMPD_SETS_MATCHERS_H

#include "sets/list_cache.h"
#include "sets/overflow.h"

/* All that a list is compiled with. */
struct recipe {
    unsigned flags;         /* what the search adds, such as its mode */
    bool as_phrases;        /* for kmp_stream_allow */
    bool wastes_word_chars; /* they are given, and no option of this list uses them */
    struct list_options list;
    unsigned own;             /* the LIST_BITs of those that are a set's own */
    struct shared_list *held; /* their strings */
};

/* Lets a set's own options overrule the recipe's. */
bool recipe_take_own(struct recipe *recipe, struct scope *scope, struct list_cache *lists,
                     const struct stored_set *set);
/* A copy of a recipe is not freed, and lasts as long as the original. */
void recipe_free(struct recipe *recipe);

struct compiled {
    kmp_matcher *matcher;
    bool was_cached;
    bool lacks_room; /* in the cache, so the next request will compile it again */
    bool is_base64;  /* of a stored set */
};

/* What to compile: a list, or else a set that is loaded only if it has to be. */
struct order {
    kmp_cache *cache;
    const kmp_list *patterns;
    const struct stored_set *set;
    const uint8_t *digest;
    /* For the current version of a set, which matchers that are in use must not crowd out. */
    struct overflow *overflow;
    const struct set_name *name;
    uint64_t most_bytes; /* a limit below max-automaton, or 0 */
};

bool compile_order(struct scope *scope, const struct order *order, const struct recipe *recipe,
                   struct compiled *compiled);
bool compile_list(struct scope *scope, kmp_cache *cache, const kmp_list *patterns,
                  const struct recipe *recipe, struct compiled *compiled);

#endif
