#include "routes/dictionaries.h"

#include "sets/store.h"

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

bool meets_if_match(struct request *request, const char *tag) {
    struct bytes wanted = request->headers.if_match;
    return !wanted.data || (tag && tag_is_listed(wanted, tag, false)) ||
           refuse(&request->scope, PROBLEM_PRECONDITION,
                  "The set %s. GET it for its ETag, or drop If-Match.",
                  tag ? "is not the version that If-Match names" : "does not exist");
}

static bool open_version(struct request *request, const struct set_name *name,
                         struct stored_set *set) {
    if (!set_open(&request->scope, request->service->store->folder, name, set))
        return false;
    if (meets_if_match(request, set_tag_of(&set->header).text))
        return true;
    set_close(set);
    return false;
}

/* Where the folder can lag, If-Match lets a client insist on the version that it has stored. */
static bool open_for_search(struct request *request, enum option_id source,
                            const struct set_name *name, struct stored_set *set) {
    struct scope *scope = &request->scope;
    struct store *store = request->service->store;
    if (source != OPT_SET || !request->headers.if_match.data || !store->kind->refresh)
        return store_open(store, scope, name, set);
    return open_version(request, name, set) ||
           (scope_forgive(scope) && store->kind->refresh(store, scope, name) &&
            open_version(request, name, set));
}

static bool obtain_set(struct request *request, enum option_id source, const struct recipe *recipe,
                       unsigned wants, struct compiled *compiled, struct dictionary *dictionary) {
    struct scope *scope = &request->scope;
    struct store *store = request->service->store;
    struct set_name name;
    struct stored_set set;
    if (!may_use_sets(request) || !set_name_parse(scope, request->options.of[source].text, &name) ||
        !open_for_search(request, source, &name, &set))
        return false;
    if (recipe->skip_chars.size == 0 && recipe->word_chars.size == 0)
        recent_uses_note(&store->uses, &name, recipe->flags);
    bool done = compile_set(scope, store->matchers, &set, recipe, compiled) &&
                dictionary_of_set(dictionary, scope, store->lists, &set, wants);
    set_close(&set);
    return done;
}

bool obtain_list(struct request *request, enum option_id source, const struct recipe *recipe,
                 unsigned wants, struct compiled *compiled, struct dictionary *dictionary) {
    const struct option *of = request->options.of;
    if (!of[source].list)
        return obtain_set(request, source, recipe, wants, compiled, dictionary);
    dictionary->lists[SET_PATTERNS] = of[source].list;
    dictionary->lists[SET_LABELS] = of[OPT_LABELS].list;
    return compile_list(&request->scope, request->service->cache, of[source].list, recipe,
                        compiled);
}

void write_entry(struct answer *answer, struct bytes entry, bool is_base64) {
    struct json_text text;
    json_text_begin(&text, answer, is_base64);
    json_text_write(&text, entry.data, entry.size);
    json_text_end(&text);
}

void write_label(struct answer *answer, const struct dictionary *dictionary, uint32_t pattern) {
    if (!dictionary->lists[SET_LABELS])
        return;
    json_field(answer, "label");
    json_string(answer, dictionary_label(dictionary, pattern));
}

static void write_totals(struct answer *answer, const struct dictionary *dictionary,
                         const kmp_total *totals, size_t count) {
    answer_text(answer, ",\"tally\":[");
    for (size_t i = 0; i < count && !answer->scope->problem; i++) {
        struct bytes entry = dictionary_entry(dictionary, totals[i].pattern);
        bool is_base64 = !utf8_is_valid(entry.data, entry.size);
        answer_text(answer, i ? ",{\"pattern\":" : "{\"pattern\":");
        json_number(answer, totals[i].pattern);
        json_field(answer, is_base64 ? "entry_base64" : "entry");
        write_entry(answer, entry, is_base64);
        json_number_field(answer, "count", totals[i].count);
        write_label(answer, dictionary, totals[i].pattern);
        answer_text(answer, "}");
    }
    answer_text(answer, "]");
}

static int compare_patterns(const void *left, const void *right) {
    const kmp_total *one = left, *other = right;
    return (one->pattern > other->pattern) - (one->pattern < other->pattern);
}

static int compare_totals(const void *left, const void *right) {
    const kmp_total *one = left, *other = right;
    return one->count == other->count  ? compare_patterns(left, right)
           : one->count > other->count ? -1
                                       : 1;
}

/* The stream has pattern i as 2i, and its other strand as 2i + 1. Returns the new count. */
static size_t join_strands(kmp_total *totals, size_t count) {
    size_t joined = 0;
    qsort(totals, count, sizeof *totals, compare_patterns);
    for (size_t i = 0; i < count; i++) {
        kmp_total total = {totals[i].count, totals[i].pattern / 2};
        if (joined && totals[joined - 1].pattern == total.pattern)
            totals[joined - 1].count += total.count;
        else
            totals[joined++] = total;
    }
    qsort(totals, joined, sizeof *totals, compare_totals);
    return joined;
}

void write_tally(struct answer *answer, const struct dictionary *dictionary, kmp_stream *stream,
                 bool has_strands) {
    const kmp_total *totals;
    size_t count;
    if (!scope_check(answer->scope, kmp_stream_tally(stream, &totals, &count)))
        return;
    if (!has_strands || count == 0) {
        write_totals(answer, dictionary, totals, count);
        return;
    }
    kmp_total *copy = scope_array(answer->scope, count, sizeof *copy);
    if (!copy)
        return;
    memcpy(copy, totals, count * sizeof *copy);
    write_totals(answer, dictionary, copy, join_strands(copy, count));
    scope_refund(answer->scope, count * sizeof *copy);
    free(copy);
}
