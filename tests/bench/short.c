/* The rows for short texts: a long text is cut up, and each part is searched by itself. */
#include "bench/bench.h"

enum { BY_LINE = 0, USUAL_SIZE = 100 };

struct short_list {
    const char *name;
    const char *text; /* NULL for the log */
    const char *file; /* its lines are the list; or else it is made up, or one phrase */
    size_t count, shortest;
    enum item_kind kind;
    bool has_peer;
    double least_share; /* of the rate on one long text, for many texts of the usual size */
};

/* The short path was tuned on `english`, so `sayings` is the fair test. */
static const struct short_list short_lists[] = {
    {"sayings, a phrase", "sayings", NULL, 1, 0, ITEM_NONE, true, 0},
    {"sayings, 8 words", "sayings", "words", 8, 5, ITEM_NONE, true, 0},
    {"sayings, 1,000 words", "sayings", "words", 1000, 5, ITEM_NONE, true, 0.5},
    {"sayings, 5,000 words", "sayings", "words", 5000, 5, ITEM_NONE, true, 0.5},
    {"sayings, 1,000 words of any length", "sayings", "words", 1000, 1, ITEM_NONE, true, 0.5},
    {"english, a phrase", "english", NULL, 1, 0, ITEM_NONE, true, 0},
    {"english, 8 words", "english", "words", 8, 5, ITEM_NONE, true, 0},
    {"english, 1,000 words", "english", "words", 1000, 5, ITEM_NONE, true, 0.5},
    {"english, 5,000 words", "english", "words", 5000, 5, ITEM_NONE, true, 0.5},
    {"log, 120,000 digests", NULL, NULL, 120000, 0, ITEM_DIGEST, true, 0.5},
    {"log, a million domains", NULL, NULL, MILLION, 0, ITEM_DOMAIN, false, 0.5},
    {"chinese, 349,000 words", "chinese", "chinese-words", SIZE_MAX, 1, ITEM_NONE, false, 0.8},
    {"sayings, 104,000 words", "sayings", "words", SIZE_MAX, 1, ITEM_NONE, false, 0.5}};

static const size_t sizes[] = {30, USUAL_SIZE, 1000, BY_LINE};

/* The caller frees the job's `texts`. */
static struct job cut_up(struct job job, size_t size) {
    kmp_text *texts = NULL;
    size_t capacity = 0;
    const uint8_t *at = job.text.bytes, *end = at + job.text.size;
    for (job.text_count = 0; at < end; at += texts[job.text_count++].size) {
        size_t left = (size_t)(end - at);
        const uint8_t *line_end = size == BY_LINE ? memchr(at, '\n', left) : NULL;
        CHECK((texts = array_grow(texts, &capacity, job.text_count + 1, sizeof *texts)));
        texts[job.text_count] = (kmp_text){at, line_end          ? (size_t)(line_end + 1 - at)
                                               : size == BY_LINE ? left
                                                                 : min_u64(size, left)};
    }
    job.texts = texts;
    return job;
}

static bool name_row(char name[100], const struct short_list *list, size_t size) {
    if (size == BY_LINE)
        (void)snprintf(name, 100, "%s, lines", list->name);
    else
        (void)snprintf(name, 100, "%s, %zu bytes", list->name, size);
    return row_is_wanted(name);
}

static void print_ratio(double ratio, double target) {
    printf(" %.2f", ratio);
    if (target > 0)
        printf(" (%g)%s", target, verdict(ratio >= target));
    printf(" |");
}

enum { EACH, MANY, LONG, PEER, ENTRANTS };

static void print_row(const char *name, const struct short_list *list, size_t size,
                      const struct entrant field[ENTRANTS]) {
    printf("| %s | %lu | %.3f | %.3f |", name, field[EACH].tally.count, field[EACH].rate,
           field[MANY].rate);
    if (list->has_peer) {
        printf(" %.3f |", field[PEER].rate);
        print_ratio(field[EACH].rate / field[PEER].rate, 1);
        print_ratio(field[MANY].rate / field[PEER].rate, size == USUAL_SIZE ? 2 : 0);
    } else {
        printf(" | | |");
    }
    print_ratio(field[MANY].rate / field[LONG].rate, size == USUAL_SIZE ? list->least_share : 0);
    printf("\n");
}

