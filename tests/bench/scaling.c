/* The rows for compiling very long lists: time and peak memory, from a million patterns to ten. */
#include <malloc.h>
#include <time.h>

#include "bench/bench.h"

enum { MOST_PEAK_RATIO = 3, MOST_SECONDS_PER_MILLION = 2, WINDOW = 40 };

static kmp_list *ukrainian_words(size_t count) {
    return patterns_from_lines(text_named("ukrainian-words"), count, 1);
}

static kmp_list *word_pairs(size_t count) {
    struct random random = {.state = count};
    kmp_list *words = patterns_from_lines(text_named("words"), SIZE_MAX, 1), *list = kmp_list_new();
    for (size_t i = 0; i < count; i++) {
        char pair[128], *end = pair;
        for (size_t taken = 0, size; taken < 2; taken++) {
            const void *word =
                kmp_list_get(words, random_below(&random, kmp_list_count(words)), &size);
            end = mempcpy(end, word, size);
            *end++ = ' ';
        }
        CHECK(kmp_list_add(list, pair, (size_t)(end - pair) - 1) == KMP_OK);
    }
    kmp_list_free(words);
    return list;
}

static kmp_list *random_words(size_t count) {
    return patterns_random("abcdefghijklmnopqrstuvwxyz", count, 10);
}

/* The compact layout's bad case: every state is some state's failure state. */
static kmp_list *windows(size_t count) {
    kmp_list *list = kmp_list_new();
    for (size_t i = 0; i < count; i++)
        CHECK(kmp_list_add(list, text_named("english").bytes + i, WINDOW) == KMP_OK);
    return list;
}

static const struct growing_list {
    const char *name;
    kmp_list *(*make)(size_t count);
    size_t count;
    bool has_time_target;
} growing_lists[] = {{"a million Ukrainian words", ukrainian_words, MILLION, true},
                     {"a million random words", random_words, MILLION, true},
                     {"three million random words", random_words, 3 * MILLION, true},
                     {"ten million random words", random_words, 10 * MILLION, true},
                     {"a million pairs of words", word_pairs, MILLION, true},
                     {"ten million pairs of words", word_pairs, 10 * MILLION, true},
                     {"a million overlapping slices of English", windows, MILLION, false}};

static uint64_t resident_bytes(const char *field) {
    char status[4096] = "";
    FILE *file = fopen("/proc/self/status", "r");
    CHECK(file && fread(status, 1, sizeof status - 1, file) > 0 && fclose(file) == 0);
    const char *line = strstr(status, field);
    CHECK(line != NULL);
    return strtoull(line + strlen(field), NULL, 10) * KIB;
}

/* Makes the peak start again from what is in use now. */
static void forget_peak(void) {
    malloc_trim(0);
    FILE *file = fopen("/proc/self/clear_refs", "w");
    CHECK(file && fputs("5", file) >= 0 && fclose(file) == 0);
}

/* As a file with a pattern to a line. */
static uint64_t list_size(const kmp_list *list) {
    uint64_t total = 0;
    for (size_t i = 0, size; kmp_list_get(list, i, &size); i++)
        total += size + 1;
    return total;
}

static void scaling_row(const struct growing_list *list) {
    kmp_list *patterns = list->make(list->count);
    forget_peak();
    uint64_t before = resident_bytes("VmRSS:");
    clock_t start = clock();
    void *matcher = run_libkmp.compile(&(struct job){.patterns = patterns});
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    uint64_t size = list_size(patterns), bytes = run_libkmp.bytes(matcher);
    uint64_t peak = resident_bytes("VmHWM:") - before + size;

    double ratio = (double)peak / (double)(size + bytes);
    double per_million = seconds * MILLION / (double)list->count;
    printf("| %s | %lu | %lu | %lu | %.2f | %.2f | %.2f | %d times", list->name, size / MIB,
           bytes / MIB, peak / MIB, ratio, seconds, per_million, MOST_PEAK_RATIO);
    if (list->has_time_target)
        printf(", %d s", MOST_SECONDS_PER_MILLION);
    printf("%s |\n", verdict(ratio <= MOST_PEAK_RATIO &&
                             (!list->has_time_target || per_million < MOST_SECONDS_PER_MILLION)));
    run_libkmp.free(matcher);
    kmp_list_free(patterns);
}

void bench_scaling(void) {
    heading("Compiling very long lists",
            "List | MiB | Compiled, MiB | Peak, MiB | Peak over both | "
            "Seconds | Per million | Target");
    for (size_t i = 0; i < COUNT_OF(growing_lists); i++)
        if (row_is_wanted(growing_lists[i].name))
            scaling_row(&growing_lists[i]);
}
