#include "routes/recipe.h"

#include "request/options_table.h"
#include "sets/store.h"
#include "text/utf8.h"

#define IS_IN_STEP(name) (OPT_SYNTAX + LIST_##name == OPT_##name)
_Static_assert(IS_IN_STEP(FRAGMENTS) && IS_IN_STEP(IN_BASE64) && IS_IN_STEP(UNESCAPE) &&
                   IS_IN_STEP(NORMALIZE) && IS_IN_STEP(IGNORE_CASE) && IS_IN_STEP(IGNORE_ACCENTS) &&
                   IS_IN_STEP(MAP_FROM) && IS_IN_STEP(MAP_TO) && IS_IN_STEP(SKIP) &&
                   IS_IN_STEP(SKIP_CHARS) && IS_IN_STEP(COLLAPSE_SPACES) &&
                   IS_IN_STEP(WHOLE_WORD) && IS_IN_STEP(WORD_CHARS) && IS_IN_STEP(EXTEND) &&
                   IS_IN_STEP(UNTIL),
               "a request's list options must stand in the order of enum list_option");

/* The names whose values are flags. */
static const struct named_flag {
    enum list_option option;
    unsigned flag;
    const char *name;
} named_flags[] = {{LIST_UNESCAPE, KMP_ESCAPE_BACKSLASH, "backslash"},
                   {LIST_UNESCAPE, KMP_ESCAPE_PERCENT, "percent"},
                   {LIST_UNESCAPE, KMP_ESCAPE_HTML, "html"},
                   {LIST_UNESCAPE, KMP_ESCAPE_ANSI, "ansi"},
                   {LIST_NORMALIZE, KMP_NFC, "nfc"},
                   {LIST_NORMALIZE, KMP_NFKC, "nfkc"},
                   {LIST_SKIP, KMP_SKIP_NEWLINES, "newlines"},
                   {LIST_SKIP, KMP_SKIP_SPACES, "spaces"},
                   {LIST_SKIP, KMP_SKIP_PUNCTUATION, "punctuation"},
                   {LIST_SKIP, KMP_SKIP_INVISIBLE, "invisible"}};

static const struct option_row *row_of(enum list_option option) {
    return &option_table[OPT_SYNTAX + option];
}

/* ---- From a request ---- */

static bool add_flag(struct scope *scope, enum list_option option, struct bytes name,
                     uint32_t *flags) {
    char known[64] = "";
    for (size_t i = 0; i < COUNT_OF(named_flags); i++) {
        if (named_flags[i].option != option)
            continue;
        if (bytes_equal(name, named_flags[i].name)) {
            *flags |= named_flags[i].flag;
            return true;
        }
        append_name(known, sizeof known, named_flags[i].name);
    }
    if (option == LIST_SKIP)
        return refuse(scope, PROBLEM_REQUEST,
                      "`skip` has no class `%s`. Single characters go in `skip_chars`. The classes "
                      "are: %s.",
                      show(name).text, known);
    return refuse(scope, PROBLEM_REQUEST, "`%s` has no kind `%s`. The kinds are: %s.",
                  list_option_name(option), show(name).text, known);
}

/* A search's `until` may be any bytes. A set's must fit into JSON. */
static bool check_string(const struct options *options, enum list_option option,
                         struct bytes text) {
    if (option == LIST_UNTIL && text.size == 0)
        return refuse(options->scope, PROBLEM_REQUEST,
                      "`until` is empty. Give the string that ends a stretch, or use extend=text.");
    size_t valid = utf8_valid_prefix(text.data, text.size);
    return valid == text.size || (option == LIST_UNTIL && (options->route & FOR_SEARCHES)) ||
           refuse(options->scope, PROBLEM_REQUEST,
                  "`%s` is not UTF-8 at byte %zu. Give it whole characters.",
                  list_option_name(option), valid);
}

static bool read_value(const struct options *options, enum list_option option,
                       struct list_options *list) {
    const struct option *given = &options->of[OPT_SYNTAX + option];
    uint32_t *number = &list->number[option];
    if (LIST_STRINGS & LIST_BIT(option))
        return check_string(options, option, list->text[option] = given->text);
    if (option == LIST_NORMALIZE)
        return add_flag(options->scope, option, bytes_of(row_of(option)->choices[given->number]),
                        number);
    *number = (uint32_t)given->number;
    for (size_t i = 0; given->list && i < kmp_list_count(given->list); i++)
        if (!add_flag(options->scope, option, list_entry(given->list, i), number))
            return false;
    return true;
}

