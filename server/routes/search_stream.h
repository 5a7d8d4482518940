/* Streams on a request's lists, with its allowed phrases, its mode, and the lists' extensions. */
#ifndef KMPD_ROUTES_SEARCH_STREAM_H
#define KMPD_ROUTES_SEARCH_STREAM_H

#include "routes/search_job.h"

/* It must stay where it is until it is closed. Close it after a failure too. */
bool search_stream_open(struct search_stream *search);
/* It also takes one that is zeroed. */
void search_stream_close(struct search_stream *search);

/* As those of libkmp. They keep track of where the stream is, and of its memory. */
bool search_stream_feed(struct search_stream *search, const void *bytes, size_t size);
bool search_stream_finish(struct search_stream *search);
void search_stream_reset(struct search_stream *search);

static inline uint64_t search_stream_count(const struct search_stream *search) {
    return search->earlier_count + kmp_stream_count(search->stream);
}

/* Charges the request for what the stream holds now. */
bool search_stream_track(struct search_stream *search);

/* For a change of the lists. The first keeps only a cursor. The second goes on from that with the
 * lists as they are then, and may call the callbacks. */
bool search_stream_let_go(struct search_stream *search);
bool search_stream_take_up(struct search_stream *search);

#endif
