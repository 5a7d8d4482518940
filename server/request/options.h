/* A request's options. They have the same names in the query and in JSON, and one table rules both.
 */
#ifndef KMPD_REQUEST_OPTIONS_H
#define KMPD_REQUEST_OPTIONS_H

#include "base/buffer.h"
#include "json/tree.h"

enum option_id {
    /* The first five name the patterns, and exclude each other. */
    OPT_PATTERN,
    OPT_PATTERN_BASE64,
    OPT_PATTERNS,
    OPT_PATTERNS_BASE64,
    OPT_SET,
    OPT_TEXT,
    OPT_TEXT_BASE64,
    OPT_TEXTS,
    OPT_FORMAT,
    OPT_BOTH_STRANDS,
    OPT_MATCHING_ONLY,
    OPT_UNPACK,
    OPT_INVERT,
    OPT_WHOLE_LINE,
    OPT_LIMIT,
    OPT_BORDERS,
    OPT_MODE,
    OPT_IGNORE_CASE,
    OPT_WHOLE_WORD,
    OPT_WORD_CHARS,
    OPT_NORMALIZE,
    OPT_IGNORE_ACCENTS,
    OPT_SKIP,
    OPT_SKIP_CHARS,
    OPT_COLLAPSE_SPACES,
    OPT_ALLOW,
    OPT_ALLOW_SET,
    OPT_UNIT,
    OPT_LINES,
    OPT_CONTEXT,
    OPT_COUNTS,
    OPT_ENCODING,
    OPT_LIVE,
    OPT_MORE,
    OPT_CURSOR,
    OPT_FOLLOW_SET,
    OPT_REPLACEMENT,
    OPT_REPLACEMENTS,
    OPT_MASK,
    OPT_TEMPLATE,
    OPT_FIELDS,
    OPT_LABELS,
    OPT_TALLY,
    OPT_ADD,
    OPT_ADD_BASE64,
    OPT_REMOVE,
    OPT_REMOVE_BASE64,
    /* Those of list files, up to OPT_TRIM. */
    OPT_COLUMN,
    OPT_LABEL_COLUMN,
    OPT_HEADER,
    OPT_SEPARATOR,
    OPT_COMMENT,
    OPT_TRIM,
    OPTION_COUNT
};

/* Who takes an option. */
enum {
    FOR_MATCH = 1,
    FOR_REPLACE = 2,
    FOR_ANALYZE = 4,
    FOR_PUT_SET = 8,
    FOR_PATCH_SET = 16,
    FOR_GREP = 64
};
enum { FOR_SEARCHES = FOR_MATCH | FOR_REPLACE | FOR_GREP };

struct option {
    bool given;
    uint64_t number;   /* a number, a boolean, or the index of a choice */
    struct bytes text; /* a single string; it points into the query or the JSON tree */
    kmp_list *list;    /* patterns and other lists */
    uint8_t *decoded;  /* owns `text` if that came as base64 */
};

struct options {
    struct scope *scope;
    unsigned route;
    struct json_tree json;
    struct json_strings texts;
    struct option of[OPTION_COUNT];
};

/* The value's data is NULL for a bare name. */
bool options_from_query(struct options *options, struct bytes name, struct bytes value);
/* Adds the members of a JSON object, and takes the body over. */
bool options_from_json(struct options *options, struct buffer *body);
void options_free(struct options *options);

/* Finds which of the options from `first` to `last` is given: OPTION_COUNT for none, which is an
 * error if `required`. Several are always an error. */
bool options_choose(struct options *options, enum option_id first, enum option_id last,
                    bool required, enum option_id *chosen);
const char *option_name(enum option_id id);
bool options_name_patterns(const struct options *options);
bool options_use_base64(const struct options *options);

extern const char *const unit_names[]; /* by kmp_unit */

#endif
