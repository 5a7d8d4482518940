/* The texts that `join` makes of strings in line after line. Each has a stream of its own. */
#ifndef KMPD_ROUTES_JSON_JOINS_H
#define KMPD_ROUTES_JSON_JOINS_H

#include "routes/json_editing.h"
#include "json/join_key.h"

struct joined_texts {
    struct search_job *job;
    struct joined_text *first; /* those that have ended stay, to be used again */
    size_t count;
};

/* The text that a string which is not empty belongs to, or NULL. The texts that the string ends are
 * finished first. */
struct editing *joined_text_for(struct joined_texts *texts, const struct join_key *key);
bool joined_texts_finish(struct joined_texts *texts);
void joined_texts_free(struct joined_texts *texts);

#endif
