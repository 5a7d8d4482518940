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
    assert_true(fail_each_allocation(2, SHAPE_LONG_PATTERN) > 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(small_searches_agree_with_the_oracle),
                                       cmocka_unit_test(long_texts_agree_with_the_oracle),
                                       cmocka_unit_test(long_lists_agree_with_the_oracle),
                                       cmocka_unit_test(packed_patterns_agree_with_the_oracle),
                                       cmocka_unit_test(every_failed_allocation_is_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
