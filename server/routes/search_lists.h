/* The lists of a search, compiled: the request's own patterns, and then the sets as named. */
#ifndef KMPD_ROUTES_SEARCH_LISTS_H
#define KMPD_ROUTES_SEARCH_LISTS_H

#include "routes/search_sets.h"
#include "sets/dictionary.h"

/* The lists of allowed phrases. A cursor can follow only the first. */
enum { PHRASES_OF_SET, PHRASES_GIVEN };

struct search_list {
    enum option_id source;
    struct set_version set;
    struct recipe recipe;
    struct compiled compiled;
    struct dictionary dictionary;
    kmp_matcher *phrases[KMP_MAX_ALLOW]; /* read as this list is read; each may be NULL */
    uint32_t first;                      /* the number that a stream gives its first pattern */
};

/* What a route asks of its lists. */
struct list_needs {
    unsigned flags; /* for kmp_compile, beside those of the list options and the mode */
    unsigned default_mode;
    unsigned wants; /* of the dictionaries */
    bool replaces, reads_bases;
    bool several_modes; /* its streams do not all choose alike */
};

struct search_lists {
    struct request *request;
    struct list_needs needs;
    struct search_list *of;
    size_t count;
    struct set_version allow_set;
    struct store_watch watch;
    unsigned mode;
    bool mode_is_compiled; /* or else each stream sets it */
    bool were_cached;
    uint64_t charge; /* for matchers that the cache does not keep */
};

/* Finds out which lists there are. The caller then sets `needs`. */
bool lists_open(struct search_lists *lists, struct request *request);
/* Gets each list's present version compiled. After lists_release it may be called again. */
bool lists_obtain(struct search_lists *lists);
/* Lets go of matchers and dictionaries, and remembers only the sets' versions. */
void lists_release(struct search_lists *lists);
void lists_close(struct search_lists *lists);

/* Looks whether a set is no longer the version in use. One that is gone, or that has other options
 * now, is an error. */
bool lists_look_for_change(struct search_lists *lists, bool *has_changed);

static inline uint64_t list_figure(const struct search_list *list, kmp_matcher_figure figure) {
    return kmp_matcher_read(list->compiled.matcher, figure);
}

/* The list that has the pattern with this number in a stream. */
static inline const struct search_list *list_of(const struct search_lists *lists, uint32_t number) {
    const struct search_list *list = &lists->of[lists->count - 1];
    while (list->first > number)
        list--;
    return list;
}

/* The name that an answer gives with the list's patterns, or NULL. */
static inline const char *list_name(const struct search_lists *lists,
                                    const struct search_list *list) {
    return lists->count > 1 && list->source == OPT_SET ? list->set.name.text : NULL;
}

/* Whether the entries of some list came as base64. */
bool lists_are_base64(const struct search_lists *lists);

#endif
