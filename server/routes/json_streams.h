/* Two ways to use a stream that the JSON formats share. */
#ifndef KMPD_ROUTES_JSON_STREAMS_H
#define KMPD_ROUTES_JSON_STREAMS_H

#include "routes/search_stream.h"

static inline bool take_no_text(void *self, const void *bytes, size_t size) {
    (void)self, (void)bytes, (void)size;
    return true;
}

/* Makes a stream tell where its matches and runs are: `on_match` at the start of each, and
 * `on_edit` for all bytes in and between them. */
static inline bool trace_matches(const struct search_stream *search, kmp_rewrite_fn *on_match,
                                 kmp_edit_fn *on_edit) {
    struct scope *scope = search_scope(search->job);
    return scope_check(scope, kmp_stream_rewrite(search->stream, on_match, take_no_text)) &&
           scope_check(scope, kmp_stream_edit(search->stream, on_edit));
}

static inline bool search_many(struct search_stream *search, const kmp_text *texts, size_t count,
                               kmp_index_fn *on_begin, kmp_index_fn *on_end) {
    search_stream_reset(search);
    return scope_check(search_scope(search->job),
                       kmp_stream_search_many(search->stream, texts, count, on_begin, on_end)) &&
           search_stream_track(search);
}

#endif
