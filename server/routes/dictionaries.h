/* A search's list, given or stored, and the entries and labels in its answer. */
#ifndef KMPD_ROUTES_DICTIONARIES_H
#define KMPD_ROUTES_DICTIONARIES_H

#include "routes/service.h"
#include "sets/dictionary.h"
#include "sets/matchers.h"

/* Compiles the list that the option `source` gives or names. The dictionary, of the same version,
 * gets what `wants` asks for. */
bool obtain_list(struct request *request, enum option_id source, const struct recipe *recipe,
                 unsigned wants, struct compiled *compiled, struct dictionary *dictionary);

/* `labels`, if it is given, must have an entry for each of `source`. */
bool check_labels(const struct options *options, enum option_id source);
/* `tag` is NULL if there is no such set, and empty if its file is damaged. */
bool meets_if_match(struct request *request, const char *tag);

void write_entry(struct answer *answer, struct bytes entry, bool is_base64);
/* The field `label`, if the list has labels. */
void write_label(struct answer *answer, const struct dictionary *dictionary, uint32_t pattern);
/* The field `tally`. It needs KMP_COUNTS, WANTS_ENTRIES and WANTS_LABELS. */
void write_tally(struct answer *answer, const struct dictionary *dictionary, kmp_stream *stream,
                 bool has_strands);

#endif
