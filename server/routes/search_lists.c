#include "routes/search_lists.h"

#include "routes/dictionaries.h"
#include "routes/recipe.h"

bool lists_open(struct search_lists *lists, struct request *request) {
    struct options *options = &request->options;
    struct scope *scope = &request->scope;
    enum option_id own;
    lists->request = request;
    lists->allow_set.is_phrases = true;
    if (!options_choose(options, OPT_PATTERN, options->set_count ? OPT_PATTERNS_BASE64 : OPT_SET,
                        !options->set_count, &own) ||
        !check_labels(options, own == OPTION_COUNT ? OPT_SET : own))
        return false;
    size_t owns = own != OPTION_COUNT, count = owns + options->set_count;
    if (!(lists->of = scope_array(scope, count, sizeof *lists->of)))
        return false;
    memset(lists->of, 0, count * sizeof *lists->of);
    lists->count = count;
    lists->of[0].source = own;
    const struct option *allow_set = &options->of[OPT_ALLOW_SET];
    if ((options->set_count || allow_set->given) && !may_use_sets(request))
        return false;
    for (size_t i = owns; i < count; i++) {
        lists->of[i].source = OPT_SET;
        if (!set_name_parse(scope, options->sets[i - owns], &lists->of[i].set.name))
            return false;
    }
    return !allow_set->given || set_name_parse(scope, allow_set->text, &lists->allow_set.name);
}

bool lists_look_for_change(struct search_lists *lists, bool *has_changed) {
    *has_changed = false;
    if (!store_may_have_changed(lists->request->service->store, &lists->watch))
        return true;
    for (size_t i = 0; i < lists->count; i++)
        if (!set_version_check(lists->request, &lists->of[i].set, has_changed))
            return false;
    return set_version_check(lists->request, &lists->allow_set, has_changed);
}

/* ---- Compiling ---- */

/* Some options make sense for replacing only if matches overlap. */
static bool adapt_mode(struct search_lists *lists, const struct search_list *list) {
    enum list_option option = list_options_need_overlaps(&list->recipe.list);
    bool is_own = list->recipe.own & LIST_BIT(option);
    if (!lists->needs.replaces || option == LIST_OPTION_COUNT)
        return true;
    lists->mode = 0;
    return !lists->request->options.of[OPT_MODE].number ||
           refuse(&lists->request->scope, PROBLEM_REQUEST,
                  "A leftmost `mode` does not go with `%s`%s%s%s, since it would leave parts of a "
                  "secret. Leave `mode` out, or pass mode=overlapping.",
                  list_option_name(option), is_own ? ", an option of the set `" : "",
                  is_own ? list->set.name.text : "", is_own ? "`" : "");
}

/* `set` is NULL for the list that the option `source` gives. */
static bool compile(struct search_lists *lists, enum option_id source, const struct stored_set *set,
                    const struct recipe *recipe, struct compiled *compiled) {
    struct request *request = lists->request;
    struct scope *scope = &request->scope;
    bool done = set ? store_compile(request->service->store, scope, set, recipe, compiled)
                    : compile_list(scope, request->service->cache, request->options.of[source].list,
                                   recipe, compiled);
    lists->were_cached &= compiled->was_cached;
    return done;
}

/* The reason for the request's `word_chars` may be an own option of any one set. */
static bool check_word_chars(struct search_lists *lists) {
    for (size_t i = 0; i < lists->count; i++)
        if (!lists->of[i].recipe.wastes_word_chars)
            return true;
    return refuse_word_chars(&lists->request->scope);
}

static bool compile_patterns(struct search_lists *lists, struct search_list *list,
                             const struct stored_set *set) {
    const struct option *of = lists->request->options.of;
    bool has_phrases = of[OPT_ALLOW].given || of[OPT_ALLOW_SET].given;
    list->recipe.flags = lists->needs.flags | (has_phrases ? KMP_WITH_ALLOW : 0U);
    if (!recipe_choose(lists->request, set, &list->recipe) || !check_word_chars(lists) ||
        !adapt_mode(lists, list))
        return false;
    struct recipe recipe = list->recipe;
    recipe.flags |= lists->mode_is_compiled ? lists->mode : 0;
    return compile(lists, list->source, set, &recipe, &list->compiled);
}

