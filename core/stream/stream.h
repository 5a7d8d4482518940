/* A stream is a row of stages. Text moves one way through those that its options need:
 *
 *   characters or reader -> scan -> select         -> locate  -> the caller's matches
 *                                -> judge -> choose -> replace -> the caller's text
 */
#ifndef KMP_STREAM_H
#define KMP_STREAM_H

#include "stream/judge.h"
#include "stream/locate.h"

enum stream_phase { STREAM_NEW, STREAM_RUNNING, STREAM_FINISHED };

/* The way for occurrences that the automaton cannot decide by itself. */
struct jury {
    struct judge judge;
    struct chooser chooser;
};

/* Digests of what kmp_stream_bind was given. */
struct bindings {
    bool are_given;
    uint8_t digests[KMP_BIND_ALLOWED_NAME + 1][KMP_DIGEST_SIZE];
};

struct kmp_stream {
    bool is_bare; /* running, with only a dense automaton between the text and the selector */
    struct scanner scanner;
    struct selector selector;
    struct characters characters;
    struct reader *reader; /* NULL unless the matcher has a loose reading */
    struct jury *jury;     /* NULL unless it is needed */
    struct origins origins;
    struct window window;
    struct locator locator;
    struct replacer replacer;

    kmp_matcher *matcher;
    kmp_matcher *allowed[KMP_MAX_ALLOW];
    size_t allowed_count;
    kmp_match_fn *on_matches;
    kmp_pace_fn *on_pace; /* may be NULL */
    void *user;
    const struct kernels *kernels;
    uint64_t limit;
    bool resumable, follows;
    struct bindings bindings;

    kmp_status status;
    enum stream_phase phase;
    bool keeps_text;
    uint64_t scan_from; /* the patterns are not looked for before this scanned offset */
    uint64_t ripe_to;   /* matches that end by here have their context; UINT64_MAX until computed */
};

static inline bool stream_replaces(const kmp_stream *stream) {
    return stream->replacer.on_text != NULL;
}

static inline bool stream_needs_jury(const kmp_stream *stream) {
    return stream->matcher->needs_judge || stream->replacer.joins;
}

/* Makes the error stick, unless there is one already. Returns the one that sticks. */
kmp_status stream_fail(kmp_stream *stream, kmp_status status);

/* Fixes the options and puts every stage at `origin`. */
kmp_status stream_start(kmp_stream *stream, const struct position *origin);

/* The scanned offset before which no unreported match can start. */
uint64_t stream_settled(const kmp_stream *stream);

/* How the stages call each other. */
scan_fn stream_scan;
deliver_fn stream_deliver;
ripe_fn stream_has_context_after;
kmp_pace_fn stream_may_go_on;

#endif
