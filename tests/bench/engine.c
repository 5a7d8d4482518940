/* The rows of the engine benchmark, printed as Markdown.
 * Usage: engine TEXTS [SECTION...] [KERNEL] */
#include <math.h>

#include "bench/bench.h"

#define MADE_SIZE (4 * MIB)

static struct text english, chinese, russian, dna, logs, words;
static unsigned rows, misses;

static const char *verdict(bool met) {
    rows++;
    misses += !met;
    return met ? "" : " **missed**";
}

static void heading(const char *title, const char *columns) {
    printf("\n### %s\n\n| %s |\n|---", title, columns);
    for (; *columns; columns++)
        printf("%s", *columns == '|' ? "|--:" : "");
    printf("|\n");
}

/* Races libkmp against a peer, and a third runner if there is one. Frees the patterns. */
static double row(const char *name, kmp_list *patterns, struct job job, const struct runner *peer,
                  const struct runner *third, double target) {
    job.patterns = patterns;
    struct entrant field[] = {{.runner = &run_libkmp, .job = job},
                              {.runner = peer, .job = job},
                              {.runner = third, .job = job}};
    size_t count = third ? 3 : 2;
    race(field, count);
    printf("| %s | %lu |", name, field[0].tally.count);
    for (size_t i = 0; i < count; i++) {
        CHECK(field[i].tally.count == field[0].tally.count &&
              field[i].tally.ends == field[0].tally.ends);
        printf(" %.2f |", field[i].rate);
    }
    double ratio = field[0].rate / field[1].rate;
    printf(" %.2f | %g%s |\n", ratio, target, verdict(ratio >= target));
    kmp_list_free(patterns);
    return ratio;
}

static kmp_list *literal(const char *pattern) {
    return patterns_one(pattern, strlen(pattern));
}

/* The first `size` bytes of a text, with another byte at `wrong_at`. */
static kmp_list *spoiled_prefix(struct text text, size_t size, size_t wrong_at) {
    text.bytes[wrong_at] ^= 'a' ^ 'b';
    kmp_list *list = patterns_one(text.bytes, size);
    text.bytes[wrong_at] ^= 'a' ^ 'b';
    return list;
}

