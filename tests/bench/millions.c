/* The rows for very long lists: dictionaries, and made-up names, domains and digests. */
#include <ctype.h>

#include "bench/bench.h"
#include "text/utf8.h"

enum {
    MILLION = 1000000,
    MAX_ITEM = 160,
    FIRST_NAMES = 5000,
    LISTED_LINES = 100 /* one line of the log in this many names something on the list */
};

/* Writes one made-up item, and returns its size. */
typedef size_t item_fn(struct random *random, char *out);

static kmp_list *common_words, *proper_names;

/* Leaves out those with an apostrophe or an accent. */
static kmp_list *words_that_start(const char *file, int (*is_wanted)(int)) {
    kmp_list *all = patterns_from_lines(text_named(file), SIZE_MAX, 3);
    kmp_list *chosen = kmp_list_new();
    for (size_t i = 0, size; i < kmp_list_count(all); i++) {
        const uint8_t *word = kmp_list_get(all, i, &size);
        if (is_wanted(word[0]) && !memchr(word, '\'', size) && !memchr(word, 0xC3, size))
            CHECK(kmp_list_add(chosen, word, size) == KMP_OK);
    }
    kmp_list_free(all);
    return chosen;
}

/* One of `choices` words that are spread evenly over the list. */
static size_t write_word(struct random *random, const kmp_list *words, size_t choices, char *out) {
    size_t size, index = random_below(random, choices) * kmp_list_count(words) / choices;
    const void *word = kmp_list_get(words, index, &size);
    memcpy(out, word, size);
    return size;
}

static size_t write_name(struct random *random, char *out) {
    size_t size = write_word(random, proper_names, FIRST_NAMES, out);
    out[size++] = ' ';
    return size + write_word(random, proper_names, MILLION, out + size);
}

static size_t write_domain(struct random *random, char *out) {
    static const char *const endings[] = {".com", ".com", ".net", ".org", ".io", ".co.uk", ".ru"};
    size_t size = write_word(random, common_words, MILLION, out);
    if (one_in(random, 4))
        out[size++] = '-';
    if (!one_in(random, 10))
        size += write_word(random, common_words, MILLION, out + size);
    return (size_t)(stpcpy(out + size, endings[random_below(random, COUNT_OF(endings))]) - out);
}

static size_t write_digest(struct random *random, char *out) {
    for (size_t i = 0; i < 64; i++)
        out[i] = "0123456789abcdef"[random_below(random, 16)];
    return 64;
}

static size_t write_han_word(struct random *random, char *out) {
    size_t size = 0;
    for (size_t i = 0; i < 5; i++)
        size += utf8_encode(0x4E00 + (uint32_t)random_below(random, 0x5200), (uint8_t *)out + size);
    return size;
}

static kmp_list *made_up(item_fn *write, size_t count) {
    struct random random = {.state = count};
    kmp_list *list = kmp_list_new();
    char item[MAX_ITEM];
    for (size_t i = 0; i < count; i++)
        CHECK(kmp_list_add(list, item, write(&random, item)) == KMP_OK);
    return list;
}

/* Each line has a domain and a digest. Those of the kind `listed` are now and then on the list. */
static struct text proxy_log(const kmp_list *list, item_fn *listed, size_t size) {
    item_fn *const writers[] = {write_domain, write_digest};
    struct random random = {.state = 3};
    struct text text = text_new(size);
    for (size_t at = 0, line = 0; at < size; line++) {
        char items[2][MAX_ITEM] = {{0}};
        for (size_t i = 0; i < COUNT_OF(writers); i++)
            if (writers[i] == listed && one_in(&random, LISTED_LINES))
                write_word(&random, list, kmp_list_count(list), items[i]);
            else
                writers[i](&random, items[i]);
        at += (size_t)snprintf(
            (char *)text.bytes + at, 512,
            "%zu.%03zu 10.0.%zu.%zu TCP_MISS/200 %zu GET https://%s/files/%zu sha256=%s\n",
            1710000000 + line / 50, random_below(&random, 1000), random_below(&random, 256),
            random_below(&random, 256), random_below(&random, 90000), items[0],
            random_below(&random, 100000), items[1]);
    }
    return text;
}

struct long_list {
    const char *name;
    const char *file; /* its lines are the list, or else `write` makes it up */
    item_fn *write;
    size_t count;
    const char *text; /* NULL for the log */
    unsigned flags, most_mib;
    double least_ratio; /* 0 where Vectorscan is not run, since it compiles for minutes */
    const char *also;   /* short patterns, with a space after each */
};

static const struct long_list long_lists[] = {
    {"104,000 English words", "words", NULL, SIZE_MAX, "english", 0, 8, 2, ""},
    {"349,000 Chinese words", "chinese-words", NULL, SIZE_MAX, "chinese", 0, 24, 2, ""},
    {"663,000 English words", "more-words", NULL, SIZE_MAX, "english", 0, 45, 2, ""},
    {"a million Ukrainian words", "ukrainian-words", NULL, MILLION, "russian", 0, 55, 0, ""},
    {"a million full names", NULL, write_name, MILLION, "english", 0, 75, 0, ""},
    {"a million random Han words", NULL, write_han_word, MILLION, "chinese", 0, 110, 0, ""},
    {"a million domains", NULL, write_domain, MILLION, NULL, 0, 140, 0, ""},
    {"a million domains, `ignore_case` and `whole_word`", NULL, write_domain, MILLION, NULL,
     KMP_IGNORE_CASE | KMP_WHOLE_WORD, 140, 0, ""},
    {"120,000 digests", NULL, write_digest, 120000, NULL, 0, 80, 6, ""},
    {"120,000 digests and four short patterns", NULL, write_digest, 120000, NULL, 0, 80, 0,
     "<? ../ .exe passwd "},
    {"a million digests", NULL, write_digest, MILLION, NULL, 0, 480, 0, ""}};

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
                                    : made_up(list->write, list->count);
    for (const char *at = list->also, *end; (end = strchr(at, ' ')); at = end + 1)
        CHECK(kmp_list_add(patterns, at, (size_t)(end - at)) == KMP_OK);
    struct job job = {.patterns = patterns,
                      .text = list->text ? text_start(text_named(list->text), 4 * MIB)
                                         : proxy_log(patterns, list->write, 16 * MIB),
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
    common_words = words_that_start("words", islower);
    proper_names = words_that_start("more-words", isupper);
    heading("Very long lists", "List | Matches | libkmp | MiB | Compiling, s | Vectorscan | MiB | "
                               "Compiling, s | Target");
    for (size_t i = 0; i < COUNT_OF(long_lists); i++)
        if (row_is_wanted(long_lists[i].name))
            long_list_row(&long_lists[i]);
    kmp_list_free(common_words);
    kmp_list_free(proper_names);
}
