/* format=json, ndjson and sse. Each takes the place of the plain search, as the last stage of the
 * body's chain, and json/values.h finds its texts.
 *
 * For /match it hands them to search_texts.h. For /replace and /grep it searches them with streams
 * of its own, writes the reply's answer, and adds to the job's `count`. */
#ifndef KMPD_ROUTES_JSON_FORMATS_H
#define KMPD_ROUTES_JSON_FORMATS_H

#include "input/stage.h"
#include "routes/json_numbers.h"
#include "json/values.h"

struct json_format {
    /* Its state is zeroed at first, and needs no link. A push has at most SLICE_SIZE bytes. */
    struct stage_type stage;
    const char *type;                                 /* of the answer of /replace and /grep */
    bool (*open)(void *self, struct search_job *job); /* once the lists are ready */
};

/* The format that the options ask for, or NULL. */
const struct json_format *json_format_of(const struct options *options);
/* Refuses `path` and `join` where they cannot apply. */
bool json_options_check(const struct options *options);

/* ---- What the three routes share ---- */

/* The first member of each route's state. */
struct json_search {
    struct search_job *job;
    struct json_values values;
    struct number_judge numbers;
};

bool json_search_open(struct json_search *search, struct search_job *job, struct value_taker taker);
/* These fit a struct stage_type. */
bool json_search_begin(void *self, const struct text_head *head);
bool json_search_push(void *self, const void *bytes, size_t size);
bool json_search_end(void *self);
void json_search_free(void *self);

extern const struct json_format json_match_format, json_grep_format;
extern const struct json_format json_replace_formats[]; /* by json_layout */

#endif
