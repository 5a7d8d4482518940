#include "routes/dictionaries.h"

bool check_labels(const struct options *options, enum option_id source) {
    const kmp_list *labels = options->of[OPT_LABELS].list, *list = options->of[source].list;
    size_t count = list ? kmp_list_count(list) : 0;
    if (labels && source == OPT_SET)
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`labels` and `set` exclude each other. Store the labels with the set.");
    return !labels || kmp_list_count(labels) == count ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "`labels` has %zu entries, and `%s` has %zu. Give one for each; it may be empty.",
                  kmp_list_count(labels), option_name(source), count);
}

void write_entry(struct answer *answer, struct bytes entry, bool is_base64) {
    struct json_text text;
    json_text_begin(&text, answer, is_base64);
    json_text_write(&text, entry.data, entry.size);
    json_text_end(&text);
}
