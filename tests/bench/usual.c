/* The rows for the searches that most users run. */
#include <math.h>

#include "bench/bench.h"

void bench_single(void) {
    static const size_t lengths[] = {1, 2, 3, 4, 8, 16, 32, 64, 256, 1000};
    struct text english = text_named("english"), logs = text_of_logs(16 * MIB);
    const struct {
        const char *name;
        struct text text;
    } texts[] = {{"English", english},
                 {"Chinese", text_named("chinese")},
                 {"Russian", text_named("russian")},
                 {"logs", logs}};
    heading("One pattern",
            "Text, pattern bytes | Matches | libkmp | Vectorscan | memmem | Ratio | Target");
    double count = 1,
           sum = log(row("English, `Sherlock Holmes`", patterns_literal("Sherlock Holmes"),
                         (struct job){.text = english}, &run_vectorscan, &run_memmem, 1));
    for (size_t t = 0; t < COUNT_OF(texts); t++) {
        for (size_t i = 0; i < 2 * COUNT_OF(lengths); i++) {
            size_t length = lengths[i / 2];
            bool common = i % 2;
            char name[64];
            if (common && length > 32)
                continue;
            (void)snprintf(name, sizeof name, "%s, %zu, %s", texts[t].name, length,
                           common ? "common" : "rare");
            sum += log(row(name, patterns_sampled(texts[t].text, length, common),
                           (struct job){.text = texts[t].text}, &run_vectorscan, &run_memmem, 1));
            count++;
        }
    }
    if (isfinite(sum))
        printf("| Geometric mean | | | | | %.2f | 1.3%s |\n", exp(sum / count),
               verdict(exp(sum / count) >= 1.3));
    free(logs.bytes);
}

void bench_dna(void) {
    static const size_t lengths[] = {6, 12, 20, 100, 1000};
    struct text dna = text_named("dna");
    heading("DNA", "Bases | Matches | libkmp | Vectorscan | memmem | Ratio | Target");
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        char name[64];
        (void)snprintf(name, sizeof name, "%zu", lengths[i]);
        row(name, patterns_one(dna.bytes + MIB, lengths[i]), (struct job){.text = dna},
            &run_vectorscan, &run_memmem, 3);
    }
}

static void list_rows(const char *text, const char *words, size_t shortest, const size_t *counts) {
    for (; *counts; counts++) {
        char name[80];
        (void)snprintf(name, sizeof name, "%s, %s, %zu words", text,
                       shortest > 1 ? "5 bytes or longer" : "any length", *counts);
        if (row_is_wanted(name))
            row(name, patterns_from_lines(text_named(words), *counts, shortest),
                (struct job){.text = text_start(text_named(text), 16 * MIB)}, &run_vectorscan, NULL,
                *counts >= 8 && *counts <= 5000 ? 2 : 1);
    }
}

/* The filters' constants were chosen on `english`, so the other texts are the fair test. */
void bench_lists(void) {
    static const size_t every_size[] = {2,    8,    12,   16,    24,    32,  40,   48,
                                        64,   80,   100,  140,   200,   500, 1000, 1500,
                                        2000, 3000, 5000, 10000, 50000, 0};
    static const size_t some_sizes[] = {8, 64, 200, 1000, 5000, 0};
    heading("Word lists", "Text, list | Matches | libkmp | Vectorscan | Ratio | Target");
    list_rows("sayings", "words", 5, every_size);
    list_rows("sayings", "words", 1, some_sizes);
    list_rows("english", "words", 5, every_size);
    list_rows("english", "words", 1, some_sizes);
    list_rows("russian", "russian-words", 5, some_sizes);
    list_rows("chinese", "chinese-words", 5, some_sizes);
}

static kmp_list *words_of(const char *lines) {
    return patterns_from_lines((struct text){(uint8_t *)lines, strlen(lines)}, SIZE_MAX, 1);
}

static kmp_list *numbered(const char *start, size_t count) {
    kmp_list *numbers = patterns_random("0123456789", count, 5), *list = kmp_list_new();
    for (size_t i = 0, size; i < count; i++) {
        char item[64];
        int length = snprintf(item, sizeof item, "%s%.5s", start,
                              (const char *)kmp_list_get(numbers, i, &size));
        CHECK(kmp_list_add(list, item, (size_t)length) == KMP_OK);
    }
    kmp_list_free(numbers);
    return list;
}