static bool tallies_agree(const struct entrant *a, const struct entrant *b) {
    return a->tally.count == b->tally.count && a->tally.ends == b->tally.ends;
}

static void race_sizes(const struct short_list *list, struct job whole) {
    void *ours = run_libkmp.compile(&whole), *theirs = NULL;
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        char name[100];
        if (!name_row(name, list, sizes[i]))
            continue;
        struct job job = cut_up(whole, sizes[i]);
        if (list->has_peer && !theirs)
            theirs = run_vectorscan_each.compile(&job);
        struct entrant field[ENTRANTS] = {
            {.runner = &run_libkmp_each, .job = job, .compiled = ours},
            {.runner = &run_libkmp_many, .job = job, .compiled = ours},
            {.runner = &run_libkmp, .job = whole, .compiled = ours},
            {.runner = &run_vectorscan_each, .job = job, .compiled = theirs}};
        race(field, list->has_peer ? ENTRANTS : PEER);
        CHECK(tallies_agree(&field[EACH], &field[MANY]));
        CHECK(!list->has_peer || tallies_agree(&field[EACH], &field[PEER]));
        print_row(name, list, sizes[i], field);
        free((void *)job.texts);
    }
    run_libkmp.free(ours);
    if (theirs)
        run_vectorscan_each.free(theirs);
}

static void short_list_rows(const struct short_list *list) {
    char name[100];
    bool is_wanted = false;
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        is_wanted |= name_row(name, list, sizes[i]);
    if (!is_wanted)
        return;
    kmp_list *patterns =
        list->file   ? patterns_from_lines(text_named(list->file), list->count, list->shortest)
        : list->kind ? patterns_made_up(list->kind, list->count)
                     : patterns_literal("Sherlock Holmes");
    struct text text = list->text ? text_start(text_named(list->text), 4 * MIB)
                                  : text_of_proxy_log(patterns, list->kind, 4 * MIB);
    race_sizes(list, (struct job){.patterns = patterns, .text = text});
    if (!list->text)
        free(text.bytes);
    kmp_list_free(patterns);
}

void bench_short(void) {
    heading("Short texts, with targets in brackets",
            "Text, list, cut | Matches | One by one | Many | Vectorscan | One by one to Vectorscan "
            "| Many to Vectorscan | Many to one long text");
    for (size_t i = 0; i < COUNT_OF(short_lists); i++)
        short_list_rows(&short_lists[i]);
}

static void short_option_rows(size_t words) {
    static const struct {
        const char *name;
        struct job job;
        double target;
    } options[] = {
        {"`ignore_case`, `whole_word` and `normalize=nfkc`",
         {.flags = KMP_IGNORE_CASE | KMP_WHOLE_WORD | KMP_NFKC},
         0.6},
        {"`ignore_case` and `whole_word`", {.flags = KMP_IGNORE_CASE | KMP_WHOLE_WORD}, 0},
        {"`leftmost-longest`", {.flags = KMP_LEFTMOST_LONGEST}, 0},
        {"`lines` and `unit=char`", {.lines = true, .characters = true}, 0}};
    kmp_list *patterns = patterns_from_lines(text_named("words"), words, 5);
    struct job plain =
        cut_up((struct job){.patterns = patterns, .text = text_named("sayings")}, USUAL_SIZE);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        char name[100];
        (void)snprintf(name, sizeof name, "%zu words, %s", words, options[i].name);
        option_row(name, plain, options[i].job, options[i].target);
    }
    free((void *)plain.texts);
    kmp_list_free(patterns);
}

void bench_short_options(void) {
    heading("Options, on many texts of 100 bytes", "Work | With | Without | Ratio | Target");
    short_option_rows(1000);
    short_option_rows(5000);
}
