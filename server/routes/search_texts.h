/* Many texts through a search's main stream, each with its result. Short ones are gathered, and
 * searched in one call. */
#ifndef KMPD_ROUTES_SEARCH_TEXTS_H
#define KMPD_ROUTES_SEARCH_TEXTS_H

#include "routes/search_job.h"

/* A text in pieces, such as a record or a string of JSON. The label is copied. */
bool search_text_begin(struct search_job *job, const struct text_label *label);
bool search_text_push(struct search_job *job, const void *bytes, size_t size);
bool search_text_end(struct search_job *job);

/* A text that the caller has judged: it is one match of `pattern`, or has none with NO_PATTERN. */
bool search_text_judged(struct search_job *job, const struct text_label *label, struct bytes text,
                        uint32_t pattern);

/* The request's `texts`. */
bool search_listed_texts(struct search_job *job);

/* Last stages of a body's chain, for a struct search_job: for records, and for a body or its parts
 * on their way to the job's format. */
extern const struct stage_type search_of_records, search_of_format;

/* Searches the texts that are waiting. */
bool search_texts_flush(struct search_job *job);
void search_texts_free(struct search_job *job);

#endif