static bool obtain_patterns(struct search_lists *lists, struct search_list *list) {
    struct request *request = lists->request;
    struct stored_set set;
    if (list->source != OPT_SET) {
        list->dictionary.lists[SET_PATTERNS] = request->options.of[list->source].list;
        list->dictionary.lists[SET_LABELS] = request->options.of[OPT_LABELS].list;
        return compile_patterns(lists, list, NULL);
    }
    if (!set_version_open(request, &list->set, &set))
        return false;
    bool done = compile_patterns(lists, list, &set) &&
                dictionary_of_set(&list->dictionary, &request->scope,
                                  request->service->store->lists, &set, lists->needs.wants);
    set_close(&set);
    return done;
}

/* Phrases overlap in every mode, so all modes share one compilation. */
static bool compile_phrases(struct search_lists *lists, const struct stored_set *set) {
    for (struct search_list *list = lists->of; list < lists->of + lists->count; list++) {
        struct compiled phrases = {0};
        struct recipe recipe = list->recipe;
        recipe.as_phrases = true;
        bool done = compile(lists, OPT_ALLOW, set, &recipe, &phrases);
        list->phrases[set ? PHRASES_OF_SET : PHRASES_GIVEN] = phrases.matcher;
        if (!done)
            return false;
    }
    return true;
}

static bool obtain_phrases(struct search_lists *lists) {
    struct stored_set set;
    if (lists->allow_set.name.text[0]) {
        if (!set_version_open(lists->request, &lists->allow_set, &set))
            return false;
        bool done = compile_phrases(lists, &set);
        set_close(&set);
        if (!done)
            return false;
    }
    return !lists->request->options.of[OPT_ALLOW].given || compile_phrases(lists, NULL);
}

static bool obtain_all(struct search_lists *lists) {
    uint64_t next = 0;
    for (struct search_list *list = lists->of; list < lists->of + lists->count; list++) {
        if (!obtain_patterns(lists, list))
            return false;
        list->first = (uint32_t)next;
        next += list_figure(list, KMP_MATCHER_PATTERNS);
        if (next >= UINT32_MAX)
            return scope_check(&lists->request->scope, KMP_ERR_TOO_LARGE);
    }
    return obtain_phrases(lists);
}

bool lists_obtain(struct search_lists *lists) {
    const struct scope *scope = &lists->request->scope;
    const struct option *mode = &lists->request->options.of[OPT_MODE];
    uint64_t charged = scope->memory.used;
    lists->mode = mode->given ? (unsigned)mode->number : lists->needs.default_mode;
    lists->mode_is_compiled = lists->count == 1 && !lists->needs.several_modes;
    lists->were_cached = true;
    if (lists->request->needs_tending)
        store_watch_begin(lists->request->service->store, &lists->watch);
    bool done = obtain_all(lists);
    lists->charge = minus_or_zero(scope->memory.used, charged);
    return done;
}

void lists_release(struct search_lists *lists) {
    for (size_t i = 0; i < lists->count; i++) {
        struct search_list *list = &lists->of[i];
        kmp_matcher_release(list->compiled.matcher);
        for (size_t nth = 0; nth < KMP_MAX_ALLOW; nth++)
            kmp_matcher_release(list->phrases[nth]);
        dictionary_close(&list->dictionary);
        recipe_free(&list->recipe);
        *list = (struct search_list){.source = list->source, .set = list->set};
    }
    if (lists->charge)
        scope_refund(&lists->request->scope, lists->charge);
    lists->charge = 0;
}

void lists_close(struct search_lists *lists) {
    lists_release(lists);
    free(lists->of);
}

bool lists_are_base64(const struct search_lists *lists) {
    for (size_t i = 0; i < lists->count; i++)
        if (lists->of[i].set.header.is_base64)
            return true;
    return options_use_base64(&lists->request->options);
}
