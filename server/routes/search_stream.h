/* From a search's options to its stream: the compiled patterns and phrases. */
#ifndef KMPD_ROUTES_SEARCH_STREAM_H
#define KMPD_ROUTES_SEARCH_STREAM_H

#include "routes/search.h"

/* Sets `compiled` and `stream`, and calls the kind's `check` and `prepare`. */
bool search_open_stream(struct search_job *job);

#endif
