#include "base/base64.h"
#include "base/charged_list.h"
#include "base/warnings.h"
#include "request/advice.h"
#include "request/options_near.h"

/* One option on its way in. */
struct arrival {
    struct scope *scope;
    struct options *options;
    const struct option_row *row;
    struct option *option;
    bool from_query;
};

static bool has(const struct arrival *arrival, unsigned trait) {
    return (arrival->row->traits & trait) == trait;
}

static bool is_for_set(const struct arrival *arrival) {
    return arrival->options->route & (FOR_PUT_SET | FOR_PATCH_SET);
}

static bool refuse_type(const struct arrival *arrival) {
    const struct option_row *row = arrival->row;
    if (row->lowest)
        return refuse(arrival->scope, PROBLEM_REQUEST,
                      "`%s` must be a whole number from %lu to %lu.", row->name, row->lowest,
                      row->highest);
    return refuse_value(arrival->options, arrival->row, NULL);
}

static bool decode_base64(const struct arrival *arrival, struct bytes *text) {
    free(arrival->option->decoded);
    uint8_t *decoded = arrival->option->decoded = scope_array(arrival->scope, text->size, 1);
    size_t size;
    if (!decoded)
        return false;
    if (!base64_decode(*text, arrival->from_query, decoded, &size))
        return refuse(
            arrival->scope, PROBLEM_REQUEST,
            "`%s` is not base64 at character %zu. Use the standard or the URL-safe alphabet.",
            arrival->row->name, size);
    *text = (struct bytes){decoded, size};
    return true;
}

/* What a client's unset variable becomes in a query. */
static bool stands_for_nothing(struct bytes text) {
    return text.size == 0 || bytes_equal(text, "null") || bytes_equal(text, "None") ||
           bytes_equal(text, "undefined");
}

/* False, with no problem, where null has no meaning. */
static bool take_null(const struct arrival *arrival) {
    ptrdiff_t id = arrival->row - option_table;
    return arrival->option->is_null = is_for_set(arrival) && id >= OPT_SYNTAX && id <= OPT_UNTIL;
}

static bool take_boolean(const struct arrival *arrival, struct bytes text) {
    arrival->option->number =
        !text.data || bytes_equal_any_case(text, "true") || bytes_equal(text, "1");
    return arrival->option->number || bytes_equal_any_case(text, "false") ||
           bytes_equal(text, "0") || refuse_type(arrival);
}

static bool take_number(const struct arrival *arrival, uint64_t number) {
    const struct option_row *row = arrival->row;
    arrival->option->number = number;
    return (number >= row->lowest && number <= row->highest) || refuse_type(arrival);
}

static bool take_choice(const struct arrival *arrival, struct bytes text) {
    const struct option_row *row = arrival->row;
    unsigned route = arrival->options->route;
    uint64_t *choice = &arrival->option->number;
    bool is_known = parse_choice(text, row->choices, choice);
    if (!row->choice_routes)
        return is_known || refuse_type(arrival);
    if (is_known && (row->choice_routes[*choice] & route))
        return true;
    char names[128] = "";
    for (size_t i = 0; row->choices[i]; i++)
        if (row->choice_routes[i] & route)
            append_name(names, sizeof names, row->choices[i]);
    return is_known ? refuse(arrival->scope, PROBLEM_REQUEST,
                             "`%s=%s` is not for this route. Here `%s` must be one of: %s.",
                             row->name, row->choices[*choice], row->name, names)
                    : refuse(arrival->scope, PROBLEM_REQUEST, "`%s` must be one of: %s.", row->name,
                             names);
}

static bool take_set_name(const struct arrival *arrival, struct bytes name) {
    struct options *options = arrival->options;
    if (options->set_count == MAX_SETS)
        return refuse(arrival->scope, PROBLEM_REQUEST,
                      "`%s` names more than %d sets. Join some of them, or send several requests.",
                      arrival->row->name, MAX_SETS);
    for (const struct bytes *set = options->sets; set < options->sets + options->set_count; set++)
        if (name.size && set->size == name.size && !memcmp(set->data, name.data, name.size))
            return refuse(arrival->scope, PROBLEM_REQUEST,
                          "`%s` names `%s` twice. Name each set once.", arrival->row->name,
                          show(name).text);
    options->sets[options->set_count++] = name;
    options->of[OPT_SET] = (struct option){.given = true, .text = options->sets[0]};
    return true;
}

static bool take_string(const struct arrival *arrival, struct bytes text) {
    struct option *option = arrival->option;
    if (has(arrival, IS_BASE64) && !decode_base64(arrival, &text))
        return false;
    if (has(arrival, IS_SET_NAME))
        return take_set_name(arrival, text);
    option->text = text;
    if (option == &arrival->options->of[OPT_CURSOR] && stands_for_nothing(text))
        return refuse_empty_cursor(arrival->options);
    if (has(arrival, IS_PATTERN) && text.size == 0)
        return refuse(arrival->scope, PROBLEM_REQUEST,
                      "`%s` has an empty pattern, at index %zu. Give it at least one byte.",
                      arrival->row->name, option->list ? kmp_list_count(option->list) : 0);
    return !has(arrival, IS_LISTED) ||
           list_append(arrival->scope, &option->list, text, arrival->row->name);
}

