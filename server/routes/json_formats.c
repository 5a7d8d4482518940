#include "routes/json_formats.h"

static bool asks_for(const struct options *options, uint64_t format) {
    return options->of[OPT_FORMAT].given && options->of[OPT_FORMAT].number == format;
}

static bool has_json_format(const struct options *options) {
    return asks_for(options, AS_JSON) || asks_for(options, AS_NDJSON) || asks_for(options, AS_SSE);
}

static enum json_layout layout_of(const struct options *options) {
    return asks_for(options, AS_JSON)     ? LAYOUT_ONE_VALUE
           : asks_for(options, AS_NDJSON) ? LAYOUT_LINES
                                          : LAYOUT_EVENTS;
}

const struct json_format *json_format_of(const struct options *options) {
    if (!has_json_format(options))
        return NULL;
    if (options->route == FOR_REPLACE)
        return &json_replace_formats[layout_of(options)];
    return options->route == FOR_GREP ? &json_grep_format : &json_match_format;
}

bool json_options_check(const struct options *options) {
    bool has_path = options->of[OPT_PATH].given, has_join = options->of[OPT_JOIN].given;
    if (has_join && !asks_for(options, AS_NDJSON) && !asks_for(options, AS_SSE))
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`join` makes one text of strings in several lines, so it needs `format` to "
                      "be ndjson or sse. Pass one of those, or leave `join` out.");
    if (has_path && !has_json_format(options))
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`path` selects values of JSON, so it needs a `format` for that. Send the "
                      "JSON as the body, with %s.",
                      options->route == FOR_GREP ? "format=ndjson"
                                                 : "format=json or format=ndjson");
    return has_path || has_join || !asks_for(options, AS_SSE) ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "With `format` sse, say where the text is. Pass `join` if it comes in pieces, as "
                  "in join=/choices/*/delta/content, or `path` if each event stands alone. An "
                  "empty `path` selects all.");
}

bool json_search_open(struct json_search *search, struct search_job *job,
                      struct value_taker taker) {
    const struct options *options = &job->request->options;
    search->job = job;
    search->numbers.search.job = job;
    return json_values_open(&search->values, search_scope(job), layout_of(options),
                            options->of[OPT_PATH].list, options->of[OPT_JOIN].list, taker);
}

bool json_search_begin(void *self, const struct text_head *head) {
    (void)head;
    json_values_begin(&((struct json_search *)self)->values);
    return true;
}

bool json_search_push(void *self, const void *bytes, size_t size) {
    return json_values_push(&((struct json_search *)self)->values, (struct bytes){bytes, size});
}

bool json_search_end(void *self) {
    return json_values_end(&((struct json_search *)self)->values);
}

void json_search_free(void *self) {
    struct json_search *search = self;
    json_values_close(&search->values);
    number_judge_free(&search->numbers);
}
