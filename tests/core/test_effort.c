/* Lists that make many occurrences end at every byte. Steps are counted by the calls for pace, of
 * which there is one for each 65,536. */
#include "core/support.h"

enum { TEXT_SIZE = 200000, FEW_TURNS = 20 };

struct trial {
    kmp_status status;
    uint64_t count;
    int turns, most_turns;
};

static bool take_turn(void *user) {
    struct trial *trial = user;
    return ++trial->turns != trial->most_turns;
}

static bool ignore_text(void *user, const void *bytes, size_t size) {
    (void)user, (void)bytes, (void)size;
    return true;
}

/* `count` entries of a's: all of one, or each longer than the last. */
static kmp_matcher *letters(size_t count, bool grow) {
    static char text[1000];
    kmp_list *list = kmp_list_new();
    kmp_matcher *matcher;
    memset(text, 'a', sizeof text);
    for (size_t i = 0; i < count; i++)
        assert_ok(kmp_list_add(list, text, grow ? i + 1 : 1));
    assert_ok(kmp_compile(list, KMP_WITH_ALLOW, NULL, NULL, &matcher));
    kmp_list_free(list);
    return matcher;
}

static kmp_stream *open_trial(struct trial *trial, kmp_matcher *matcher) {
    kmp_list *list = list_of("zz");
    kmp_matcher *phrases;
    kmp_stream *stream;
    assert_ok(kmp_compile(list, KMP_WITH_ALLOW, NULL, NULL, &phrases));
    assert_ok(kmp_stream_open(matcher, NULL, trial, &stream));
    assert_ok(kmp_stream_allow(stream, phrases));
    kmp_stream_pace(stream, take_turn);
    kmp_matcher_release(phrases);
    kmp_matcher_release(matcher);
    kmp_list_free(list);
    return stream;
}

static void search_letters(struct trial *trial, kmp_stream *stream, size_t size) {
    static char text[TEXT_SIZE];
    memset(text, 'a', sizeof text);
    kmp_stream_reset(stream);
    trial->status = kmp_stream_feed(stream, text, size);
    if (trial->status == KMP_OK)
        trial->status = kmp_stream_finish(stream);
    trial->count = kmp_stream_count(stream);
}

static struct trial try_option(kmp_matcher *matcher, kmp_option option, uint64_t value) {
    struct trial trial = {0};
    kmp_stream *stream = open_trial(&trial, matcher);
    assert_ok(kmp_stream_set(stream, option, value));
    search_letters(&trial, stream, TEXT_SIZE);
    kmp_stream_close(stream);
    return trial;
}

static void assert_quick(struct trial trial, uint64_t count) {
    assert_ok(trial.status);
    assert_int_equal(trial.count, count);
    assert_in_range(trial.turns, 0, FEW_TURNS);
}

TEST(equal_patterns_are_judged_once) {
    assert_quick(try_option(letters(50000, false), KMP_MODE, KMP_LEFTMOST_LONGEST), TEXT_SIZE);
    assert_quick(try_option(letters(50000, false), KMP_MODE, 0), 50000ULL * TEXT_SIZE);
}

TEST(a_chain_is_left_once_the_mode_has_what_it_needs) {
    assert_quick(try_option(letters(1000, true), KMP_ANY_MATCH, 1), TEXT_SIZE);
    assert_quick(try_option(letters(1000, true), KMP_MODE, 0), 1000ULL * TEXT_SIZE - 499500);

    struct trial trial = {0};
    kmp_list *mask = list_of("*");
    kmp_stream *stream = open_trial(&trial, letters(1000, true));
    assert_ok(kmp_stream_replace(stream, mask, true, ignore_text));
    search_letters(&trial, stream, TEXT_SIZE);
    assert_quick(trial, 1);
    kmp_stream_close(stream);
    kmp_list_free(mask);
}

TEST(what_is_left_is_limited_per_byte) {
    assert_int_equal(try_option(letters(1000, true), KMP_COUNTS, 1).status, KMP_ERR_TOO_DENSE);
    assert_ok(try_option(letters(60, true), KMP_COUNTS, 1).status);
}

TEST(short_texts_share_the_free_steps) {
    struct trial trial = {0};
    kmp_stream *stream = open_trial(&trial, letters(1000, true));
    assert_ok(kmp_stream_set(stream, KMP_COUNTS, 1));
    size_t texts = 0;
    for (; trial.status == KMP_OK && texts < 100; texts++)
        search_letters(&trial, stream, 2000);
    assert_int_equal(trial.status, KMP_ERR_TOO_DENSE);
    assert_in_range(texts, 10, 15);
    search_letters(&trial, stream, 2000);
    assert_ok(trial.status);
    kmp_stream_close(stream);
}

TEST(a_stream_that_judges_much_can_be_stopped) {
    struct trial trial = {.most_turns = 10};
    kmp_stream *stream = open_trial(&trial, letters(1000, true));
    assert_ok(kmp_stream_set(stream, KMP_COUNTS, 1));
    search_letters(&trial, stream, TEXT_SIZE);
    assert_int_equal(trial.status, KMP_ERR_STOPPED);
    assert_int_equal(trial.turns, 10);
    assert_true(trial.count < 1000000);
    kmp_stream_close(stream);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_patterns_are_judged_once),
        cmocka_unit_test(a_chain_is_left_once_the_mode_has_what_it_needs),
        cmocka_unit_test(what_is_left_is_limited_per_byte),
        cmocka_unit_test(short_texts_share_the_free_steps),
        cmocka_unit_test(a_stream_that_judges_much_can_be_stopped)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
