/* What searches and the routes of sets share about a list: its labels, its version, and its entries
 * in an answer. */
#ifndef KMPD_ROUTES_DICTIONARIES_H
#define KMPD_ROUTES_DICTIONARIES_H

#include "routes/service.h"
#include "sets/dictionary.h"
#include "sets/matchers.h"

/* `labels`, if it is given, must have an entry for each of `source`. */
bool check_labels(const struct options *options, enum option_id source);
/* `tag` is NULL if there is no such set, and empty if its file is damaged. */
bool meets_if_match(struct request *request, const char *tag);

void write_entry(struct answer *answer, struct bytes entry, bool is_base64);

#endif
