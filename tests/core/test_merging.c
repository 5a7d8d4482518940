/* Streams with several lists, escapes to undo, and stretches. */
#include "core/property.h"
#include "core/support.h"

TEST(merged_searches_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_MERGED, 1500) > 10000);
}

TEST(long_merged_texts_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_MERGED_TEXT, 20) > 10000);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(merged_searches_agree_with_the_oracle),
                                       cmocka_unit_test(long_merged_texts_agree_with_the_oracle)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
