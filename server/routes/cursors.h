/* A search that goes on across requests: `more`, `cursor` and `follow_set`. */
#ifndef KMPD_ROUTES_CURSORS_H
#define KMPD_ROUTES_CURSORS_H

#include "routes/search.h"

static inline bool has_cursors(const struct options *options) {
    return options->of[OPT_MORE].number || options->of[OPT_CURSOR].given;
}

/* Once the stream has all its other options. It may write to the answer. */
bool cursor_resume(struct search_job *job);
/* Sets the job's `cursor`. */
bool cursor_save(struct search_job *job);

#endif
