/* TEST_SEED_FACTOR=100 in the environment tries a hundred times as many seeds. */
#include "core/property.h"
#include "core/support.h"
#include "failing_allocator.h"

TEST(small_searches_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_SMALL, 4000) > 10000);
}

TEST(long_texts_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_LONG_TEXT, 120) > 10000);
}

TEST(long_lists_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_MANY, 300) > 10000);
}

TEST(packed_patterns_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_LONG_PATTERN, 30) > 10);
}

TEST(loose_searches_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_LOOSE, 4000) > 10000);
}

TEST(long_loose_texts_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_LOOSE_TEXT, 60) > 10000);
}

/* ---- Cases that chance would hardly hit ---- */

static char *repeat(char *out, const char *unit, size_t times) {
    while (times--)
        out = stpcpy(out, unit);
    return out;
}

static size_t check_case(const char *joined, unsigned flags, const char *text) {
    struct scenario scenario = {.patterns = list_of(joined),
                                .text = (uint8_t *)strdup(text),
                                .size = strlen(text),
                                .flags = flags,
                                .unit = KMP_UNIT_CHAR,
                                .lines = true,
                                .context = -1,
                                .limit = UINT64_MAX};
    return check_scenario(scenario, &(struct random){.state = 1});
}

TEST(a_packed_pattern_that_overlaps_itself) {
    static char pattern[40000], text[80000];
    char unit[100] = "";
    for (size_t i = 0; i < 90; i++)
        unit[i] = (char)('!' + i);
    repeat(pattern, unit, 400);
    repeat(text, unit, 820);
    assert_int_equal(check_case(pattern, 0, text), 421);
    assert_int_equal(check_case(pattern, KMP_LEFTMOST_LONGEST, text), 2);
}

TEST(a_start_far_behind_the_match_before_it) {
    static char patterns[4000], text[4000];
    repeat(repeat(patterns, "\u00E9\nx", 700), "|x", 1);
    repeat(text, "\u00E9\nx", 900);
    assert_int_equal(check_case(patterns, 0, text), 201 + 900);
}

TEST(a_long_character_at_every_place_among_short_ones) {
    static char text[8000];
    for (size_t before = 900; before < 1100; before++) {
        char *end = repeat(repeat(text, "-", before % 2), "\u044F", before / 2);
        repeat(repeat(repeat(end, "\U0001F600", 1), "\u044F", 1200), "x", 1);
        assert_int_equal(check_case("x", 0, text), 1);
    }
}

/* ---- Failing allocations ---- */

static long fail_each_allocation(uint64_t seed, enum shape shape) {
    struct scenario scenario = scenario_new(&(struct random){.state = seed}, shape);
    struct oracle oracle = oracle_new(&scenario);
    long nth = 1;
    for (;; nth++) {
        *allocation_countdown = nth;
        kmp_status status =
            run_scenario(&oracle, KMP_KERNEL_AUTO, seed % 2 ? CUT_WITH_CURSORS : CUT_AT_RANDOM,
                         &(struct random){.state = seed});
        if (atomic_exchange(allocation_countdown, 0) > 0) {
            assert_ok(status);
            break;
        }
        assert_int_equal(status, KMP_ERR_MEMORY);
    }
    oracle_free(&oracle);
    scenario_free(&scenario);
    return nth - 1;
}

TEST(every_failed_allocation_is_reported) {
    for (uint64_t seed = 1; seed <= 200; seed++)
        assert_true(fail_each_allocation(seed, seed % 5 ? SHAPE_SMALL : SHAPE_MANY) > 5);
    for (uint64_t seed = 1; seed <= 150; seed++)
        assert_true(fail_each_allocation(seed, SHAPE_LOOSE) > 5);
    for (uint64_t seed = 1; seed <= 25; seed++)
        assert_true(fail_each_allocation(seed, SHAPE_MERGED) > 5);
    assert_true(fail_each_allocation(2, SHAPE_LONG_PATTERN) > 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_searches_agree_with_the_oracle),
        cmocka_unit_test(long_texts_agree_with_the_oracle),
        cmocka_unit_test(long_lists_agree_with_the_oracle),
        cmocka_unit_test(packed_patterns_agree_with_the_oracle),
        cmocka_unit_test(loose_searches_agree_with_the_oracle),
        cmocka_unit_test(long_loose_texts_agree_with_the_oracle),
        cmocka_unit_test(a_packed_pattern_that_overlaps_itself),
        cmocka_unit_test(a_start_far_behind_the_match_before_it),
        cmocka_unit_test(a_long_character_at_every_place_among_short_ones),
        cmocka_unit_test(every_failed_allocation_is_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
