/* The state of a search, which its parts share, and what a route tells them about itself. */
#ifndef KMPD_ROUTES_SEARCH_JOB_H
#define KMPD_ROUTES_SEARCH_JOB_H

#include "routes/results.h"
#include "routes/search_lists.h"
#include "routes/text_advice.h"
#include "routes/text_input.h"

#define NO_PATTERN UINT32_MAX

/* A stream of libkmp on the request's lists; see search_stream.h. It is the `user` of the stream's
 * callbacks, so make it the first member of what they need. */
struct search_stream {
    /* The caller sets these, and zeroes the rest. */
    struct search_job *job;
    kmp_match_fn *on_matches;
    bool (*configure)(struct search_stream *search); /* sets further options; may be NULL */
    bool overlaps;                                   /* whatever the request's `mode` */

    kmp_stream *stream; /* it is replaced when a live search follows a set */
    bool is_in_text;
    uint64_t earlier_count; /* the present text's matches in streams that were replaced */
    uint8_t *cursor;        /* between two streams */
    size_t cursor_size;
    uint64_t charge;
    LIST_ENTRY(search_stream) link;
};

/* The text that is being searched. */
struct present_text {
    uint64_t bytes;
    /* One of many may be decided without the main stream. It is then one match of `pattern`, or has
     * none. */
    bool is_decided;
    struct bytes whole;
    uint32_t pattern;
};

/* The first member of the route's state. */
struct search_job {
    struct search_stream main;
    LIST_HEAD(, search_stream) streams; /* all that are open */
    struct request *request;
    const struct search_kind *kind;
    struct search_lists lists;
    /* A stage that finds the texts inside the body's own text, as in JSON. Its type is NULL for
     * plain text. It writes the answer of /replace and /grep, which then has `format_type`. */
    struct stage format;
    const char *format_type;

    bool is_json_form, has_many;
    bool is_following; /* its sets, live */
    bool has_let_go;   /* of its lists, which have changed */

    struct text_input input;
    unsigned wanted_warnings;
    struct text_advice advice;
    struct present_text text;
    struct batch *batch;
    struct results results;

    uint64_t count; /* what the answer counts, in the texts that have ended */
    char *cursor;   /* after search_finish; NULL without `more` */
};

/* Any of its functions but begin_answer may be NULL. */
struct search_kind {
    struct list_needs needs;
    bool answers_text;
    bool needs_readable; /* it unpacks by default, and refuses what it cannot read */
    bool unpacks_binary; /* also what the caller has called binary */
    bool takes_parts;    /* each part of a multipart body is a text, with or without a `format` */
    /* Checks the route's own options before anything is compiled, and adds to the lists' needs. */
    bool (*check)(struct search_job *job);
    /* Those of the main stream. */
    kmp_match_fn *on_matches;
    bool (*configure)(struct search_stream *search);
    /* Once the lists are ready, before any text. */
    bool (*begin_answer)(struct search_job *job);

    /* Before each of many texts that the main stream is fed. */
    void (*begin_text)(struct search_job *job);
    /* For a route that feeds the main stream by itself. The second gives what the text counts. */
    bool (*feed)(struct search_job *job, struct bytes text);
    bool (*finish)(struct search_job *job, uint64_t *count);
    /* After each of many texts whose result is wanted: opens that, and adds the route's fields. */
    void (*write_result)(struct search_job *job);

    /* Before the lists are let go of, since a set has changed. */
    bool (*before_change)(struct search_job *job);
    /* What /replace writes for a match: once, or else once for each of its characters. */
    bool (*rewrite)(struct search_job *job, uint32_t pattern, kmp_rewrite *rewrite,
                    bool *per_character);
};

static inline struct scope *search_scope(const struct search_job *job) {
    return &job->request->scope;
}

static inline bool search_has_format(const struct search_job *job, enum format_choice format) {
    const struct option *option = &job->request->options.of[OPT_FORMAT];
    return option->given && option->number == format;
}

static inline bool search_has_sequences(const struct search_job *job) {
    return search_has_format(job, AS_FASTA) || search_has_format(job, AS_FASTQ);
}

static inline const struct option *search_option(const struct search_job *job, enum option_id id) {
    return &job->request->options.of[id];
}

#endif
