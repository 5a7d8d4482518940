/* Entries that stand for several strings, and maps: in every mode and reading, on every kernel and
 * under any cuts, the library agrees with the oracle. */
#include "core/entry_trial.h"
#include "core/force_compact.h"
#include "core/property.h"
#include "core/support.h"

struct attempt {
    const struct entry_trial *trial;
    const struct entry_matches *expected;
    uint64_t seed;
    kmp_matcher *entries, *phrases;
    kmp_kernel kernel;
    size_t seen;
};

static void expect(const struct attempt *attempt, bool holds, kmp_match got) {
    const struct entry_trial *trial = attempt->trial;
    if (holds)
        return;
    print_error("flags %u, syntax %d, fragments %u, base64 %d, map [%s] [%s], skip [%s], words "
                "[%s], text [%.200s]\n",
                trial->flags, (int)trial->syntax, trial->fragments, trial->in_base64,
                trial->map_from, trial->map_to, trial->skip_chars, trial->word_chars, trial->text);
    for (size_t i = 0; i < trial->entry_count; i++)
        print_error("entry [%s]\n", trial->entries[i]);
    for (size_t i = 0; i < trial->phrase_count; i++)
        print_error("phrase [%s]\n", trial->phrases[i]);
    struct expected_match wanted = {0};
    if (attempt->seen < attempt->expected->count)
        wanted = attempt->expected->each[attempt->seen];
    fail_msg("seed %lu: match %zu is %lu-%lu of %u, and should be %zu-%zu of %u", attempt->seed,
             attempt->seen, got.start, got.end, got.pattern, wanted.start, wanted.end,
             wanted.pattern);
}

static bool compare(void *user, const kmp_match *matches, const kmp_place *places, size_t count) {
    struct attempt *attempt = user;
    (void)places;
    for (size_t i = 0; i < count; i++, attempt->seen++) {
        expect(attempt, attempt->seen < attempt->expected->count, matches[i]);
        const struct expected_match *wanted = &attempt->expected->each[attempt->seen];
        expect(attempt,
               matches[i].start == wanted->start && matches[i].end == wanted->end &&
                   matches[i].pattern == wanted->pattern,
               matches[i]);
    }
    return true;
}

static kmp_matcher *compile(const struct entry_trial *trial, bool as_phrases) {
    kmp_options *options;
    assert_ok(kmp_options_new(trial->flags, NULL, 0, NULL, 0, &options));
    const uint64_t numbers[] = {trial->syntax, trial->fragments, trial->in_base64, 0, as_phrases};
    const char *strings[] = {trial->skip_chars, trial->word_chars, trial->map_from, trial->map_to};
    for (unsigned i = 0; i < COUNT_OF(numbers); i++)
        assert_ok(kmp_options_set(options, KMP_SYNTAX + i, numbers[i], NULL, 0));
    for (unsigned i = 0; i < COUNT_OF(strings); i++)
        assert_ok(kmp_options_set(options, KMP_SKIP_CHARS + i, 0, strings[i], strlen(strings[i])));
    kmp_list *list = kmp_list_new();
    for (size_t i = 0; i < (as_phrases ? trial->phrase_count : trial->entry_count); i++) {
        const char *entry = as_phrases ? trial->phrases[i] : trial->entries[i];
        assert_ok(kmp_list_add(list, entry, strlen(entry)));
    }
    kmp_matcher *matcher;
    assert_ok(kmp_compile_with(list, options, NULL, NULL, &matcher));
    kmp_list_free(list);
    kmp_options_free(options);
    return matcher;
}

static kmp_stream *open_stream(struct attempt *attempt, bool is_resumable) {
    kmp_stream *stream;
    assert_ok(kmp_stream_open(attempt->entries, compare, attempt, &stream));
    assert_ok(kmp_stream_set(stream, KMP_KERNEL, attempt->kernel));
    assert_ok(kmp_stream_set(stream, KMP_RESUMABLE, is_resumable));
    assert_ok(kmp_stream_set(stream, KMP_COUNTS, 1));
    if (attempt->phrases)
        assert_ok(kmp_stream_allow(stream, attempt->phrases));
    return stream;
}

