#include "request/options_table.h"

enum {
    MATCH_AND_REPLACE = FOR_MATCH | FOR_REPLACE,
    MATCH_AND_GREP = FOR_MATCH | FOR_GREP,
    SEARCHES = FOR_SEARCHES,
    READERS = SEARCHES | FOR_ANALYZE,
    ALL = READERS | FOR_PUT_SET,
    SETS = FOR_PUT_SET | FOR_PATCH_SET,
    LISTS = SEARCHES | SETS
};

/* A mode's index is its kmp_compile flag. */
static const char *const mode_names[] = {"overlapping", "leftmost-longest", "leftmost-first", NULL};
static const char *const normal_forms[] = {"nfc", "nfkc", NULL};
static const char *const syntax_names[] = {[KMP_SYNTAX_LITERAL] = "literal",
                                           [KMP_SYNTAX_WILDCARD] = "wildcard",
                                           [KMP_SYNTAX_DOMAIN] = "domain",
                                           [KMP_SYNTAX_IUPAC] = "iupac",
                                           NULL};
static const char *const extension_names[] = {
    [KMP_EXTEND_WORD] = "word", [KMP_EXTEND_LINE] = "line", [KMP_EXTEND_TEXT] = "text", NULL};
const char *const format_names[] = {[AS_FASTA] = "fasta",
                                    [AS_FASTQ] = "fastq",
                                    [AS_ARCHIVE] = "archive",
                                    [AS_JSON] = "json",
                                    [AS_NDJSON] = "ndjson",
                                    [AS_SSE] = "sse",
                                    NULL};
static const unsigned format_routes[] = {
    [AS_FASTA] = FOR_MATCH | FOR_PUT_SET, [AS_FASTQ] = FOR_MATCH,
    [AS_ARCHIVE] = MATCH_AND_GREP,        [AS_JSON] = MATCH_AND_REPLACE | FOR_PUT_SET,
    [AS_NDJSON] = SEARCHES | FOR_PUT_SET, [AS_SSE] = FOR_REPLACE};
const char *const unit_names[] = {"byte", "char", "utf16", NULL};

#define ROW(name_, type_, routes_) .name = (name_), .type = (type_), .routes = (routes_)

