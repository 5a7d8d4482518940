/* The rows for very long lists: dictionaries, and made-up names, domains and digests. */
#include "bench/bench.h"

struct long_list {
    const char *name;
    const char *file; /* its lines are the list, or else it is made up */
    enum item_kind kind;
    size_t count;
    const char *text; /* NULL for the log */
    unsigned flags, most_mib;
    double least_ratio; /* 0 where Vectorscan is not run, since it compiles for minutes */
    const char *also;   /* short patterns, with a space after each */
};

static const struct long_list long_lists[] = {
    {"104,000 English words", "words", ITEM_NONE, SIZE_MAX, "english", 0, 8, 2, ""},
    {"349,000 Chinese words", "chinese-words", ITEM_NONE, SIZE_MAX, "chinese", 0, 24, 2, ""},
    {"663,000 English words", "more-words", ITEM_NONE, SIZE_MAX, "english", 0, 45, 2, ""},
    {"a million Ukrainian words", "ukrainian-words", ITEM_NONE, MILLION, "russian", 0, 55, 0, ""},
    {"a million full names", NULL, ITEM_NAME, MILLION, "english", 0, 75, 0, ""},
    {"a million random Han words", NULL, ITEM_HAN_WORD, MILLION, "chinese", 0, 110, 0, ""},
    {"a million domains", NULL, ITEM_DOMAIN, MILLION, NULL, 0, 140, 0, ""},
    {"a million domains, `ignore_case` and `whole_word`", NULL, ITEM_DOMAIN, MILLION, NULL,
     KMP_IGNORE_CASE | KMP_WHOLE_WORD, 140, 0, ""},
    {"120,000 digests", NULL, ITEM_DIGEST, 120000, NULL, 0, 80, 6, ""},
    {"120,000 digests and four short patterns", NULL, ITEM_DIGEST, 120000, NULL, 0, 80, 0,
     "<? ../ .exe passwd "},
    {"a million digests", NULL, ITEM_DIGEST, MILLION, NULL, 0, 480, 0, ""}};

static void print_results(const struct long_list *list, const struct entrant field[2]) {
    double mib = (double)field[0].bytes / MIB;
    bool met = mib <= list->most_mib && field[0].rate >= list->least_ratio * field[1].rate;
    printf("| %s | %lu |", list->name, field[0].tally.count);
    for (size_t i = 0; i < 2; i++)
        if (field[i].rate > 0)
            printf(" %.3f | %.1f | %.2f |", field[i].rate, (double)field[i].bytes / MIB,
                   field[i].compile_seconds);
        else
            printf(" | | |");
    if (list->least_ratio > 0)
        printf(" %g times as fast,", list->least_ratio);
    printf(" %u MiB%s |\n", list->most_mib, verdict(met));
}

static void long_list_row(const struct long_list *list) {
    kmp_list *patterns = list->file ? patterns_from_lines(text_named(list->file), list->count, 1)
                                    : patterns_made_up(list->kind, list->count);
    for (const char *at = list->also, *end; (end = strchr(at, ' ')); at = end + 1)
        CHECK(kmp_list_add(patterns, at, (size_t)(end - at)) == KMP_OK);
    struct job job = {.patterns = patterns,
                      .text = list->text ? text_start(text_named(list->text), 4 * MIB)
                                         : text_of_proxy_log(patterns, list->kind, 16 * MIB),
                      .flags = list->flags};
    struct entrant field[] = {{.runner = &run_libkmp, .job = job},
                              {.runner = &run_vectorscan, .job = job}};
    race(field, list->least_ratio > 0 ? 2 : 1);
    CHECK(list->least_ratio == 0 || (field[0].tally.count == field[1].tally.count &&
                                     field[0].tally.ends == field[1].tally.ends));
    print_results(list, field);
    if (!list->text)
        free(job.text.bytes);
    kmp_list_free(patterns);
}

void bench_millions(void) {
    heading("Very long lists", "List | Matches | libkmp | MiB | Compiling, s | Vectorscan | MiB | "
                               "Compiling, s | Target");
    for (size_t i = 0; i < COUNT_OF(long_lists); i++)
        if (row_is_wanted(long_lists[i].name))
            long_list_row(&long_lists[i]);
}
