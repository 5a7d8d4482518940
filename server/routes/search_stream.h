/* From a search's options to its stream: the compiled patterns, and cursors. */
#ifndef KMPD_ROUTES_SEARCH_STREAM_H
#define KMPD_ROUTES_SEARCH_STREAM_H

#include "routes/search.h"

static inline bool has_cursors(const struct options *options) {
    return options->of[OPT_MORE].number || options->of[OPT_CURSOR].given;
}

/* Sets `compiled` and `stream`, and calls the kind's `check` and `prepare`. */
bool search_open_stream(struct search_job *job);
/* Sets `cursor`. */
bool search_save_cursor(struct search_job *job);

#endif
