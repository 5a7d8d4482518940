/* Short texts: the padded copy for one, and the twin for many. */
#include "core/mixed_lists.h"
#include "core/property.h"
#include "core/short_texts.h"
#include "core/support.h"
#include "failing_allocator.h"
#include "stream/stream.h"

TEST(texts_that_are_cut_anywhere_agree_with_the_oracle) {
    static const unsigned seeds[SHAPES] = {
        [SHAPE_SMALL] = 1000,     [SHAPE_LONG_TEXT] = 25, [SHAPE_MANY] = 60,
        [SHAPE_LONG_PATTERN] = 3, [SHAPE_LOOSE] = 800,    [SHAPE_LOOSE_TEXT] = 10,
        [SHAPE_MERGED] = 300,     [SHAPE_MERGED_TEXT] = 3};
    /* Few parts are long enough to hold a packed pattern. */
    for (enum shape shape = 0; shape < SHAPES; shape++)
        assert_true(check_cut_up_seeds(shape, seeds[shape]) > 0 || shape == SHAPE_LONG_PATTERN);
}

TEST(every_sieve_runs_to_the_end_of_a_text) {
    size_t matches = 0;
    for (uint64_t seed = 1; seed <= 80; seed++) {
        struct random random = {.state = seed};
        matches += check_cut_up(mixed_list(&random), &random);
    }
    assert_true(matches > 2000);
}

static struct scenario plain_scenario(kmp_list *patterns, unsigned flags, size_t size) {
    return (struct scenario){.patterns = patterns,
                             .text = zeroed(size + 1, 1),
                             .size = size,
                             .flags = flags,
                             .context = -1,
                             .limit = UINT64_MAX};
}

/* Texts of each length end at a guard page, with as much of a pattern as fits. */
static void check_every_length(kmp_list *patterns, unsigned flags, struct random *random) {
    enum { LENGTHS = 4 * CHUNK + 4 };
    size_t sizes[LENGTHS], count = kmp_list_count(patterns);
    struct scenario scenario = plain_scenario(patterns, flags, LENGTHS * (LENGTHS - 1) / 2);
    memset(scenario.text, ' ', scenario.size);
    for (size_t length = 0, end = 0, size; length < LENGTHS; end += ++length) {
        const void *pattern = kmp_list_get(patterns, random_below(random, count), &size);
        memcpy(scenario.text + end - min_u64(size, length), pattern, min_u64(size, length));
        sizes[length] = length;
    }
    assert_true(check_texts(&scenario, sizes, LENGTHS, random) > LENGTHS / 2);
    scenario_free(&scenario);
}

TEST(no_kernel_reads_past_a_text_of_any_length) {
    static const size_t counts[] = {1, 4, 60, 600}, sizes[] = {1, 3, 8, 15, 40, 70};
    struct random random = {.state = 1};
    for (size_t i = 0; i < COUNT_OF(counts) * COUNT_OF(sizes); i++) {
        kmp_list *patterns = kmp_list_new();
        add_random(patterns, &random, hex, counts[i / COUNT_OF(sizes)], sizes[i % COUNT_OF(sizes)],
                   1);
        check_every_length(patterns, i % 5 == 4 ? KMP_IGNORE_CASE | KMP_WHOLE_WORD : 0, &random);
    }
}

/* Searches `times` copies of a text of `size` bytes, and frees the scenario. */
static size_t check_copies(struct scenario scenario, const void *text, size_t size) {
    size_t times = scenario.size / size, *sizes = zeroed(times, sizeof *sizes);
    for (size_t i = 0; i < times; i++)
        memcpy(scenario.text + i * size, text, sizes[i] = size);
    size_t matches = check_texts(&scenario, sizes, times, &(struct random){.state = 1});
    free(sizes);
    scenario_free(&scenario);
    return matches;
}

static const char controls[] = "\x0E\x0F\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1A";

