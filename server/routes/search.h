/* What the routes that search share: both forms of request, from the headers to the last text.
 *
 *     search.c          the two forms, and where their texts go
 *     search_texts.c    many short texts, in batches
 *     search_files.c    one of many texts, and its result
 *     search_feed.c     one text, and the warnings about it
 *     search_stream.c   libkmp's streams, which follow.c replaces when a set changes
 *     search_lists.c    the lists, compiled
 *     search_sets.c     the versions of the sets among them
 *
 * Each uses only those below it. search_job.h has their state. */
#ifndef KMPD_ROUTES_SEARCH_H
#define KMPD_ROUTES_SEARCH_H

#include "routes/follow.h"
#include "routes/search_feed.h"

bool search_open(struct request *request, const struct search_kind *kind);
bool search_finish(struct request *request);
void search_close(void *state);

/* For the answer as a whole. It is empty if there are several files, which have their own. */
const char *search_encoding(const struct search_job *job);

#endif
