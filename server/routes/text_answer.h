/* The answer of /replace and /grep: the text itself in the stream form, and a field in JSON. */
#ifndef KMPD_ROUTES_TEXT_ANSWER_H
#define KMPD_ROUTES_TEXT_ANSWER_H

#include "base/buffer.h"
#include "routes/search.h"

struct text_answer {
    struct search_job *search;
    struct json_text json;
    bool is_base64;
    struct buffer unchanged; /* with `matching_only`, a text's start before any match */
    uint64_t unchanged_index;
    char count[MAX_DIGITS + 1];
};

void text_answer_begin(struct text_answer *answer, struct search_job *search);
/* After search_open, since a live answer's headers go out then. */
void text_answer_announce(const struct search_job *search);
/* A kmp_text_fn, for a struct text_answer. */
bool text_answer_write(void *self, const void *bytes, size_t size);
void text_answer_end_result(struct text_answer *answer);
void text_answer_end(struct text_answer *answer);
void text_answer_free(struct text_answer *answer);

#endif
