/* Warnings that come from holding the patterns against the text: why something was not found. */
#ifndef KMPD_ROUTES_TEXT_ADVICE_H
#define KMPD_ROUTES_TEXT_ADVICE_H

#include "diagnosis/looks.h"
#include "routes/search_lists.h"

struct text_advice {
    const struct search_lists *lists;

    /* For patterns of the query whose spaces may have been sent as +. */
    bool looks_for_plus;
    size_t plus_seen;     /* bytes, of all texts */
    struct buffer recent; /* the end of the text so far */
    size_t plus_index;    /* of a pattern that the text holds with a +, or else SIZE_MAX */

    /* For entries that JSON would write with escapes. */
    bool looks_for_json;
    bool any_escape_counts; /* or else only one of a character past ASCII */
    bool has_wide_escape;
    size_t json_seen;
    struct json_look json;
};

/* Whenever the lists have been obtained. `reads_json` says that a `format` undoes JSON's escapes.
 */
void text_advice_plan(struct text_advice *advice, const struct search_lists *lists,
                      bool reads_json);

static inline bool text_advice_is_looking(const struct text_advice *advice) {
    return advice->looks_for_plus || advice->looks_for_json;
}

/* Before each of many texts. */
void text_advice_begin(struct text_advice *advice);
/* Before the piece is searched. */
bool text_advice_push(struct text_advice *advice, struct bytes piece);
/* After the last text. `count` is what the answer counts. */
bool text_advice_end(const struct text_advice *advice, uint64_t count);
void text_advice_free(struct text_advice *advice);

#endif