TEST(a_character_that_a_list_cares_for_is_no_barrier) {
    for (size_t used = 1; used < sizeof controls; used++) {
        char some[sizeof controls] = "";
        memcpy(some, controls, used);
        struct scenario held = plain_scenario(list_of("b"), 0, 20);
        for (size_t i = 0; i < used; i++)
            assert_ok(kmp_list_add(held.patterns, (char[]){'a', some[i], 'b'}, 3));
        assert_int_equal(check_copies(held, "ba", 2), 10);

        struct scenario skipped = plain_scenario(list_of("ab|b"), 0, 20);
        skipped.skip_chars = some;
        assert_int_equal(check_copies(skipped, "ba", 2), 10);

        for (unsigned loose = 0; loose <= KMP_NFC; loose += KMP_NFC) {
            struct scenario in_word = plain_scenario(list_of("ba"), KMP_WHOLE_WORD | loose, 20);
            in_word.word_chars = some;
            assert_int_equal(check_copies(in_word, "ba", 2), 10);
        }
    }
}

TEST(matches_too_dense_to_keep_are_found_text_by_text) {
    static const char text[] = "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa";
    for (uint64_t limit = 3; limit < 1000; limit *= 100) {
        struct scenario scenario =
            plain_scenario(list_of("a|aa|aaa|aaaa|a"), 0, 700 * (sizeof text - 1));
        scenario.limit = limit;
        assert_int_equal(check_copies(scenario, text, sizeof text - 1),
                         700 * (50 + 49 + 48 + 47 + 50));
    }
}

TEST(cyrillic_capitals_are_folded_wherever_they_stand) {
    struct random random = {.state = 1};
    for (size_t size = 120; size < 40000; size += size < 270 ? 1 : 16001) {
        struct scenario scenario = plain_scenario(kmp_list_new(), KMP_IGNORE_CASE, size);
        uint8_t letter[UTF8_MAX];
        for (uint32_t code = 0x430; code < 0x462; code++)
            assert_ok(kmp_list_add(scenario.patterns, letter, utf8_encode(code, letter)));
        for (size_t at = 0, length; at < size; at += length) {
            length = utf8_encode(
                one_in(&random, 9) ? ' ' : 0x400 + (uint32_t)random_below(&random, 0x62), letter);
            length = min_u64(one_in(&random, 30) ? 1 : length, size - at);
            memcpy(scenario.text + at, letter, length);
        }
        assert_true(check_texts(&scenario, &size, 1, &random) > size / 4);
        scenario_free(&scenario);
    }
}

/* ---- Callbacks, options and errors ---- */

static const kmp_text pets[] = {{"a cat", 5}, {NULL, 0},           {"ca", 2},
                                {"t", 1},     {"cats, a cat", 11}, {"dog", 3}};

struct notes {
    kmp_stream *stream;
    char seen[64];
    size_t stop_at;
};

static bool note_end(void *user, size_t index) {
    struct notes *notes = user;
    uint64_t count = kmp_stream_count(notes->stream);
    if (count)
        (void)sprintf(strchr(notes->seen, 0), "%zu:%u ", index, (unsigned)count);
    return index != notes->stop_at;
}

static kmp_matcher *matcher_of(const char *joined) {
    kmp_list *list = list_of(joined);
    kmp_matcher *matcher;
    assert_ok(kmp_compile(list, 0, NULL, NULL, &matcher));
    kmp_list_free(list);
    return matcher;
}

static void open_notes(struct notes *notes, const char *joined) {
    kmp_matcher *matcher = matcher_of(joined);
    notes->stop_at = SIZE_MAX;
    assert_ok(kmp_stream_open(matcher, NULL, notes, &notes->stream));
    kmp_matcher_release(matcher);
}

static kmp_status search_pets(struct notes *notes) {
    notes->seen[0] = 0;
    return kmp_stream_search_many(notes->stream, pets, COUNT_OF(pets), NULL, note_end);
}

static void expect_pets(struct notes *notes, const char *expected) {
    assert_ok(search_pets(notes));
    assert_string_equal(notes->seen, expected);
}

