/* A stream finds occurrences, chooses matches among them, and puts those out. It finds them in one
 * of three ways, the simplest that its options allow:
 *
 *   direct   inlet -> scan -> select ----------------------.
 *   judged   inlet -> scan -> judge -------------> choose -+-> report -+-> locate  -> matches
 *   merged   undo -> inlet -> scan -> judge -> merge --^               '-> replace -> text
 *            (one such track for each list and each round of undoing)
 */
#ifndef KMP_STREAM_H
#define KMP_STREAM_H

#include "stream/locate.h"
#include "stream/merge.h"
#include "stream/replace.h"
#include "stream/twin.h"

enum stream_phase {
    STREAM_NEW,
    STREAM_SHORT, /* has had one piece, by scanner_feed_short */
    STREAM_RUNNING,
    STREAM_FINISHED,
    STREAM_TOLD /* puts out the matches that its twin has found */
};

enum stream_way { WAY_DIRECT, WAY_JUDGED, WAY_MERGED };

/* Digests of what kmp_stream_bind was given. A list's name is kept with the list. */
struct bindings {
    bool are_given;
    uint8_t digests[KMP_BIND_ALLOWED_NAME + 1][KMP_DIGEST_SIZE];
};

struct kmp_stream {
    bool is_bare; /* running, with only a dense automaton between the text and the selector */
    bool is_warm; /* the last text went the direct way, unkept, and no option has changed since */
    enum stream_way way;

    /* Finding and choosing. The pointers are NULL until a way needs them. */
    struct row row; /* of the first list; unused in WAY_MERGED */
    struct selector selector;
    struct judge *judge;
    struct merger *merger;
    struct chooser *chooser;
    struct twin *twin;
    struct padded_text *short_text;
    struct effort effort;
    size_t slice; /* the most text that goes through at once */

    /* Putting out. */
    struct reporter reporter;
    const struct inlet *reported_through; /* NULL if the reporter gets offsets as sent */
    struct window window;
    struct locator locator;
    struct replacer replacer;

    kmp_match_fn *on_matches;
    void *user;
    const struct kernels *kernels;
    uint64_t limit;
    unsigned mode; /* a LEFTMOST flag, from the matcher or from KMP_MODE */
    bool resumable, follows, any_match;

    kmp_status status;
    enum stream_phase phase;
    bool keeps_text;
    uint64_t ripe_to; /* matches that end by here have their context; UINT64_MAX until computed */

    struct bindings bindings;
    size_t pattern_count, list_count;
    struct searched_list lists[KMP_MAX_LISTS];
};

static inline bool stream_replaces(const kmp_stream *stream) {
    return stream->replacer.on_text != NULL;
}

static inline bool stream_extends(const kmp_stream *stream) {
    for (size_t i = 0; i < stream->list_count; i++)
        if (stream->lists[i].stretch)
            return true;
    return false;
}

/* By the options so far. */
static inline enum stream_way stream_way(const kmp_stream *stream) {
    const kmp_matcher *matcher = stream->row.matcher;
    if (stream->list_count > 1 || matcher->unescape || stream->lists->stretch ||
        matcher->may_repeat)
        return WAY_MERGED;
    return matcher->needs_judge || stream->mode != matcher_mode(matcher) ||
                   (stream_replaces(stream) && !stream->mode)
               ? WAY_JUDGED
               : WAY_DIRECT;
}

/* Makes the error stick, unless there is one already. Returns the one that sticks. */
kmp_status stream_fail(kmp_stream *stream, kmp_status status);

/* Fixes the options and puts every stage at `origin`. */
kmp_status stream_start(kmp_stream *stream, const struct position *origin);
/* The same for only the stages that put matches out. The reporter then takes offsets as sent. False
 * if out of memory. */
bool stream_start_output(kmp_stream *stream, const struct position *origin);

/* Turns STREAM_SHORT into STREAM_RUNNING. */
void stream_catch_up(kmp_stream *stream);

/* The offset before which no unreported match can start: as scanned by the row, and as sent. */
uint64_t stream_settled_in_row(const kmp_stream *stream);
uint64_t stream_settled(const kmp_stream *stream);

/* How the stages call each other. */
scanned_fn stream_release;
occurrence_fn stream_choose;
deliver_fn stream_deliver;
lengthen_fn stream_lengthen;
ripe_fn stream_has_context_after;

#endif