static void single(void) {
    static const size_t lengths[] = {1, 2, 3, 4, 8, 16, 32, 64, 256, 1000};
    const struct {
        const char *name;
        struct text text;
    } texts[] = {{"English", english}, {"Chinese", chinese}, {"Russian", russian}, {"logs", logs}};
    heading("One pattern",
            "Text, pattern bytes | Matches | libkmp | Vectorscan | memmem | Ratio | Target");
    double count = 1,
           sum = log(row("English, `Sherlock Holmes`", literal("Sherlock Holmes"),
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
    printf("| Geometric mean | | | | | %.2f | 1.3%s |\n", exp(sum / count),
           verdict(exp(sum / count) >= 1.3));
}

static void genome(void) {
    static const size_t lengths[] = {6, 12, 20, 100, 1000};
    heading("DNA", "Bases | Matches | libkmp | Vectorscan | memmem | Ratio | Target");
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        char name[64];
        (void)snprintf(name, sizeof name, "%zu", lengths[i]);
        row(name, patterns_one(dna.bytes + MIB, lengths[i]), (struct job){.text = dna},
            &run_vectorscan, &run_memmem, 3);
    }
}

static void lists(void) {
    static const size_t counts[] = {2, 8, 64, 1000, 10000, 50000};
    heading("Word lists on English", "Words | Matches | libkmp | Vectorscan | Ratio | Target");
    for (size_t i = 0; i < 2 * COUNT_OF(counts); i++) {
        size_t count = counts[i / 2];
        char name[64];
        (void)snprintf(name, sizeof name, "%zu, %s", count,
                       i % 2 ? "5 bytes or longer" : "any length");
        row(name, patterns_from_lines(words, count, i % 2 ? 5 : 1),
            (struct job){.text = {english.bytes, 16 * MIB}}, &run_vectorscan, NULL,
            count >= 10000 ? 1.5 : 1);
    }
}

static void periodic(void) {
    struct text run = text_repeating("a", MADE_SIZE), pairs = text_repeating("ab", MADE_SIZE);
    struct text sevens = text_repeating("aababba", MADE_SIZE);
    const struct {
        const char *name;
        struct text text;
        size_t size, wrong_at;
    } cases[] = {{"`aaaa…`, a³¹ b a³²", run, 64, 31},
                 {"`aaaa…`, b a²⁵⁵", run, 256, 0},
                 {"`abab…`, 64 bytes, wrong in the middle", pairs, 64, 31},
                 {"`abab…`, 256 bytes, wrong at 200", pairs, 256, 200},
                 {"period 7, 64 bytes, wrong at 40", sevens, 64, 40}};
    heading("Near misses in runs and periodic text",
            "Text, pattern | Matches | libkmp | Vectorscan | plain DFA | Ratio | Target");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        row(cases[i].name, spoiled_prefix(cases[i].text, cases[i].size, cases[i].wrong_at),
            (struct job){.text = cases[i].text}, &run_vectorscan, &run_plain_dfa, 10);
    free(run.bytes);
    free(pairs.bytes);
    free(sevens.bytes);
}

/* Frees the text too. */
static void against_dfa(const char *name, kmp_list *patterns, struct text text, double target) {
    row(name, patterns, (struct job){.text = text}, &run_plain_dfa, NULL, target);
    free(text.bytes);
}

static void near_misses_of(const char *name, kmp_list *patterns) {
    against_dfa(name, patterns, text_of_near_misses(patterns, MADE_SIZE), 2.5);
}

/* Near misses at a chosen spacing, to sit on either side of the point where the filter gives up. */
static void spaced_near_misses(size_t spacing) {
    kmp_list *patterns = patterns_random("abcdefghijklmnop", 64, 16);
    struct text text = text_of_near_misses(patterns, MADE_SIZE);
    struct random random = {.state = spacing};
    for (size_t at = 0, gap; at + 2 * spacing < text.size; at += gap + 24) {
        gap = random_below(&random, 2 * spacing);
        memset(text.bytes + at, ' ', gap);
    }
    char name[64];
    (void)snprintf(name, sizeof name, "64 patterns, a near miss about every %zu bytes",
                   spacing + 24);
    against_dfa(name, patterns, text, 2.5);
}

static void hostile(void) {
    heading("Text made to defeat the filters",
            "Work | Matches | libkmp | plain DFA | Ratio | Target");
    struct text text = text_fibonacci(MADE_SIZE);
    against_dfa("Fibonacci, 256 bytes, the last wrong", spoiled_prefix(text, 256, 255), text, 2.5);
    text = text_fibonacci(MADE_SIZE);
    against_dfa("Fibonacci, 32 bytes, one wrong", spoiled_prefix(text, 32, 20), text, 2.5);
    text = text_repeating("ab", MADE_SIZE);
    against_dfa("`abab…`, 256 bytes, the last wrong", spoiled_prefix(text, 256, 255), text, 2.5);
    text = text_repeating("ab", MADE_SIZE);
    kmp_list *pair = spoiled_prefix(text, 256, 255);
    CHECK(kmp_list_add(pair, "bababababababaa", 15) == KMP_OK);
    against_dfa("the same with a second pattern, so that only lanes help", pair, text, 2.5);
    against_dfa("random a and b, 64 bytes", patterns_random("ab", 1, 64),
                text_random("ab", MADE_SIZE), 2.5);
    near_misses_of("cut-off copies of 16 bytes", patterns_random("ab", 1, 16));
    near_misses_of("cut-off copies of 256 bytes", patterns_random("abcdefgh", 1, 256));
    near_misses_of("cut-off copies of 8 patterns", patterns_random("abcdefgh", 8, 16));
    near_misses_of("cut-off copies of 1,000 patterns", patterns_random("abcdefgh", 1000, 32));
    for (size_t spacing = 50; spacing <= 400; spacing *= 2)
        spaced_near_misses(spacing);
}

static void extremes(void) {
    heading("Extremes", "Work | Matches | libkmp | plain DFA | Ratio | Target");
    against_dfa("a match at every byte, `a`", literal("a"), text_repeating("a", MADE_SIZE), 0.8);
    against_dfa("a match at every byte, a¹⁶", literal("aaaaaaaaaaaaaaaa"),
                text_repeating("a", MADE_SIZE), 0.8);
    struct text text = text_repeating("a", 8 * MIB);
    against_dfa("1 MiB pattern, a run", spoiled_prefix(text, MIB, MIB - 1), text, 0.8);
    text = text_fibonacci(8 * MIB);
    against_dfa("1 MiB pattern, Fibonacci", spoiled_prefix(text, MIB, MIB - 1), text, 0.8);
    against_dfa("1 MiB pattern, random bytes", patterns_random(NULL, 1, MIB),
                text_random(NULL, 8 * MIB), 0.8);
    row("one-byte pieces, English", literal("Sherlock Holmes"),
        (struct job){.text = {english.bytes, MADE_SIZE}, .piece = 1}, &run_plain_dfa, NULL, 0.8);
}

static void option_row(const char *name, struct job plain, struct job with, double target) {
    with.patterns = plain.patterns;
    with.text = plain.text;
    struct entrant field[] = {{.runner = &run_libkmp, .job = with},
                              {.runner = &run_libkmp, .job = plain}};
    race(field, 2);
    double ratio = field[0].rate / field[1].rate;
    printf("| %s | %.2f | %.2f | %.2f | ", name, field[0].rate, field[1].rate, ratio);
    if (target > 0)
        printf("%g%s |\n", target, verdict(ratio >= target));
    else if (target < 0)
        printf("%g GB/s%s |\n", -target, verdict(field[0].rate >= -target));
    else
        printf("|\n");
}

static void options(void) {
    kmp_list *phrase = literal("Sherlock Holmes"), *russian_phrase = literal("Шерлок Холмс");
    kmp_list *list = patterns_from_lines(words, 10000, 5);
    struct job en = {.patterns = phrase, .text = english},
               ru = {.patterns = russian_phrase, .text = russian};
    struct job many = {.patterns = list, .text = {english.bytes, 16 * MIB}};
    heading("Options", "Work | With | Without | Ratio | Target");
    option_row("English, `ignore_case`", en, (struct job){.flags = KMP_IGNORE_CASE}, 0.6);
    option_row("English, `lines`", en, (struct job){.lines = true}, 0.5);
    option_row("English, `unit=char`", en, (struct job){.characters = true}, 0.5);
    option_row("English, `whole_word`", en, (struct job){.flags = KMP_WHOLE_WORD}, 0);
    option_row("Russian, `ignore_case`", ru, (struct job){.flags = KMP_IGNORE_CASE}, -1);
    option_row("Russian, `lines`", ru, (struct job){.lines = true}, 0.5);
    option_row("Russian, `unit=char`", ru, (struct job){.characters = true}, 0.5);
    option_row("10,000 words, `leftmost-longest`", many,
               (struct job){.flags = KMP_LEFTMOST_LONGEST}, 0);
    option_row("10,000 words, `whole_word`", many, (struct job){.flags = KMP_WHOLE_WORD}, 0);
    kmp_list_free(phrase);
    kmp_list_free(russian_phrase);
    kmp_list_free(list);
}

static void leftmost(void) {
    struct text run = text_repeating("a", MADE_SIZE);
    kmp_list *shallow = spoiled_prefix(run, 3, 2), *deep = spoiled_prefix(run, 4097, 4096);
    CHECK(kmp_list_add(shallow, "a", 1) == KMP_OK && kmp_list_add(deep, "a", 1) == KMP_OK);
    struct entrant field[] = {
        {.runner = &run_libkmp, .job = {shallow, run, .flags = KMP_LEFTMOST_LONGEST}},
        {.runner = &run_libkmp, .job = {deep, run, .flags = KMP_LEFTMOST_LONGEST}}};
    race(field, 2);
    heading("Leftmost-longest on a run of a", "Patterns | Matches | libkmp");
    printf("| a, aab | %lu | %.2f |\n", field[0].tally.count, field[0].rate);
    printf("| a, a⁴⁰⁹⁶b | %lu | %.2f |\n", field[1].tally.count, field[1].rate);
    kmp_list_free(shallow);
    kmp_list_free(deep);
    free(run.bytes);
}

static bool note_size(void *size, uint64_t bytes) {
    *(uint64_t *)size = bytes;
    return false;
}

/* With `most_seconds` of 0, the target is five times Vectorscan's speed. */
static void compile_row(const char *name, kmp_list *patterns, double most_seconds,
                        uint64_t most_bytes) {
    struct job job = {.patterns = patterns};
    uint64_t bytes = 0;
    kmp_matcher *none;
    CHECK(kmp_compile(patterns, 0, note_size, &bytes, &none) == KMP_ERR_REFUSED);
    double seconds = median_compile_seconds(&run_libkmp, &job);
    printf("| %s | %.1f | %.1f | ", name, (double)bytes / MIB, seconds * 1e3);
    if (most_seconds > 0) {
        printf("| %g s, %lu MiB%s |\n", most_seconds, most_bytes / MIB,
               verdict(seconds < most_seconds && bytes <= most_bytes));
    } else {
        double peer = median_compile_seconds(&run_vectorscan, &job);
        printf("%.1f | 5 times faster%s |\n", peer * 1e3, verdict(peer >= 5 * seconds));
    }
    kmp_list_free(patterns);
}

static void compiling(void) {
    heading("Compiling", "Patterns | MiB | libkmp, ms | Vectorscan, ms | Target");
    compile_row("1,000 words", patterns_from_lines(words, 1000, 1), 0, 0);
    compile_row("10,000 words", patterns_from_lines(words, 10000, 1), 0, 0);
    compile_row("50,000 words", patterns_from_lines(words, 50000, 1), 0, 0);
    compile_row("all of wamerican", patterns_from_lines(words, SIZE_MAX, 1), 0.5, 512 * MIB);
    compile_row("100,000 SHA-256 in hex", patterns_random("0123456789abcdef", 100000, 64), 5,
                512 * MIB);
    compile_row("1 MiB of random bytes", patterns_random(NULL, 1, MIB), 0.5, 48 * MIB);
}

static bool is_named(const char *name, int argc, char **argv) {
    for (int i = 2; i < argc; i++)
        if (strcmp(argv[i], name) == 0)
            return true;
    return false;
}

int main(int argc, char **argv) {
    static const char *const kernels[] = {"auto", "portable", "sse", "avx2", "avx512", "neon"};
    static const struct {
        const char *name;
        void (*run)(void);
    } sections[] = {{"single", single},     {"dna", genome},        {"lists", lists},
                    {"periodic", periodic}, {"hostile", hostile},   {"extremes", extremes},
                    {"options", options},   {"leftmost", leftmost}, {"compiling", compiling}};
    CHECK(argc >= 2 && setvbuf(stdout, NULL, _IOLBF, 0) == 0);
    english = text_read(argv[1], "english");
    chinese = text_read(argv[1], "chinese");
    russian = text_read(argv[1], "russian");
    dna = text_read(argv[1], "dna");
    words = text_read(argv[1], "words");
    logs = text_of_logs(16 * MIB);
    for (size_t i = 0; i < COUNT_OF(kernels); i++)
        if (is_named(kernels[i], argc, argv))
            bench_kernel = (kmp_kernel)i;
    bool all = argc == 2 + (bench_kernel != KMP_KERNEL_AUTO);
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        if (all || is_named(sections[i].name, argc, argv))
            sections[i].run();
    printf("\nRates are GB/s. %u of %u targets met.\n", rows - misses, rows);
    return 0;
}
