/* One of many texts that goes through the main stream alone, and the result of any of them. */
#ifndef KMPD_ROUTES_SEARCH_FILES_H
#define KMPD_ROUTES_SEARCH_FILES_H

#include "routes/search_feed.h"

/* The last stage of a body's chain, for a struct search_job. A file, such as a part or a member of
 * an archive, has its own encoding and warnings. */
extern const struct stage_type search_of_files;

/* A whole text, which has its own warnings too. */
bool search_alone(struct search_job *job, struct bytes text);

/* Around a text that goes to search_scan. Its name must last until its end. */
void search_begin_alone(struct search_job *job, const struct text_label *label);
bool search_end_alone(struct search_job *job);

static inline bool search_wants_result(const struct search_job *job, uint64_t count) {
    return job->kind->write_result && result_is_wanted(&job->results, count);
}

/* Counts the present text, and writes its result if that is wanted. */
bool search_end_result(struct search_job *job, uint64_t count);

#endif
