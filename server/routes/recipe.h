/* List options on their way in and out: from a request, merged with a set's own, and into JSON. */
#ifndef KMPD_ROUTES_RECIPE_H
#define KMPD_ROUTES_RECIPE_H

#include "routes/service.h"
#include "sets/matchers.h"

/* Fills in the list options of a search, for a set or, with NULL, for the request's own patterns.
 * `flags` and `as_phrases` are left as they are. The recipe outlives the open set. The caller frees
 * it, with recipe_free, also after a failure. */
bool recipe_choose(struct request *request, const struct stored_set *set, struct recipe *recipe);

/* For a search in which no list has a use for `word_chars`. */
bool refuse_word_chars(struct scope *scope);

/* Those that a request gives, each checked by itself. `nulls` gets the LIST_BITs of JSON's nulls.
 */
bool read_list_options(const struct options *options, struct list_options *list, unsigned *nulls);
/* Refuses a combination that cannot work. */
bool check_list_options(struct scope *scope, const struct list_options *list);
/* The field `options`, if there are any. */
void write_list_options(struct answer *answer, const struct list_options *list);

static inline const char *list_option_name(enum list_option option) {
    return option_name((enum option_id)(OPT_SYNTAX + option));
}

#endif
