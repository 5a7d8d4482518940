/* What /match and /replace share: both forms of request, feeding one stream, and cursors. */
#ifndef KMPD_SEARCH_H
#define KMPD_SEARCH_H

#include "routes/matchers.h"
#include "routes/text_input.h"

/* The first member of the route's state, which is also the stream's `user`. */
struct search_job {
    struct request *request;
    const struct search_kind *kind;
    struct compiled compiled;
    kmp_stream *stream;
    struct text_input input;
    bool is_json_form, is_fed;
    uint64_t bytes, stream_charge;
    uint64_t work_per_byte, work_at_end; /* set by `prepare` */

    /* After search_finish. */
    char *cursor; /* NULL without `more` */
    unsigned warnings;
};

struct search_kind {
    size_t state_size;
    unsigned default_mode;
    kmp_match_fn *on_matches;
    /* Checks the route's own options before anything is compiled. May be NULL. */
    bool (*check)(struct search_job *job);
    /* Sets the stream's options and begins the answer. */
    bool (*prepare)(struct search_job *job);
};

/* Both follow the rules of a step_fn. */
bool search_begin(struct request *request, const struct search_kind *kind);
bool search_finish(struct request *request);

static inline bool search_is_base64(const struct search_job *job) {
    return job->compiled.is_base64 || options_use_base64(&job->request->options);
}

#endif
