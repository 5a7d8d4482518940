/* The rows whose texts are made to be slow. */
#include "bench/bench.h"

#define MADE_SIZE (4 * MIB)

/* The first `size` bytes of a text, with another byte at `wrong_at`. */
static kmp_list *spoiled_prefix(struct text text, size_t size, size_t wrong_at) {
    text.bytes[wrong_at] ^= 'a' ^ 'b';
    kmp_list *list = patterns_one(text.bytes, size);
    text.bytes[wrong_at] ^= 'a' ^ 'b';
    return list;
}

void bench_periodic(void) {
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

void bench_hostile(void) {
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

void bench_extremes(void) {
    heading("Extremes", "Work | Matches | libkmp | plain DFA | Ratio | Target");
    against_dfa("a match at every byte, `a`", patterns_literal("a"), text_repeating("a", MADE_SIZE),
                0.8);
    against_dfa("a match at every byte, a¹⁶", patterns_literal("aaaaaaaaaaaaaaaa"),
                text_repeating("a", MADE_SIZE), 0.8);
    struct text text = text_repeating("a", 8 * MIB);
    against_dfa("1 MiB pattern, a run", spoiled_prefix(text, MIB, MIB - 1), text, 0.8);
    text = text_fibonacci(8 * MIB);
    against_dfa("1 MiB pattern, Fibonacci", spoiled_prefix(text, MIB, MIB - 1), text, 0.8);
    against_dfa("1 MiB pattern, random bytes", patterns_random(NULL, 1, MIB),
                text_random(NULL, 8 * MIB), 0.8);
    row("one-byte pieces, English", patterns_literal("Sherlock Holmes"),
        (struct job){.text = text_start(text_named("english"), MADE_SIZE), .piece = 1},
        &run_plain_dfa, NULL, 0.8);
}

void bench_leftmost(void) {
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
