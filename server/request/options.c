#include "base/base64.h"
#include "base/charged_list.h"
#include "request/advice.h"

/* One option on its way in. */
struct reading {
    struct scope *scope;
    struct options *options;
    const struct option_row *row;
    struct option *option;
    bool from_query;
};

static bool has(const struct reading *reading, unsigned trait) {
    return (reading->row->traits & trait) == trait;
}

static bool refuse_type(const struct reading *reading) {
    return refuse_value(reading->options, reading->row, NULL);
}

static bool decode_base64(const struct reading *reading, struct bytes *text) {
    free(reading->option->decoded);
    uint8_t *decoded = reading->option->decoded = scope_array(reading->scope, text->size, 1);
    size_t size;
    if (!decoded)
        return false;
    if (!base64_decode(*text, reading->from_query, decoded, &size))
        return refuse(
            reading->scope, PROBLEM_REQUEST,
            "`%s` is not base64 at character %zu. Use the standard or the URL-safe alphabet.",
            reading->row->name, size);
    *text = (struct bytes){decoded, size};
    return true;
}

/* What a client's unset variable becomes in a query. */
static bool stands_for_nothing(struct bytes text) {
    return text.size == 0 || bytes_equal(text, "null") || bytes_equal(text, "None") ||
           bytes_equal(text, "undefined");
}

static bool take_boolean(const struct reading *reading, struct bytes text) {
    reading->option->number =
        !text.data || bytes_equal_any_case(text, "true") || bytes_equal(text, "1");
    return reading->option->number || bytes_equal_any_case(text, "false") ||
           bytes_equal(text, "0") || refuse_type(reading);
}

static bool take_string(const struct reading *reading, struct bytes text) {
    struct option *option = reading->option;
    if (has(reading, IS_BASE64) && !decode_base64(reading, &text))
        return false;
    option->text = text;
    if (option == &reading->options->of[OPT_CURSOR] && stands_for_nothing(text))
        return refuse_empty_cursor(reading->options);
    if (has(reading, IS_PATTERN) && text.size == 0)
        return refuse(reading->scope, PROBLEM_REQUEST,
                      "`%s` has an empty pattern, at index %zu. Give it at least one byte.",
                      reading->row->name, option->list ? kmp_list_count(option->list) : 0);
    return !has(reading, IS_LISTED) ||
           list_append(reading->scope, &option->list, text, reading->row->name);
}

/* A value as the query spells it. JSON strings come here too. */
static bool take_text(const struct reading *reading, struct bytes text) {
    uint64_t *number = &reading->option->number;
    switch (reading->row->type) {
    case TYPE_BOOLEAN:
        return take_boolean(reading, text);
    case TYPE_NUMBER:
        return (parse_number(text, number) && *number <= reading->row->highest) ||
               refuse_type(reading);
    case TYPE_CHOICE:
        return parse_choice(text, reading->row->choices, number) || refuse_type(reading);
    case TYPE_STRING:
        return take_string(reading, text);
    case TYPE_LIST:
        break;
    }
    if (!has(reading, IS_COMMA_SEPARATED))
        return take_string(reading, text);
    do {
        if (!take_string(reading, trim(take_until(&text, ','))))
            return false;
    } while (text.size);
    return true;
}

static bool take_json_list(const struct reading *reading, const cJSON *list) {
    if (!list->child && (reading->options->route & (FOR_PUT_SET | FOR_PATCH_SET)))
        return list_begin(reading->scope, &reading->option->list);
    if (!list->child)
        return refuse(reading->scope, PROBLEM_REQUEST,
                      "`%s` is an empty list. Give it at least one entry.", reading->row->name);
    for (const cJSON *item = list->child; item; item = item->next)
        if (!cJSON_IsString(item))
            return refuse_type(reading);
    struct json_strings strings = json_strings_of(&reading->options->json, list);
    if (reading->row == &option_table[OPT_TEXTS]) { /* they are searched where they lie */
        reading->options->texts = strings;
        return true;
    }
    for (struct bytes text; json_strings_next(&strings, &text);)
        if (!take_string(reading, text))
            return false;
    return true;
}

static bool take_json_number(const struct reading *reading, double value) {
    if (!(value >= 0 && value <= (double)reading->row->highest))
        return refuse_type(reading);
    reading->option->number = value >= (double)UINT64_MAX ? UINT64_MAX : (uint64_t)value;
    return (double)reading->option->number == value || refuse_type(reading);
}

