/* /match with format=json or ndjson: each value is one of many texts, named by its pointer. */
#include "routes/json_formats.h"
#include "routes/search_texts.h"

static bool label_value(const struct json_search *search, const struct json_value *value,
                        struct text_label *label) {
    const struct buffer *pointer = &search->values.reader.trail.spelled;
    *label = (struct text_label){.line = search->values.line};
    if (value->kind == VALUE_PLAIN_LINE)
        return true;
    label->name = (struct bytes){pointer->data, pointer->size};
    return pointer->size <= MAX_SPELLED_POINTER ||
           refuse(search_scope(search->job), PROBLEM_TOO_LARGE,
                  "A value's pointer, which names its result, has more than %d bytes: `%s`. "
                  "Select other values with `path`.",
                  MAX_SPELLED_POINTER, show(label->name).text);
}

static bool take_number(struct json_search *search, const struct json_value *value,
                        const struct text_label *label) {
    const struct matched_number *matched;
    size_t count;
    kmp_text text = {value->source.data, value->source.size};
    return number_judge_sift(&search->numbers, (struct value_batch){value, &text, 1}, &matched,
                             &count) &&
           search_text_judged(search->job, label, value->source,
                              count ? matched->pattern : NO_PATTERN);
}

static bool take_value(void *self, const struct json_value *value, struct bytes text) {
    struct json_search *search = self;
    struct text_label label;
    if (!label_value(search, value, &label))
        return false;
    if (value->kind == VALUE_NUMBER)
        return take_number(search, value, &label);
    return (!value->begins || search_text_begin(search->job, &label)) &&
           search_text_push(search->job, text.data, text.size) &&
           (!value->ends || search_text_end(search->job));
}

static bool open_match(void *self, struct search_job *job) {
    return json_search_open(
        self, job, (struct value_taker){self, .take_one = take_value, .needs_pointers = true});
}

const struct json_format json_match_format = {{sizeof(struct json_search), json_search_begin,
                                               json_search_push, json_search_end,
                                               .free = json_search_free},
                                              .open = open_match};
