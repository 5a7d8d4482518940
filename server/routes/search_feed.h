/* One text on its way through a search's main stream, or through its format. */
#ifndef KMPD_ROUTES_SEARCH_FEED_H
#define KMPD_ROUTES_SEARCH_FEED_H

#include "routes/search_stream.h"

/* Completes `decoding`, and chooses the warnings to look for. */
void search_plan_text(struct search_job *job, struct decoding *decoding);

/* Before each of many texts that go to search_feed. */
void search_begin_looking(struct search_job *job);

/* A kmp_text_fn, for a struct search_job: the next piece of what the client sent as a text. It is
 * looked at for warnings, and goes to the format, or else to search_scan. */
bool search_feed(void *self, const void *bytes, size_t size);
/* The next piece for the main stream. */
bool search_scan(struct search_job *job, struct bytes piece);
/* Finishes that stream, or with `more` saves it. `count` gets what the text counts. */
bool search_end_scan(struct search_job *job, uint64_t *count);

/* The matches in the present text so far. */
static inline uint64_t search_count(const struct search_job *job) {
    return job->text.is_decided ? job->text.pattern != NO_PATTERN : search_stream_count(&job->main);
}

/* WARN_ bits for a text that was fed and has ended: for its bytes, and for its encoding. */
unsigned search_signs_of_text(const struct search_job *job);
unsigned search_signs_of_encoding(const struct search_job *job);

#endif
