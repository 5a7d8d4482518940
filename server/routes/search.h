/* What the routes that search share: both forms of request, and feeding one text or many through
 * one stream. */
#ifndef KMPD_ROUTES_SEARCH_H
#define KMPD_ROUTES_SEARCH_H

#include "routes/dictionaries.h"
#include "routes/results.h"
#include "routes/text_input.h"

/* The first member of the route's state, which is also the stream's `user`. */
struct search_job {
    struct request *request;
    const struct search_kind *kind;
    struct compiled compiled;
    unsigned wants; /* of the dictionary; the kind's check may set it */
    struct dictionary dictionary;
    kmp_stream *stream;
    struct text_input input;
    struct results results;
    bool is_json_form;
    unsigned wanted_warnings;
    uint64_t bytes; /* of the present text */
    uint64_t stream_charge;
    char *blanks; /* a warning about entries of which nothing is left, or NULL */

    /* After search_finish. */
    char *cursor;      /* NULL without `more` */
    unsigned warnings; /* but for those that stand in results */
};

struct search_kind {
    unsigned default_mode;
    bool answers_text;
    kmp_match_fn *on_matches;
    /* Checks the route's own options before anything is compiled. May be NULL. */
    bool (*check)(struct search_job *job);
    /* Sets the stream's options and begins the answer. */
    bool (*prepare)(struct search_job *job);
    /* After each of many texts whose result is wanted: opens that, and adds the route's fields. */
    void (*write_result)(struct search_job *job);
    /* For a route that feeds the stream and finishes it by itself. Both may be NULL. */
    bool (*feed)(struct search_job *job, struct bytes text);
    bool (*finish)(struct search_job *job);
};

bool search_open(struct request *request, const struct search_kind *kind);
bool search_finish(struct request *request);
void search_close(void *state);

static inline uint64_t search_fact(const struct search_job *job, kmp_matcher_figure figure) {
    return kmp_matcher_read(job->compiled.matcher, figure);
}

static inline bool search_has_many(const struct search_job *job) {
    return job->results.reply != NULL;
}

/* For the answer as a whole. Parts name theirs in their results. */
static inline const char *search_encoding(const struct search_job *job) {
    const struct body *body = &job->request->body;
    return body->next.begin && body->multipart ? "" : text_input_decoder(&job->input, body)->name;
}

static inline bool search_is_base64(const struct search_job *job) {
    return job->compiled.is_base64 || options_use_base64(&job->request->options);
}

#endif