bool read_list_options(const struct options *options, struct list_options *list, unsigned *nulls) {
    *list = (struct list_options){0};
    *nulls = 0;
    for (enum list_option option = 0; option < LIST_OPTION_COUNT; option++) {
        const struct option *given = &options->of[OPT_SYNTAX + option];
        if (!given->given)
            continue;
        *(given->is_null ? nulls : &list->given) |= LIST_BIT(option);
        if (!given->is_null && !read_value(options, option, list))
            return false;
    }
    return true;
}

/* ---- Combinations ---- */

static bool check_clashes(struct scope *scope, const struct list_options *list) {
    enum list_option pair[2];
    if (!list_options_clash(list, pair))
        return true;
    if (pair[1] == LIST_SYNTAX)
        return refuse(scope, PROBLEM_REQUEST,
                      "`%s` does not go with `syntax` %s: it needs literal entries. Leave one of "
                      "them out.",
                      list_option_name(pair[0]),
                      row_of(LIST_SYNTAX)->choices[list->number[LIST_SYNTAX]]);
    return refuse(scope, PROBLEM_REQUEST, "`%s` and `%s` exclude each other. Give one of them.",
                  list_option_name(pair[0]), list_option_name(pair[1]));
}

static size_t count_characters(struct bytes text) {
    size_t count = 0;
    for (size_t i = 0; i < text.size; i++)
        count += !utf8_is_continuation(text.data[i]);
    return count;
}

static bool check_map(struct scope *scope, const struct list_options *list) {
    if (list_options_have(list, LIST_MAP_FROM) != list_options_have(list, LIST_MAP_TO))
        return refuse(scope, PROBLEM_REQUEST,
                      "`map_from` and `map_to` need each other. Give both, as in "
                      "map_from=013&map_to=oie.");
    size_t from = count_characters(list->text[LIST_MAP_FROM]),
           to = count_characters(list->text[LIST_MAP_TO]);
    return from == to ||
           refuse(scope, PROBLEM_REQUEST,
                  "`map_from` has %zu characters, and `map_to` has %zu. Give each its partner. "
                  "There are no ranges, and an accent that is typed apart is a character too.",
                  from, to);
}

static bool wastes_word_chars(const struct list_options *list) {
    return list_options_have(list, LIST_WORD_CHARS) && !list_options_use_words(list);
}

bool refuse_word_chars(struct scope *scope) {
    return refuse(scope, PROBLEM_REQUEST,
                  "`word_chars` has no effect without `whole_word`. Add whole_word=true.");
}

bool check_list_options(struct scope *scope, const struct list_options *list) {
    return check_clashes(scope, list) && check_map(scope, list) &&
           (!wastes_word_chars(list) || refuse_word_chars(scope));
}

bool recipe_choose(struct request *request, const struct stored_set *set, struct recipe *recipe) {
    struct scope *scope = &request->scope;
    struct list_options *list = &recipe->list;
    unsigned nulls;
    if (!read_list_options(&request->options, list, &nulls) || !check_clashes(scope, list) ||
        !check_map(scope, list) ||
        (set && !recipe_take_own(recipe, scope, request->service->store->lists, set)))
        return false;
    recipe->wastes_word_chars = wastes_word_chars(list);
    if (request->options.route != FOR_REPLACE)
        list_options_drop(list, LIST_BIT(LIST_EXTEND) | LIST_BIT(LIST_UNTIL));
    return true;
}

/* ---- Into JSON ---- */

static void write_flag_names(struct answer *answer, enum list_option option, uint32_t flags) {
    bool is_list = row_of(option)->type == TYPE_LIST;
    answer_text(answer, is_list ? "[" : "");
    for (size_t i = 0, written = 0; i < COUNT_OF(named_flags); i++)
        if (named_flags[i].option == option && (flags & named_flags[i].flag))
            answer_format(answer, "%s\"%s\"", written++ ? "," : "", named_flags[i].name);
    answer_text(answer, is_list ? "]" : "");
}

static void write_value(struct answer *answer, const struct list_options *list,
                        enum list_option option) {
    const struct option_row *row = row_of(option);
    uint32_t number = list->number[option];
    if (row->type == TYPE_LIST || option == LIST_NORMALIZE)
        write_flag_names(answer, option, number);
    else if (row->type == TYPE_BOOLEAN)
        answer_text(answer, number ? "true" : "false");
    else if (row->type == TYPE_NUMBER)
        json_number(answer, number);
    else
        json_string(answer, row->choices ? bytes_of(row->choices[number]) : list->text[option]);
}

void write_list_options(struct answer *answer, const struct list_options *list) {
    const char *before = ",\"options\":{";
    for (enum list_option option = 0; option < LIST_OPTION_COUNT; option++) {
        if (!list_options_have(list, option))
            continue;
        answer_format(answer, "%s\"%s\":", before, list_option_name(option));
        write_value(answer, list, option);
        before = ",";
    }
    answer_text(answer, list->given ? "}" : "");
}