/* A value as the query spells it. JSON strings come here too. */
static bool take_text(const struct arrival *arrival, struct bytes text) {
    uint64_t number;
    if (arrival->from_query && arrival->row->type != TYPE_STRING && bytes_equal(text, "null") &&
        take_null(arrival))
        return true;
    switch (arrival->row->type) {
    case TYPE_BOOLEAN:
        return take_boolean(arrival, text);
    case TYPE_NUMBER:
        return parse_number(text, &number) ? take_number(arrival, number) : refuse_type(arrival);
    case TYPE_CHOICE:
        return take_choice(arrival, text);
    case TYPE_STRING:
        return take_string(arrival, text);
    case TYPE_LIST:
        break;
    }
    if (!has(arrival, IS_COMMA_SEPARATED))
        return take_string(arrival, text);
    if (text.size == 0 && is_for_set(arrival))
        return list_begin(arrival->scope, &arrival->option->list);
    do {
        if (!take_string(arrival, trim(take_until(&text, ','))))
            return false;
    } while (text.size);
    return true;
}

static bool take_json_list(const struct arrival *arrival, const cJSON *list) {
    if (!list->child && is_for_set(arrival))
        return list_begin(arrival->scope, &arrival->option->list);
    if (!list->child)
        return refuse(arrival->scope, PROBLEM_REQUEST,
                      "`%s` is an empty list. Give it at least one entry.", arrival->row->name);
    for (const cJSON *item = list->child; item; item = item->next)
        if (!cJSON_IsString(item))
            return refuse_type(arrival);
    struct json_strings strings = json_strings_of(&arrival->options->json, list);
    if (arrival->row == &option_table[OPT_TEXTS]) { /* they are searched where they lie */
        arrival->options->texts = strings;
        return true;
    }
    for (struct bytes text; json_strings_next(&strings, &text);)
        if (!take_string(arrival, text))
            return false;
    return true;
}

static bool take_json_number(const struct arrival *arrival, double value) {
    if (!(value >= 0 && value <= (double)arrival->row->highest))
        return refuse_type(arrival);
    uint64_t number = value >= (double)UINT64_MAX ? UINT64_MAX : (uint64_t)value;
    return (double)number == value ? take_number(arrival, number) : refuse_type(arrival);
}

static bool take_json(const struct arrival *arrival, const cJSON *value) {
    enum option_type type = arrival->row->type;
    if (cJSON_IsNull(value) && take_null(arrival))
        return true;
    if (type == TYPE_BOOLEAN && cJSON_IsBool(value)) {
        arrival->option->number = cJSON_IsTrue(value) != 0;
        return true;
    }
    if (type == TYPE_NUMBER && cJSON_IsNumber(value))
        return take_json_number(arrival, value->valuedouble);
    if (type == TYPE_LIST && cJSON_IsArray(value))
        return take_json_list(arrival, value);
    if ((type == TYPE_CHOICE || type == TYPE_STRING || has(arrival, IS_COMMA_SEPARATED)) &&
        cJSON_IsString(value))
        return take_text(arrival, json_tree_string(&arrival->options->json, value->valuestring));
    return refuse_value(arrival->options, arrival->row, value);
}

static bool begin_arrival(struct options *options, struct bytes name, bool from_query,
                          struct arrival *arrival) {
    struct scope *scope = options->scope;
    size_t id = 0;
    while (id < OPTION_COUNT && !((option_table[id].routes & options->route) &&
                                  bytes_equal(name, option_table[id].name)))
        id++;
    if (id == OPTION_COUNT)
        return check_near_names(options, name, from_query) &&
               refuse_name(options, name, from_query);
    *arrival = (struct arrival){scope, options, &option_table[id], &options->of[id], from_query};
    if (from_query && has(arrival, IS_JSON_ONLY))
        return refuse(scope, PROBLEM_REQUEST,
                      "`%s` belongs in a JSON body. With a query, repeat `%s` for a list and "
                      "send the text as the body.",
                      arrival->row->name, id == OPT_SETS ? "set" : "pattern");
    if (has(arrival, IS_SET_NAME) && !from_query && options->set_count &&
        (id == OPT_SET) == options->of[OPT_SETS].given)
        return refuse(scope, PROBLEM_REQUEST,
                      "`set` and `sets` exclude each other. Put all the names in `sets`.");
    bool may_repeat = has(arrival, IS_REPEATABLE) || has(arrival, IS_COMMA_SEPARATED);
    if (arrival->option->given && !(from_query && may_repeat))
        return refuse(scope, PROBLEM_REQUEST, "`%s` is given twice. Give it once.",
                      arrival->row->name);
    arrival->option->given = true;
    return true;
}

/* `strict` acts as soon as it is known, so that no route has to think of it. */
static bool heed_strict(const struct arrival *arrival) {
    return arrival->row != &option_table[OPT_STRICT] || !arrival->option->number ||
           scope_be_strict(arrival->scope);
}

bool options_from_query(struct options *options, struct bytes name, struct bytes value) {
    struct arrival arrival;
    if (name.size == 0 && value.size == 0) /* a stray & */
        return true;
    return begin_arrival(options, name, true, &arrival) && take_text(&arrival, value) &&
           heed_strict(&arrival);
}

static bool take_member(struct options *options, struct bytes name, const cJSON *value) {
    struct arrival arrival;
    return begin_arrival(options, name, false, &arrival) && take_json(&arrival, value) &&
           heed_strict(&arrival);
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
    options->set_count = 0;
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
