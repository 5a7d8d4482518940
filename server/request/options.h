/* A request's options. They have the same names in the query and in JSON, and one table rules both.
 */
#ifndef KMPD_REQUEST_OPTIONS_H
#define KMPD_REQUEST_OPTIONS_H

#include "base/buffer.h"
#include "json/tree.h"

enum option_id {
    /* The first four are the request's own patterns, and exclude each other. */
    OPT_PATTERN,
    OPT_PATTERN_BASE64,
    OPT_PATTERNS,
    OPT_PATTERNS_BASE64,
    OPT_SET, /* counts as given with `sets` too */
    OPT_SETS,
    OPT_TEXT,
    OPT_TEXT_BASE64,
    OPT_TEXTS,
    OPT_FORMAT,
    OPT_JOIN,
    OPT_PATH,
    OPT_STRICT,
    OPT_BOTH_STRANDS,
    OPT_MATCHING_ONLY,
    OPT_UNPACK,
    OPT_INVERT,
    OPT_WHOLE_LINE,
    OPT_LIMIT,
    OPT_BORDERS,
    OPT_MODE,
    /* The list options, up to OPT_UNTIL. */
    OPT_SYNTAX,
    OPT_FRAGMENTS,
    OPT_IN_BASE64,
    OPT_UNESCAPE,
    OPT_NORMALIZE,
    OPT_IGNORE_CASE,
    OPT_IGNORE_ACCENTS,
    OPT_MAP_FROM,
    OPT_MAP_TO,
    OPT_SKIP,
    OPT_SKIP_CHARS,
    OPT_COLLAPSE_SPACES,
    OPT_WHOLE_WORD,
    OPT_WORD_CHARS,
    OPT_EXTEND,
    OPT_UNTIL,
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
    OPT_LIST_FORMAT, /* `format` of a list file */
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

/* The values of OPT_FORMAT and OPT_LIST_FORMAT. */
enum format_choice { AS_FASTA, AS_FASTQ, AS_ARCHIVE, AS_JSON, AS_NDJSON, AS_SSE };

enum { MAX_SETS = 8 };

struct option {
    bool given;
    bool is_null;      /* a list option that a set is not to have */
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
    struct bytes sets[MAX_SETS]; /* the names in `set` or `sets`, all different */
    size_t set_count;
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

extern const char *const unit_names[];   /* by kmp_unit */
extern const char *const format_names[]; /* by enum format_choice */

#endif
