/* The compact layout against the dense one, state by state. The property tests compare both with
 * the oracle, but their alphabets are too small and their lists too short for all its cases. */
#include "compile/matcher.h"
#include "core/force_compact.h"
#include "core/support.h"
#include "failing_allocator.h"
#include "random.h"

struct account {
    uint64_t limit, told;
    unsigned questions;
};

static bool admit(void *user, uint64_t bytes) {
    struct account *account = user;
    account->told = bytes;
    account->questions++;
    return bytes <= account->limit;
}

static kmp_status compile(const kmp_list *list, unsigned flags, bool forced,
                          struct account *account, kmp_matcher **matcher) {
    force_compact = forced;
    return kmp_compile(list, flags, account ? admit : NULL, account, matcher);
}

static void compare_chains(const struct automaton *dense, const struct automaton *compact,
                           uint32_t state, uint32_t twin) {
    uint32_t pattern = automaton_pattern(dense, LAYOUT_DENSE, state);
    CHECK(automaton_pattern(compact, LAYOUT_COMPACT, twin) == pattern);
    for (; pattern != NO_PATTERN; pattern = dense->outputs[pattern].next)
        CHECK(memcmp(&dense->outputs[pattern], &compact->outputs[pattern], sizeof(struct output)) ==
              0);
}

/* Visits every state of both, and takes every edge. */
static void compare_states(const struct automaton *dense, const struct automaton *compact) {
    size_t slots = dense->bytes / sizeof(uint32_t), count = 1;
    uint32_t *twins = zeroed(slots, sizeof *twins), *queue = zeroed(slots, sizeof *queue);
    queue[0] = twins[ROOT] = ROOT;
    for (size_t i = 0; i < count; i++) {
        uint32_t state = queue[i], twin = twins[state];
        CHECK(state_matches(twin) == state_matches(state));
        CHECK(automaton_live(compact, LAYOUT_COMPACT, twin) ==
              automaton_live(dense, LAYOUT_DENSE, state));
        if (state_matches(state))
            compare_chains(dense, compact, state, twin);
        for (size_t column = 0; column < dense->columns; column++) {
            uint32_t next = automaton_step(dense, LAYOUT_DENSE, state, column);
            uint32_t next_twin = automaton_step(compact, LAYOUT_COMPACT, twin, column);
            if (!twins[next]) {
                twins[next] = next_twin;
                queue[count++] = next;
            }
            CHECK(twins[next] == next_twin);
        }
    }
    free(twins);
    free(queue);
}

/* Returns how often the compact one had to be admitted. */
static unsigned compare_layouts(const kmp_list *list, unsigned flags) {
    struct account account = {.limit = UINT64_MAX};
    kmp_matcher *dense, *compact;
    assert_ok(compile(list, flags, false, NULL, &dense));
    assert_ok(compile(list, flags, true, &account, &compact));
    assert_int_equal(dense->automaton.layout, LAYOUT_DENSE);
    assert_int_equal(compact->automaton.layout, LAYOUT_COMPACT);
    assert_in_range(compact->bytes, compact->automaton.compact.rows_end, account.told);
    compare_states(&dense->automaton, &compact->automaton);
    kmp_matcher_release(dense);
    kmp_matcher_release(compact);
    return account.questions;
}

/* Slices of one text, so that patterns repeat, nest and overlap. Some get another last byte. */
static kmp_list *tangled_list(struct random *random) {
    uint8_t text[600];
    size_t letters = 1 + random_below(random, 4), endings = one_in(random, 4) ? 256 : 24;
    size_t starts = 1 + random_below(random, 40), longest = one_in(random, 8) ? 400 : 10;
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = (uint8_t) "ab C"[random_below(random, letters)];
    kmp_list *list = kmp_list_new();
    for (size_t left = 2 + random_below(random, 1000); left; left--) {
        size_t size = 1 + random_below(random, longest);
        uint8_t *slice = text + random_below(random, starts), last = slice[size - 1];
        if (!one_in(random, 3))
            slice[size - 1] = (uint8_t)('a' + random_below(random, endings));
        assert_ok(kmp_list_add(list, slice, size));
        slice[size - 1] = last;
    }
    return list;
}

TEST(both_layouts_are_the_same_automaton) {
    for (uint64_t seed = 1; seed <= 300; seed++) {
        struct random random = {.state = seed};
        kmp_list *list = tangled_list(&random);
        compare_layouts(list, (unsigned)random_below(&random, 3) |
                                  (one_in(&random, 4) ? KMP_IGNORE_CASE : 0U) |
                                  (one_in(&random, 4) ? KMP_WHOLE_WORD : 0U));
        kmp_list_free(list);
    }
}

static void add_run(kmp_list *list, const char *before, size_t length, char after) {
    char pattern[256];
    char *run = stpcpy(pattern, before);
    memset(run, 'a', length);
    run[length] = after;
    assert_ok(kmp_list_add(list, pattern, (size_t)(run - pattern) + length + 1));
}

/* Half of its states are failure states, with as many edges to inherit as a fork can hold. */
static kmp_list *inflating_list(size_t runs) {
    kmp_list *list = kmp_list_new();
    for (int i = 1; i < MAX_FORK; i++)
        for (size_t length = 1; length <= 200; length++)
            add_run(list, "", length, (char)('a' + i));
    for (size_t i = 0; i < runs; i++) {
        char before[32];
        (void)snprintf(before, sizeof before, "#%zu", i);
        add_run(list, before, 200, 'a');
        add_run(list, before + 1, 200, 'a');
    }
    return list;
}