void bench_kinds(void) {
    struct job logs = {.text = text_of_logs(16 * MIB)}, dna = {.text = text_named("dna")};
    struct job sayings = {.text = text_named("sayings")};
    const struct {
        const char *name;
        kmp_list *patterns;
        struct job job;
    } rows[] = {
        {"logs, 3 levels", words_of("ERROR\nFATAL\npanic\n"), logs},
        {"logs, 20 identifiers of 8 digits", patterns_random("0123456789abcdef", 20, 8), logs},
        {"logs, 5,000 identifiers of 8 digits", patterns_random("0123456789abcdef", 5000, 8), logs},
        {"logs, 30 paths that start alike", numbered("/api/v1/users/", 30), logs},
        {"logs, 1,000 paths that start alike", numbered("/api/v1/users/", 1000), logs},
        {"sayings, 3 single bytes", words_of("<\n>\n&\n"), sayings},
        {"sayings, 60 codes of 2 capitals", patterns_random("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 60, 2),
         sayings},
        {"sayings, 30 codes of 4 capitals", patterns_random("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 30, 4),
         sayings},
        {"sayings, 500 codes of 3 capitals", patterns_random("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 500, 3),
         sayings},
        {"sayings, 30 Russian words", patterns_from_lines(text_named("russian-words"), 30, 5),
         sayings},
        {"DNA, 10 primers of 20 bases", patterns_random("ACGT", 10, 20), dna},
        {"DNA, 10,000 of 31 bases", patterns_random("ACGT", 10000, 31), dna}};
    heading("Other kinds of list", "Text, list | Matches | libkmp | Vectorscan | Ratio | Target");
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        row(rows[i].name, rows[i].patterns, rows[i].job, &run_vectorscan, NULL, 1);
    free(logs.text.bytes);
}

void option_row(const char *name, struct job plain, struct job with, double target) {
    if (!row_is_wanted(name))
        return;
    with.patterns = plain.patterns;
    with.text = plain.text;
    with.texts = plain.texts;
    with.text_count = plain.text_count;
    const struct runner *runner = plain.texts ? &run_libkmp_many : &run_libkmp;
    struct entrant field[] = {{.runner = runner, .job = with}, {.runner = runner, .job = plain}};
    race(field, 2);
    double ratio = field[0].rate / field[1].rate;
    printf("| %s | %.2f | %.2f | %.2f | ", name, field[0].rate, field[1].rate, ratio);
    if (target > 0)
        printf("%g%s ", target, verdict(ratio >= target));
    printf("|\n");
}

void bench_options(void) {
    kmp_list *lists[] = {patterns_literal("Sherlock Holmes"), patterns_literal("Шерлок Холмс"),
                         patterns_from_lines(text_named("words"), 5000, 5),
                         patterns_from_lines(text_named("russian-words"), 1000, 5),
                         patterns_from_lines(text_named("words"), 5000, 1)};
    struct job en = {.patterns = lists[0], .text = text_named("english")};
    struct job ru = {.patterns = lists[1], .text = text_named("russian")};
    struct job en_list = {.patterns = lists[2], .text = text_named("sayings")};
    struct job ru_list = {.patterns = lists[3], .text = ru.text};
    struct job caseless = {.flags = KMP_IGNORE_CASE}, words = {.flags = KMP_WHOLE_WORD};
    heading("Options", "Work | With | Without | Ratio | Target");
    option_row("English, `ignore_case`", en, caseless, 0.6);
    option_row("English, `lines`", en, (struct job){.lines = true}, 0.5);
    option_row("English, `unit=char`", en, (struct job){.characters = true}, 0.5);
    option_row("English, `whole_word`", en, words, 0);
    option_row("Russian, `ignore_case`", ru, caseless, 0.3);
    option_row("Russian, `lines`", ru, (struct job){.lines = true}, 0.5);
    option_row("Russian, `unit=char`", ru, (struct job){.characters = true}, 0.5);
    option_row("5,000 English words, `leftmost-longest`", en_list,
               (struct job){.flags = KMP_LEFTMOST_LONGEST}, 0);
    option_row("5,000 English words, `ignore_case`", en_list, caseless, 0);
    option_row("5,000 English words, `whole_word`", en_list, words, 0.7);
    option_row("5,000 English words of any length, `whole_word`",
               (struct job){.patterns = lists[4], .text = en_list.text}, words, 0.7);
    option_row("1,000 Russian words, `ignore_case`", ru_list, caseless, 0.6);
    option_row("1,000 Russian words, `whole_word`", ru_list, words, 0);
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        kmp_list_free(lists[i]);
}

static void compile_row(const char *name, kmp_list *patterns, const struct runner *peer) {
    struct job job = {.patterns = patterns, .text = text_start(text_named("english"), KIB)};
    struct entrant field[] = {{.runner = &run_libkmp, .job = job}, {.runner = peer, .job = job}};
    if (row_is_wanted(name)) {
        double ours = INFINITY, theirs = INFINITY;
        /* The best of a few, since the first also pays for fresh pages. */
        for (size_t round = 0; round < 3; round++) {
            race(field, peer ? 2 : 1);
            ours = fmin(ours, field[0].compile_seconds);
            theirs = fmin(theirs, field[1].compile_seconds);
        }
        printf("| %s | %.1f | %.1f | ", name, (double)field[0].bytes / MIB, ours * 1e3);
        if (peer)
            printf("%.1f | 5 times faster%s |\n", theirs * 1e3, verdict(theirs >= 5 * ours));
        else
            printf("| 0.5 s, 48 MiB%s |\n", verdict(ours < 0.5 && field[0].bytes <= 48 * MIB));
    }
    kmp_list_free(patterns);
}

void bench_compiling(void) {
    struct text words = text_named("words");
    heading("Compiling", "Patterns | MiB | libkmp, ms | Vectorscan, ms | Target");
    compile_row("1,000 words", patterns_from_lines(words, 1000, 1), &run_vectorscan);
    compile_row("10,000 words", patterns_from_lines(words, 10000, 1), &run_vectorscan);
    compile_row("50,000 words", patterns_from_lines(words, 50000, 1), &run_vectorscan);
    compile_row("1 MiB of random bytes", patterns_random(NULL, 1, MIB), NULL);
}