static bool take_json(const struct reading *reading, const cJSON *value) {
    enum option_type type = reading->row->type;
    if (type == TYPE_BOOLEAN && cJSON_IsBool(value)) {
        reading->option->number = cJSON_IsTrue(value) != 0;
        return true;
    }
    if (type == TYPE_NUMBER && cJSON_IsNumber(value))
        return take_json_number(reading, value->valuedouble);
    if (type == TYPE_LIST && cJSON_IsArray(value))
        return take_json_list(reading, value);
    if ((type == TYPE_CHOICE || type == TYPE_STRING || has(reading, IS_COMMA_SEPARATED)) &&
        cJSON_IsString(value))
        return take_text(reading, json_tree_string(&reading->options->json, value->valuestring));
    return refuse_value(reading->options, reading->row, value);
}

static bool begin_reading(struct options *options, struct bytes name, bool from_query,
                          struct reading *reading) {
    struct scope *scope = options->scope;
    size_t id = 0;
    while (id < OPTION_COUNT && !((option_table[id].routes & options->route) &&
                                  bytes_equal(name, option_table[id].name)))
        id++;
    if (id == OPTION_COUNT)
        return refuse_name(options, name, from_query);
    *reading = (struct reading){scope, options, &option_table[id], &options->of[id], from_query};
    if (from_query && has(reading, IS_JSON_ONLY))
        return refuse(scope, PROBLEM_REQUEST,
                      "`%s` belongs in a JSON body. With a query, repeat `pattern` for a list and "
                      "send the text as the body.",
                      reading->row->name);
    bool may_repeat = has(reading, IS_REPEATABLE) || has(reading, IS_COMMA_SEPARATED);
    if (reading->option->given && !(from_query && may_repeat))
        return refuse(scope, PROBLEM_REQUEST, "`%s` is given twice. Give it once.",
                      reading->row->name);
    reading->option->given = true;
    return true;
}

bool options_from_query(struct options *options, struct bytes name, struct bytes value) {
    struct reading reading;
    if (name.size == 0 && value.size == 0) /* a stray & */
        return true;
    return begin_reading(options, name, true, &reading) && take_text(&reading, value);
}

static bool take_member(struct options *options, struct bytes name, const cJSON *value) {
    struct reading reading;
    return begin_reading(options, name, false, &reading) && take_json(&reading, value);
}

bool options_from_json(struct options *options, struct buffer *body) {
    const char *hint = advice_for_body(options, (struct bytes){body->data, body->size});
    if (!json_tree_parse(&options->json, options->scope, body, hint))
        return false;
    if (cJSON_IsArray(options->json.root) && options->route == FOR_PUT_SET)
        return take_member(options, bytes_of("patterns"), options->json.root);
    if (!cJSON_IsObject(options->json.root))
        return refuse(options->scope, PROBLEM_REQUEST, "The body must be a JSON object. %s", hint);
    for (const cJSON *member = options->json.root->child; member; member = member->next)
        if (!take_member(options, json_tree_string(&options->json, member->string), member))
            return false;
    return true;
}

void options_free(struct options *options) {
    for (struct option *option = options->of; option < options->of + OPTION_COUNT; option++) {
        if (!option->given)
            continue;
        kmp_list_free(option->list);
        free(option->decoded);
        *option = (struct option){0};
    }
    json_tree_free(&options->json);
}

bool options_choose(struct options *options, enum option_id first, enum option_id last,
                    bool required, enum option_id *chosen) {
    *chosen = OPTION_COUNT;
    for (enum option_id id = first; id <= last; id++) {
        if (options->of[id].given && *chosen != OPTION_COUNT)
            return refuse(options->scope, PROBLEM_REQUEST,
                          "`%s` and `%s` exclude each other. Give one of them.",
                          option_table[*chosen].name, option_table[id].name);
        *chosen = options->of[id].given ? id : *chosen;
    }
    if (*chosen != OPTION_COUNT || !required)
        return true;
    char names[128];
    list_option_names(options, first, last, names, sizeof names);
    return refuse(options->scope, PROBLEM_REQUEST, "The request needs one of: %s.", names);
}

bool options_name_patterns(const struct options *options) {
    return options->of[OPT_PATTERN].given || options->of[OPT_PATTERN_BASE64].given ||
           options->of[OPT_SET].given;
}

bool options_use_base64(const struct options *options) {
    return options->of[OPT_PATTERN_BASE64].given || options->of[OPT_PATTERNS_BASE64].given ||
           options->of[OPT_TEXT_BASE64].given;
}
