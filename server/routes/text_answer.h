/* The answer of /replace and /grep: the text itself in the stream form, and a field in JSON. */
#ifndef KMPD_ROUTES_TEXT_ANSWER_H
#define KMPD_ROUTES_TEXT_ANSWER_H

#include "base/buffer.h"
#include "routes/search.h"

struct text_answer {
    struct search_job *search;
    struct json_text json;
    bool is_base64;
    bool has_other_bytes;    /* than UTF-8, from some file */
    struct buffer unchanged; /* with `matching_only`, a text's start before any match */
    uint64_t unchanged_index;
    char count[MAX_DIGITS + 1];
};

/* In the place of search_open. */
bool text_answer_open(struct text_answer *answer, struct request *request,
                      const struct search_kind *kind);
/* For the kind's begin_answer. */
void text_answer_begin(struct text_answer *answer, struct search_job *search);
/* At the end of each of several files that has added to the answer, for its type. */
void text_answer_note_file(struct text_answer *answer);
/* A kmp_text_fn, for a struct text_answer. */
bool text_answer_write(void *self, const void *bytes, size_t size);
void text_answer_end_result(struct text_answer *answer);
void text_answer_end(struct text_answer *answer);
void text_answer_free(struct text_answer *answer);

#endif