TEST(a_list_that_outgrows_the_guess_is_admitted_again) {
    kmp_list *list = inflating_list(100);
    assert_true(compare_layouts(list, 0) > 1);
    kmp_list_free(list);
}

TEST(a_list_that_outgrows_the_limit_is_refused) {
    kmp_list *list = inflating_list(100);
    kmp_matcher *matcher;
    struct account first = {0};
    assert_int_equal(compile(list, 0, true, &first, &matcher), KMP_ERR_REFUSED);
    struct account second = {.limit = first.told};
    assert_int_equal(compile(list, 0, true, &second, &matcher), KMP_ERR_REFUSED);
    assert_int_equal(second.questions, 2);
    assert_true(second.told > first.told);
    kmp_list_free(list);
}

TEST(a_failed_allocation_is_reported_in_every_attempt) {
    kmp_list *list = inflating_list(20);
    kmp_matcher *matcher = NULL;
    struct account account;
    for (long nth = 1; !matcher; nth++) {
        account = (struct account){.limit = UINT64_MAX};
        *allocation_countdown = nth;
        kmp_status status = compile(list, 0, true, &account, &matcher);
        assert_int_equal(status,
                         atomic_exchange(allocation_countdown, 0) ? KMP_OK : KMP_ERR_MEMORY);
    }
    assert_true(account.questions > 1);
    kmp_matcher_release(matcher);
    kmp_list_free(list);
}

enum { LONGEST_RANDOM = 5000 };

static kmp_list *random_list(size_t count, size_t length) {
    struct random random = {.state = count};
    kmp_list *list = kmp_list_new();
    for (uint8_t pattern[LONGEST_RANDOM]; count; count--) {
        for (size_t i = 0; i < length; i++)
            pattern[i] = (uint8_t)random_below(&random, 256);
        assert_ok(kmp_list_add(list, pattern, length));
    }
    return list;
}

/* Every window of a text of two letters: each state is a failure state, and rows are short. */
static kmp_list *windows_list(size_t count, size_t length) {
    struct random random = {.state = count};
    kmp_list *list = kmp_list_new();
    uint8_t *text = zeroed(count + length, 1);
    for (size_t i = 0; i < count + length; i++)
        text[i] = (uint8_t)random_below(&random, 2);
    for (size_t i = 0; i < count; i++)
        assert_ok(kmp_list_add(list, text + i, length));
    free(text);
    return list;
}

/* Frees the list. */
static enum layout layout_of(kmp_list *list) {
    kmp_matcher *matcher;
    assert_ok(compile(list, 0, false, NULL, &matcher));
    enum layout layout = matcher->automaton.layout;
    kmp_matcher_release(matcher);
    kmp_list_free(list);
    return layout;
}

TEST(the_layout_is_chosen_by_size) {
    assert_int_equal(layout_of(random_list(500, 16)), LAYOUT_DENSE);
    assert_int_equal(layout_of(random_list(5000, 16)), LAYOUT_COMPACT);
    assert_int_equal(layout_of(windows_list(8000, 200)), LAYOUT_DENSE);
}

TEST(long_patterns_take_no_more_per_byte_than_short_ones) {
    enum { BYTES = 1000000 };
    for (size_t length = 200; length <= LONGEST_RANDOM; length *= 5) {
        kmp_list *list = random_list(BYTES / length, length);
        kmp_matcher *matcher;
        assert_ok(compile(list, 0, false, NULL, &matcher));
        uint64_t rows = matcher->automaton.compact.rows_end;
        assert_in_range(matcher->automaton.bytes - rows, 6 * BYTES - rows, 7 * BYTES);
        kmp_matcher_release(matcher);
        kmp_list_free(list);
    }
}

TEST(a_cursor_moves_between_layouts) {
    for (int forced = 0; forced < 2; forced++) {
        force_compact = forced;
        kmp_stream *first = stream_of("needle|need|deed", KMP_LEFTMOST_LONGEST);
        force_compact = !forced;
        kmp_stream *second = stream_of("needle|need|deed", KMP_LEFTMOST_LONGEST);
        uint8_t *cursor;
        size_t size;
        assert_ok(kmp_stream_set(first, KMP_RESUMABLE, 1));
        assert_ok(kmp_stream_set(second, KMP_RESUMABLE, 1));
        assert_ok(kmp_stream_feed(first, "a needl", 7));
        assert_ok(kmp_stream_save(first, &cursor, &size));
        assert_ok(kmp_stream_restore(second, cursor, size));
        assert_ok(kmp_stream_feed(second, "e", 1));
        assert_int_equal(kmp_stream_count(second), 1);
        assert_int_equal(kmp_stream_settled(second), 8);
        free(cursor);
        kmp_stream_close(first);
        kmp_stream_close(second);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_layouts_are_the_same_automaton),
        cmocka_unit_test(a_list_that_outgrows_the_guess_is_admitted_again),
        cmocka_unit_test(a_list_that_outgrows_the_limit_is_refused),
        cmocka_unit_test(a_failed_allocation_is_reported_in_every_attempt),
        cmocka_unit_test(the_layout_is_chosen_by_size),
        cmocka_unit_test(long_patterns_take_no_more_per_byte_than_short_ones),
        cmocka_unit_test(a_cursor_moves_between_layouts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
