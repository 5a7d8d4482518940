#include "request/advice.h"

#include "diagnosis/warnings.h"

void list_option_names(const struct options *options, size_t first, size_t last, char *out,
                       size_t room) {
    *out = '\0';
    for (size_t id = first; id <= last; id++)
        if (option_table[id].routes & options->route)
            append_name(out, room, option_table[id].name);
}

/* The option that takes a list of what this one takes, or the other way round. */
static const char *counterpart(const struct options *options, const struct option_row *row) {
    static const enum option_id pairs[][2] = {{OPT_PATTERN, OPT_PATTERNS},
                                              {OPT_PATTERN_BASE64, OPT_PATTERNS_BASE64},
                                              {OPT_TEXT, OPT_TEXTS},
                                              {OPT_REPLACEMENT, OPT_REPLACEMENTS}};
    for (size_t i = 0; i < 2 * COUNT_OF(pairs); i++) {
        const struct option_row *other = &option_table[pairs[i / 2][1 - i % 2]];
        if (row == &option_table[pairs[i / 2][i % 2]] && (other->routes & options->route))
            return other->name;
    }
    return NULL;
}

static void advise_on_json(const struct options *options, const struct option_row *row,
                           const cJSON *value, char *out, size_t room) {
    const char *other = counterpart(options, row);
    bool is_scalar = row->type == TYPE_NUMBER || row->type == TYPE_BOOLEAN;
    if (cJSON_IsArray(value) && row->type == TYPE_STRING && other)
        (void)snprintf(out, room, " Send a list as `%s`.", other);
    else if (cJSON_IsString(value) && row->type == TYPE_LIST)
        (void)snprintf(out, room, " Put it in [ ]%s%s%s.", other ? ", or send it as `" : "",
                       other ? other : "", other ? "`" : "");
    else if (cJSON_IsString(value) && is_scalar)
        (void)snprintf(out, room, " Write it without quotes, as in \"%s\":%s.", row->name,
                       row->type == TYPE_NUMBER ? "1" : "true");
    else if (cJSON_IsNull(value))
        (void)snprintf(out, room, " Leave it out instead of sending null.");
    else if (cJSON_IsNumber(value) && row->type == TYPE_STRING)
        (void)snprintf(out, room, " Put it in quotes.");
}

bool refuse_value(const struct options *options, const struct option_row *row, const cJSON *value) {
    static const char *const wanted[] = {[TYPE_BOOLEAN] = "true or false",
                                         [TYPE_NUMBER] = "a whole number",
                                         [TYPE_CHOICE] = "one of: ",
                                         [TYPE_STRING] = "a string",
                                         [TYPE_LIST] = "a list of strings"};
    char range[128] = "", advice[128] = "";
    if (row == &option_table[OPT_CURSOR] && cJSON_IsNull(value))
        return refuse_empty_cursor(options);
    for (size_t i = 0; row->choices && row->choices[i]; i++)
        append_name(range, sizeof range, row->choices[i]);
    if (row->type == TYPE_NUMBER)
        (void)snprintf(range, sizeof range, " from %lu to %lu", row->lowest, row->highest);
    advise_on_json(options, row, value, advice, sizeof advice);
    return refuse(options->scope, PROBLEM_REQUEST, "`%s` must be %s%s.%s", row->name,
                  wanted[row->type], range, advice);
}

bool refuse_empty_cursor(const struct options *options) {
    return refuse(options->scope, PROBLEM_REQUEST,
                  "`cursor` is empty or null. Leave it out in a stream's first request, and then "
                  "pass the string that the last answer gave.");
}

bool refuse_name(const struct options *options, struct bytes name, bool from_query) {
    struct bytes index = name, stem = take_until(&index, '[');
    if (bytes_equal(stem, "patterns"))
        stem.size--;
    for (const struct option_row *row = option_table; row < option_table + OPTION_COUNT; row++)
        if (from_query && index.size && (row->routes & options->route) &&
            (row->traits & IS_REPEATABLE) && bytes_equal(stem, row->name))
            return refuse(options->scope, PROBLEM_REQUEST,
                          "`%s` is not an option. For a list, repeat `%s` without brackets: "
                          "%s=a&%s=b.",
                          show(name).text, row->name, row->name, row->name);
    char known[MAX_DETAIL - 2 * sizeof(struct shown)];
    list_option_names(options, 0, OPTION_COUNT - 1, known, sizeof known);
    return refuse(options->scope, PROBLEM_REQUEST,
                  "`%s` is not an option here. The options are: %s.", show(name).text,
                  *known ? known : "none");
}

static bool has_form_fields(struct bytes body) {
    struct form_look look = {0};
    struct bytes start = {body.data, min_u64(body.size, KIB)};
    form_look_push(&look, start);
    struct bytes name = take_until(&start, '=');
    for (size_t id = 0; name.size < body.size && id < OPTION_COUNT; id++)
        if (bytes_equal(name, option_table[id].name)) /* as in curl -d pattern=a */
            return true;
    return looks_like_form(&look) && look.is_encoded;
}

const char *advice_for_body(const struct options *options, struct bytes body) {
    if (body.size < 2 || body.data[0] != '{' || body.data[1] == 0) {
        unsigned form = sniff_form(body);
        if (form)
            return warning_text(form);
        if (has_form_fields(body))
            return "It looks like form fields. Send JSON instead, as with json= in Python's "
                   "requests or with JSON.stringify, or put the options in the query, as in "
                   "?pattern=TEXT, and the text in the body.";
    }
    if (options->route == FOR_PATCH_SET)
        return "Send JSON, as in {\"add\":[\"word\"]}. PUT takes a plain list.";
    return options->route & FOR_SEARCHES
               ? "To search the body as plain text, name the pattern in the query: ?pattern=TEXT."
               : "To send plain text, use Content-Type: text/plain.";
}