const struct option_row option_table[OPTION_COUNT] = {
    [OPT_PATTERN] = {ROW("pattern", TYPE_STRING, READERS), .traits = IS_PATTERN | IS_REPEATABLE},
    [OPT_PATTERN_BASE64] = {ROW("pattern_base64", TYPE_STRING, READERS),
                            .traits = IS_PATTERN | IS_REPEATABLE | IS_BASE64},
    [OPT_PATTERNS] = {ROW("patterns", TYPE_LIST, ALL), .traits = IS_PATTERN | IS_JSON_ONLY},
    [OPT_PATTERNS_BASE64] = {ROW("patterns_base64", TYPE_LIST, ALL),
                             .traits = IS_PATTERN | IS_JSON_ONLY | IS_BASE64},
    [OPT_SET] = {ROW("set", TYPE_STRING, SEARCHES), .traits = IS_SET_NAME | IS_REPEATABLE},
    [OPT_SETS] = {ROW("sets", TYPE_LIST, SEARCHES), .traits = IS_SET_NAME | IS_JSON_ONLY},
    [OPT_TEXT] = {ROW("text", TYPE_STRING, READERS), .traits = IS_JSON_ONLY},
    [OPT_TEXT_BASE64] = {ROW("text_base64", TYPE_STRING, READERS),
                         .traits = IS_JSON_ONLY | IS_BASE64},
    [OPT_TEXTS] = {ROW("texts", TYPE_LIST, MATCH_AND_REPLACE), .traits = IS_JSON_ONLY},
    [OPT_FORMAT] = {ROW("format", TYPE_CHOICE, SEARCHES), .choices = format_names,
                    .choice_routes = format_routes},
    [OPT_JOIN] = {ROW("join", TYPE_LIST, FOR_REPLACE), .traits = IS_LISTED | IS_REPEATABLE},
    [OPT_PATH] = {ROW("path", TYPE_LIST, SEARCHES | FOR_PUT_SET),
                  .traits = IS_LISTED | IS_REPEATABLE},
    [OPT_STRICT] = {ROW("strict", TYPE_BOOLEAN, READERS | SETS)},
    [OPT_BOTH_STRANDS] = {ROW("both_strands", TYPE_BOOLEAN, FOR_MATCH)},
    [OPT_MATCHING_ONLY] = {ROW("matching_only", TYPE_BOOLEAN, MATCH_AND_REPLACE)},
    [OPT_UNPACK] = {ROW("unpack", TYPE_BOOLEAN, ALL)},
    [OPT_INVERT] = {ROW("invert", TYPE_BOOLEAN, FOR_GREP)},
    [OPT_WHOLE_LINE] = {ROW("whole_line", TYPE_BOOLEAN, FOR_GREP)},
    [OPT_LIMIT] = {ROW("limit", TYPE_NUMBER, MATCH_AND_GREP), .highest = UINT64_MAX},
    [OPT_BORDERS] = {ROW("borders", TYPE_BOOLEAN, FOR_MATCH)},
    [OPT_MODE] = {ROW("mode", TYPE_CHOICE, MATCH_AND_REPLACE), .choices = mode_names},
    [OPT_SYNTAX] = {ROW("syntax", TYPE_CHOICE, LISTS), .choices = syntax_names},
    [OPT_FRAGMENTS] = {ROW("fragments", TYPE_NUMBER, LISTS), .lowest = 6, .highest = 256},
    [OPT_IN_BASE64] = {ROW("in_base64", TYPE_BOOLEAN, LISTS)},
    [OPT_UNESCAPE] = {ROW("unescape", TYPE_LIST, LISTS), .traits = IS_LISTED | IS_COMMA_SEPARATED},
    [OPT_NORMALIZE] = {ROW("normalize", TYPE_CHOICE, LISTS), .choices = normal_forms},
    [OPT_IGNORE_CASE] = {ROW("ignore_case", TYPE_BOOLEAN, LISTS)},
    [OPT_IGNORE_ACCENTS] = {ROW("ignore_accents", TYPE_BOOLEAN, LISTS)},
    [OPT_MAP_FROM] = {ROW("map_from", TYPE_STRING, LISTS), .traits = IS_LISTED},
    [OPT_MAP_TO] = {ROW("map_to", TYPE_STRING, LISTS), .traits = IS_LISTED},
    [OPT_SKIP] = {ROW("skip", TYPE_LIST, LISTS), .traits = IS_LISTED | IS_COMMA_SEPARATED},
    [OPT_SKIP_CHARS] = {ROW("skip_chars", TYPE_STRING, LISTS), .traits = IS_LISTED},
    [OPT_COLLAPSE_SPACES] = {ROW("collapse_spaces", TYPE_BOOLEAN, LISTS)},
    [OPT_WHOLE_WORD] = {ROW("whole_word", TYPE_BOOLEAN, LISTS)},
    [OPT_WORD_CHARS] = {ROW("word_chars", TYPE_STRING, LISTS), .traits = IS_LISTED},
    [OPT_EXTEND] = {ROW("extend", TYPE_CHOICE, FOR_REPLACE | SETS), .choices = extension_names},
    [OPT_UNTIL] = {ROW("until", TYPE_STRING, FOR_REPLACE | SETS), .traits = IS_LISTED},
    [OPT_ALLOW] = {ROW("allow", TYPE_LIST, SEARCHES), .traits = IS_PATTERN | IS_REPEATABLE},
    [OPT_ALLOW_SET] = {ROW("allow_set", TYPE_STRING, SEARCHES)},
    [OPT_UNIT] = {ROW("unit", TYPE_CHOICE, FOR_MATCH | FOR_ANALYZE), .choices = unit_names},
    [OPT_LINES] = {ROW("lines", TYPE_BOOLEAN, MATCH_AND_GREP)},
    [OPT_CONTEXT] = {ROW("context", TYPE_NUMBER, FOR_MATCH), .highest = KMP_MAX_CONTEXT},
    [OPT_COUNTS] = {ROW("counts", TYPE_BOOLEAN, FOR_MATCH)},
    [OPT_ENCODING] = {ROW("encoding", TYPE_STRING, ALL)},
    [OPT_LIVE] = {ROW("live", TYPE_BOOLEAN, SEARCHES)},
    [OPT_MORE] = {ROW("more", TYPE_BOOLEAN, MATCH_AND_REPLACE)},
    [OPT_CURSOR] = {ROW("cursor", TYPE_STRING, MATCH_AND_REPLACE)},
    [OPT_FOLLOW_SET] = {ROW("follow_set", TYPE_BOOLEAN, SEARCHES)},
    [OPT_REPLACEMENT] = {ROW("replacement", TYPE_STRING, FOR_REPLACE), .traits = IS_LISTED},
    [OPT_REPLACEMENTS] = {ROW("replacements", TYPE_LIST, FOR_REPLACE),
                          .traits = IS_LISTED | IS_JSON_ONLY},
    [OPT_MASK] = {ROW("mask", TYPE_STRING, FOR_REPLACE), .traits = IS_LISTED},
    [OPT_TEMPLATE] = {ROW("template", TYPE_STRING, FOR_REPLACE), .traits = IS_LISTED},
    [OPT_FIELDS] = {ROW("fields", TYPE_LIST, FOR_ANALYZE),
                    .traits = IS_LISTED | IS_COMMA_SEPARATED},
    [OPT_LABELS] = {ROW("labels", TYPE_LIST, FOR_MATCH | FOR_REPLACE | FOR_PUT_SET | FOR_PATCH_SET),
                    .traits = IS_LISTED | IS_JSON_ONLY},
    [OPT_TALLY] = {ROW("tally", TYPE_BOOLEAN, FOR_MATCH)},
    [OPT_ADD] = {ROW("add", TYPE_LIST, FOR_PATCH_SET), .traits = IS_PATTERN | IS_JSON_ONLY},
    [OPT_ADD_BASE64] = {ROW("add_base64", TYPE_LIST, FOR_PATCH_SET),
                        .traits = IS_PATTERN | IS_JSON_ONLY | IS_BASE64},
    [OPT_REMOVE] = {ROW("remove", TYPE_LIST, FOR_PATCH_SET), .traits = IS_PATTERN | IS_JSON_ONLY},
    [OPT_REMOVE_BASE64] = {ROW("remove_base64", TYPE_LIST, FOR_PATCH_SET),
                           .traits = IS_PATTERN | IS_JSON_ONLY | IS_BASE64},
    [OPT_LIST_FORMAT] = {ROW("format", TYPE_CHOICE, FOR_PUT_SET), .choices = format_names,
                         .choice_routes = format_routes},
    [OPT_COLUMN] = {ROW("column", TYPE_STRING, FOR_PUT_SET)},
    [OPT_LABEL_COLUMN] = {ROW("label_column", TYPE_STRING, FOR_PUT_SET)},
    [OPT_HEADER] = {ROW("header", TYPE_BOOLEAN, FOR_PUT_SET)},
    [OPT_SEPARATOR] = {ROW("separator", TYPE_STRING, FOR_PUT_SET)},
    [OPT_COMMENT] = {ROW("comment", TYPE_STRING, FOR_PUT_SET)},
    [OPT_TRIM] = {ROW("trim", TYPE_BOOLEAN, FOR_PUT_SET)},
};

const char *option_name(enum option_id id) {
    return option_table[id].name;
}
