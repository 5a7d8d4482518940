/* Warnings about a list itself: entries that do not match what their writer will expect. */
#ifndef KMPD_ROUTES_LIST_ADVICE_H
#define KMPD_ROUTES_LIST_ADVICE_H

#include "routes/search_lists.h"

/* `what` names the list in a sentence, as in "`patterns`". Without `shows_entries`, as for lists
 * that may hold secrets, an entry is named only by its index. */
bool advise_on_list(struct scope *scope, const char *what, const kmp_matcher *matcher,
                    const struct recipe *recipe, bool shows_entries);

/* The same for all lists and phrases of a search, and for what that search makes of them. */
bool advise_on_lists(const struct search_lists *lists);

#endif
