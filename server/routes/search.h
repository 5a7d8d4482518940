/* What /match and /replace share: both forms of request, feeding one stream, and cursors. */
#ifndef KMPD_ROUTES_SEARCH_H
#define KMPD_ROUTES_SEARCH_H

#include "routes/service.h"
#include "routes/text_input.h"
#include "sets/matchers.h"

/* The first member of the route's state, which is also the stream's `user`. */
struct search_job {
    struct request *request;
    const struct search_kind *kind;
    struct compiled compiled;
    kmp_stream *stream;
    struct text_input input;
    bool is_json_form;
    uint64_t bytes, stream_charge;

    /* After search_finish. */
    char *cursor; /* NULL without `more` */
    unsigned warnings;
};

struct search_kind {
    unsigned default_mode;
    kmp_match_fn *on_matches;
    /* Checks the route's own options before anything is compiled. May be NULL. */
    bool (*check)(struct search_job *job);
    /* Sets the stream's options and begins the answer. */
    bool (*prepare)(struct search_job *job);
};

bool search_open(struct request *request, const struct search_kind *kind);
bool search_finish(struct request *request);
void search_close(void *state);

static inline uint64_t search_fact(const struct search_job *job, kmp_matcher_figure figure) {
    return kmp_matcher_read(job->compiled.matcher, figure);
}

static inline const char *search_encoding(const struct search_job *job) {
    return text_input_encoding(&job->input, &job->request->body.decoder);
}

static inline bool search_is_base64(const struct search_job *job) {
    return job->compiled.is_base64 || options_use_base64(&job->request->options);
}

#endif