TEST(options_may_change_between_calls) {
    struct notes notes;
    kmp_matcher *more = matcher_of("dog|cats");
    open_notes(&notes, "cat");
    expect_pets(&notes, "0:1 4:2 ");
    assert_non_null(notes.stream->twin->stream);
    assert_ok(kmp_stream_add(notes.stream, more));
    expect_pets(&notes, "0:1 4:3 5:1 ");
    assert_ok(kmp_stream_set(notes.stream, KMP_MODE, KMP_LEFTMOST_LONGEST));
    expect_pets(&notes, "0:1 4:2 5:1 ");
    kmp_matcher_release(more);
    kmp_stream_close(notes.stream);
}

static uint64_t count_again(kmp_stream *stream, const char *text) {
    assert_ok(kmp_stream_feed(stream, text, strlen(text)));
    assert_ok(kmp_stream_finish(stream));
    assert_int_equal(kmp_stream_feed(stream, text, 1), KMP_ERR_ARGUMENT);
    uint64_t count = kmp_stream_count(stream);
    kmp_stream_reset(stream);
    return count;
}

TEST(options_may_change_between_single_texts) {
    kmp_stream *stream = stream_of("cat|cats", 0);
    kmp_matcher *more = matcher_of("dog");
    for (size_t i = 0; i < 2; i++)
        assert_int_equal(count_again(stream, "cats and dogs"), 2);
    assert_non_null(stream->short_text);
    assert_ok(kmp_stream_set(stream, KMP_MODE, KMP_LEFTMOST_LONGEST));
    assert_int_equal(count_again(stream, "cats and dogs"), 1);
    assert_ok(kmp_stream_set(stream, KMP_MODE, 0));
    assert_int_equal(count_again(stream, "cats and dogs"), 2);
    assert_ok(kmp_stream_add(stream, more));
    assert_int_equal(count_again(stream, "cats and dogs"), 3);
    kmp_matcher_release(more);
    kmp_stream_close(stream);
}

TEST(a_callback_stops_the_call) {
    struct notes notes;
    open_notes(&notes, "cat");
    notes.stop_at = 0;
    assert_int_equal(search_pets(&notes), KMP_ERR_STOPPED);
    assert_string_equal(notes.seen, "0:1 ");
    assert_int_equal(kmp_stream_feed(notes.stream, "cat", 3), KMP_ERR_STOPPED);
    notes.stop_at = SIZE_MAX;
    expect_pets(&notes, "0:1 4:2 ");
    kmp_stream_close(notes.stream);
}

TEST(every_failed_allocation_is_reported_and_leaves_the_stream_usable) {
    kmp_matcher *more = matcher_of("dog");
    kmp_status status = KMP_ERR_MEMORY;
    for (long nth = 1; status != KMP_OK; nth++) {
        struct notes notes;
        open_notes(&notes, "cat");
        assert_ok(kmp_stream_add(notes.stream, more));
        assert_ok(kmp_stream_set(notes.stream, KMP_COUNTS, 1));
        assert_ok(kmp_stream_set(notes.stream, KMP_LINES, 1));
        *allocation_countdown = nth;
        status = search_pets(&notes);
        bool has_failed = atomic_exchange(allocation_countdown, 0) <= 0;
        assert_int_equal(status, has_failed ? KMP_ERR_MEMORY : KMP_OK);
        expect_pets(&notes, "0:1 4:2 5:1 ");
        kmp_stream_close(notes.stream);
    }
    kmp_matcher_release(more);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(texts_that_are_cut_anywhere_agree_with_the_oracle),
        cmocka_unit_test(every_sieve_runs_to_the_end_of_a_text),
        cmocka_unit_test(no_kernel_reads_past_a_text_of_any_length),
        cmocka_unit_test(a_character_that_a_list_cares_for_is_no_barrier),
        cmocka_unit_test(matches_too_dense_to_keep_are_found_text_by_text),
        cmocka_unit_test(cyrillic_capitals_are_folded_wherever_they_stand),
        cmocka_unit_test(options_may_change_between_calls),
        cmocka_unit_test(options_may_change_between_single_texts),
        cmocka_unit_test(a_callback_stops_the_call),
        cmocka_unit_test(every_failed_allocation_is_reported_and_leaves_the_stream_usable)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
