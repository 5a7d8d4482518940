/* A stream is a row of stages. Text moves one way through those that its options need:
 *
 *   characters -> scan -> select -> locate -> the caller's matches
 *                                -> replace -> the caller's text
 */
#ifndef KMP_STREAM_H
#define KMP_STREAM_H

#include "stream/characters.h"
#include "stream/locate.h"
#include "stream/replace.h"
#include "stream/select.h"

enum stream_phase { STREAM_NEW, STREAM_RUNNING, STREAM_FINISHED };

struct kmp_stream {
    bool is_bare; /* running, with only a dense automaton between the text and the selector */
    struct scanner scanner;
    struct selector selector;
    struct characters characters;
    struct window window;
    struct locator locator;
    struct replacer replacer;

    kmp_matcher *matcher;
    kmp_match_fn *on_matches;
    void *user;
    kmp_status status;
    enum stream_phase phase;
    uint64_t limit;
    bool resumable, keeps_text;
    uint64_t ripe_to; /* matches that end by here have their context; UINT64_MAX until computed */
};

/* Fixes the options and puts every stage at `origin`. */
kmp_status stream_start(kmp_stream *stream, const struct position *origin);

/* kmp_stream_settled, in bytes. */
uint64_t stream_settled_offset(const kmp_stream *stream);

static inline size_t stream_bytes(const kmp_stream *stream) {
    return kmp_stream_memory(stream);
}

#endif
