/* What searches and the routes of sets share: labels in a request, and entries in an answer. */
#ifndef KMPD_ROUTES_DICTIONARIES_H
#define KMPD_ROUTES_DICTIONARIES_H

#include "routes/service.h"
#include "sets/dictionary.h"
#include "sets/matchers.h"

/* `labels`, if it is given, must have an entry for each of `source`. */
bool check_labels(const struct options *options, enum option_id source);

void write_entry(struct answer *answer, struct bytes entry, bool is_base64);

#endif
