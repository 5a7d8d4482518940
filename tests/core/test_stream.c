/* The edges of kmp.h that random scenarios do not reach. */
#include "core/support.h"
#include "random.h"

static bool keep_last(void *last, const kmp_match *matches, const kmp_place *places, size_t count) {
    (void)places;
    *(kmp_match *)last = matches[count - 1];
    return matches[count - 1].pattern == 0;
}

static kmp_stream *recording_stream(const kmp_list *list, kmp_match *last) {
    kmp_matcher *matcher;
    kmp_stream *stream;
    assert_ok(kmp_compile(list, 0, NULL, NULL, &matcher));
    assert_ok(kmp_stream_open(matcher, keep_last, last, &stream));
    kmp_matcher_release(matcher);
    return stream;
}

TEST(bad_arguments_are_named) {
    kmp_list *empty = kmp_list_new(), *with_empty = list_of("a||b"), *fine = list_of("a");
    kmp_matcher *matcher;
    assert_int_equal(kmp_compile(empty, 0, NULL, NULL, &matcher), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_compile(with_empty, 0, NULL, NULL, &matcher), KMP_ERR_ARGUMENT);
    assert_int_equal(
        kmp_compile(fine, KMP_LEFTMOST_FIRST | KMP_LEFTMOST_LONGEST, NULL, NULL, &matcher),
        KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_compile(fine, 1U << 30, NULL, NULL, &matcher), KMP_ERR_ARGUMENT);
    kmp_stream *stream = stream_of("a", 0);
    uint8_t *cursor;
    size_t size;
    assert_int_equal(kmp_stream_set(stream, KMP_CONTEXT, KMP_MAX_CONTEXT + 1), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_stream_save(stream, &cursor, &size), KMP_ERR_ARGUMENT);
    assert_ok(kmp_stream_finish(stream));
    assert_int_equal(kmp_stream_set(stream, KMP_LINES, 1), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_stream_feed(stream, "b", 1), KMP_ERR_ARGUMENT);
    kmp_stream_close(stream);
    kmp_list_free(empty);
    kmp_list_free(with_empty);
    kmp_list_free(fine);
}

TEST(a_stop_sticks) {
    kmp_list *list = list_of("a|b");
    kmp_match last;
    kmp_stream *stream = recording_stream(list, &last);
    assert_int_equal(kmp_stream_feed(stream, "b", 1), KMP_ERR_STOPPED);
    assert_int_equal(kmp_stream_feed(stream, "a", 1), KMP_ERR_STOPPED);
    assert_int_equal(kmp_stream_finish(stream), KMP_ERR_STOPPED);
    assert_int_equal(last.end, 1);
    kmp_stream_close(stream);
    kmp_list_free(list);
}

TEST(offsets_go_past_32_bits) {
    kmp_list *list = list_of("needle");
    kmp_match last = {0};
    kmp_stream *stream = recording_stream(list, &last);
    uint8_t *zeros = zeroed(MIB, 1);
    for (int i = 0; i <= 4096; i++)
        assert_ok(kmp_stream_feed(stream, zeros, MIB));
    assert_ok(kmp_stream_feed(stream, "a needle", 8));
    assert_int_equal(last.start, 4097 * MIB + 2);
    free(zeros);
    kmp_stream_close(stream);
    kmp_list_free(list);
}

static bool at_most_48_mib(void *user, uint64_t bytes) {
    (void)user;
    return bytes <= 48 * MIB;
}

/* Random bytes; a run; and the ruler sequence, whose states have the most edges. */
TEST(patterns_of_a_mebibyte_are_found_within_48_mib) {
    uint8_t *pattern = zeroed(MIB, 1);
    struct random random = {.state = 1};
    for (int kind = 0; kind < 3; kind++) {
        for (size_t i = 0; i < MIB; i++)
            pattern[i] = (uint8_t)(kind == 0   ? random_below(&random, 256)
                                   : kind == 1 ? 'a'
                                               : (size_t)__builtin_ctzll(i + 1));
        kmp_list *list = kmp_list_new();
        kmp_matcher *matcher;
        kmp_stream *stream;
        assert_ok(kmp_list_add(list, pattern, MIB));
        assert_ok(kmp_compile(list, 0, at_most_48_mib, NULL, &matcher));
        assert_ok(kmp_stream_open(matcher, NULL, NULL, &stream));
        assert_ok(kmp_stream_feed(stream, pattern, MIB - 1));
        assert_ok(kmp_stream_feed(stream, pattern, MIB));
        assert_int_equal(kmp_stream_count(stream), kind == 1 ? MIB : 1);
        kmp_stream_close(stream);
        kmp_matcher_release(matcher);
        kmp_list_free(list);
    }
    free(pattern);
}

/* Walking each chain would take 10^11 steps. */
TEST(counting_does_not_walk_the_matches) {
    enum { COPIES = 100000 };
    char *joined = zeroed(COPIES, 2), *run = memset(zeroed(MIB, 1), 'a', MIB);
    for (size_t i = 0; i < 2 * COPIES - 1; i++)
        joined[i] = "a|"[i % 2];
    assert_int_equal(count_in(joined, 0, run), COPIES * MIB);
    free(joined);
    free(run);
}