static kmp_stream *resume_elsewhere(struct attempt *attempt, kmp_stream *stream) {
    uint8_t *cursor;
    size_t size;
    assert_ok(kmp_stream_save(stream, &cursor, &size));
    kmp_stream_close(stream);
    stream = open_stream(attempt, true);
    assert_ok(kmp_stream_restore(stream, cursor, size));
    free(cursor);
    return stream;
}

static void compare_counts(const struct attempt *attempt, const kmp_stream *stream) {
    uint64_t totals[2 * MOST_ENTRIES] = {0}, wanted[2 * MOST_ENTRIES] = {0};
    for (size_t i = 0; i < attempt->expected->count; i++)
        wanted[attempt->expected->each[i].pattern]++;
    assert_ok(kmp_stream_counts(stream, totals));
    assert_memory_equal(totals, wanted, sizeof totals);
}

static void search(struct attempt *attempt, enum cutting cutting, struct random *random) {
    const struct entry_trial *trial = attempt->trial;
    kmp_stream *stream = open_stream(attempt, cutting == CUT_WITH_CURSORS);
    attempt->seen = 0;
    for (size_t fed = 0, size; fed < trial->size; fed += size) {
        size = 1 + random_below(random, one_in(random, 2) ? trial->size / 2 + 1 : 5);
        size = cutting == CUT_NOWHERE ? trial->size : cutting == CUT_EVERY_BYTE ? 1 : size;
        size = min_u64(size, trial->size - fed);
        uint8_t *piece = memcpy(array_new(size, 1), trial->text + fed, size);
        assert_ok(kmp_stream_feed(stream, piece, size));
        free(piece);
        if (cutting == CUT_WITH_CURSORS)
            stream = resume_elsewhere(attempt, stream);
    }
    assert_ok(kmp_stream_finish(stream));
    expect(attempt, attempt->seen == attempt->expected->count, (kmp_match){0});
    if (cutting != CUT_WITH_CURSORS)
        compare_counts(attempt, stream);
    kmp_stream_close(stream);
}

/* Returns how many matches the trial has. */
static size_t try_seed(uint64_t seed, size_t size) {
    struct random random = {.state = seed};
    struct entry_trial trial = entry_trial_new(&random, size);
    struct entry_matches expected = entry_trial_answer(&trial);
    force_compact = one_in(&random, 2);
    struct attempt attempt = {.trial = &trial, .expected = &expected, .seed = seed};
    attempt.entries = compile(&trial, false);
    attempt.phrases = trial.phrase_count ? compile(&trial, true) : NULL;
    for (kmp_kernel kernel = KMP_KERNEL_PORTABLE; kernel <= KMP_KERNEL_NEON; kernel++) {
        attempt.kernel = kernel;
        for (enum cutting cutting = 0; kmp_kernel_runs(kernel) && cutting < CUTTINGS; cutting++)
            if (kernel == KMP_KERNEL_PORTABLE || cutting == CUT_NOWHERE)
                search(&attempt, cutting, &random);
    }
    kmp_matcher_release(attempt.entries);
    kmp_matcher_release(attempt.phrases);
    free(expected.each);
    free(trial.text);
    return expected.count;
}

static void try_seeds(uint64_t seeds, size_t size) {
    const char *factor = getenv("TEST_SEED_FACTOR");
    size_t matches = 0;
    for (uint64_t seed = 1; seed <= seeds * (factor ? strtoul(factor, NULL, 10) : 1); seed++)
        matches += try_seed(seed, size);
    assert_true(matches > seeds * size / 100);
}

TEST(short_texts) {
    try_seeds(4000, 40);
}

TEST(texts_for_the_readers_filter) {
    try_seeds(800, 400);
}

TEST(texts_of_several_blocks) {
    try_seeds(50, 40000);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(short_texts),
                                       cmocka_unit_test(texts_for_the_readers_filter),
                                       cmocka_unit_test(texts_of_several_blocks)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