static kmp_status restore_into(const char *joined, kmp_unit unit, const uint8_t *cursor,
                               size_t size) {
    kmp_stream *stream = stream_of(joined, 0);
    assert_ok(kmp_stream_set(stream, KMP_RESUMABLE, 1));
    assert_ok(kmp_stream_set(stream, KMP_UNIT, unit));
    kmp_status status = kmp_stream_restore(stream, cursor, size);
    kmp_stream_close(stream);
    return status;
}

TEST(every_change_to_a_cursor_is_noticed) {
    kmp_stream *stream = stream_of("secret", 0);
    uint8_t *cursor;
    size_t size;
    assert_ok(kmp_stream_set(stream, KMP_RESUMABLE, 1));
    assert_ok(kmp_stream_feed(stream, "my sec", 6));
    assert_ok(kmp_stream_save(stream, &cursor, &size));
    assert_ok(restore_into("secret", KMP_UNIT_BYTE, cursor, size));
    assert_int_equal(restore_into("secrets", KMP_UNIT_BYTE, cursor, size), KMP_ERR_CURSOR_FOREIGN);
    assert_int_equal(restore_into("secret", KMP_UNIT_CHAR, cursor, size), KMP_ERR_CURSOR_FOREIGN);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        assert_int_equal(restore_into("secret", KMP_UNIT_BYTE, cursor, bit / 8),
                         KMP_ERR_CURSOR_DAMAGED);
        cursor[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_int_equal(restore_into("secret", KMP_UNIT_BYTE, cursor, size),
                         KMP_ERR_CURSOR_DAMAGED);
        cursor[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
    free(cursor);
    kmp_stream_close(stream);
}

TEST(a_reset_clears_an_error) {
    kmp_list *list = list_of("a|b");
    kmp_match last;
    kmp_stream *stream = recording_stream(list, &last);
    assert_int_equal(kmp_stream_feed(stream, "b", 1), KMP_ERR_STOPPED);
    kmp_stream_reset(stream);
    assert_ok(kmp_stream_feed(stream, "--a", 3));
    assert_int_equal(last.end, 3);
    assert_int_equal(kmp_stream_count(stream), 1);
    kmp_stream_close(stream);
    kmp_list_free(list);
}

TEST(a_tally_holds_only_the_patterns_that_occurred) {
    enum { PATTERNS = 20000 };
    char *joined = zeroed(PATTERNS, 8), *end = joined;
    for (int i = 0; i < PATTERNS; i++)
        end += sprintf(end, i ? "|<%d>" : "<%d>", i);
    kmp_stream *stream = stream_of(joined, 0);
    const kmp_total *totals;
    size_t count;
    assert_int_equal(kmp_stream_tally(stream, &totals, &count), KMP_ERR_ARGUMENT);
    assert_ok(kmp_stream_set(stream, KMP_COUNTS, 1));
    assert_ok(kmp_stream_feed(stream, "<3><19999><3615><19999>", 23));
    assert_ok(kmp_stream_tally(stream, &totals, &count));
    assert_int_equal(count, 3);
    assert_true(totals[0].pattern == 19999 && totals[0].count == 2);
    assert_true(totals[1].pattern == 3 && totals[2].pattern == 3615);
    assert_true(kmp_stream_memory(stream) < PATTERNS);
    kmp_stream_close(stream);
    free(joined);
}

TEST(a_matcher_and_a_list_tell_their_facts) {
    kmp_list *list = list_of("h\u00E9");
    kmp_matcher *matcher;
    size_t size;
    assert_memory_equal(kmp_list_wire(list, &size), "\3\0\0\0h\u00E9", 7);
    assert_int_equal(size, 7);
    assert_int_equal(kmp_list_read(list, KMP_LIST_LONGEST), 3);
    assert_ok(kmp_compile(list, KMP_IGNORE_CASE, NULL, NULL, &matcher));
    kmp_matcher_release(kmp_matcher_retain(matcher));
    assert_memory_equal(kmp_matcher_only_pattern(matcher, &size), "h\u00E9", 3);
    assert_int_equal(kmp_matcher_read(matcher, KMP_MATCHER_PATTERNS), 1);
    assert_int_equal(kmp_matcher_read(matcher, KMP_MATCHER_LONGEST), size);
    assert_false(kmp_matcher_read(matcher, KMP_MATCHER_IS_ASCII));
    assert_false(kmp_matcher_read(matcher, KMP_MATCHER_HAS_NUL));
    kmp_matcher_release(matcher);
    kmp_list_free(list);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_arguments_are_named),
        cmocka_unit_test(a_stop_sticks),
        cmocka_unit_test(a_reset_clears_an_error),
        cmocka_unit_test(a_tally_holds_only_the_patterns_that_occurred),
        cmocka_unit_test(a_matcher_and_a_list_tell_their_facts),
        cmocka_unit_test(offsets_go_past_32_bits),
        cmocka_unit_test(patterns_of_a_mebibyte_are_found_within_48_mib),
        cmocka_unit_test(counting_does_not_walk_the_matches),
        cmocka_unit_test(every_change_to_a_cursor_is_noticed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
