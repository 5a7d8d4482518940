/* Options' settings, and what a compilation says of entries: how many strings they stand for, and
 * which are odd. */
#include "compile/matcher.h"
#include "core/force_compact.h"
#include "core/support.h"
#include "failing_allocator.h"
#include "random.h"

static kmp_options *options_of(unsigned flags, kmp_setting setting, uint64_t number) {
    kmp_options *options;
    assert_ok(kmp_options_new(flags, NULL, 0, NULL, 0, &options));
    assert_ok(kmp_options_set(options, setting, number, NULL, 0));
    return options;
}

static kmp_options *with_string(kmp_options *options, kmp_setting setting, const char *string) {
    assert_ok(kmp_options_set(options, setting, 0, string, strlen(string)));
    return options;
}

static kmp_options *with_map(unsigned flags, const char *from, const char *to) {
    kmp_options *options = options_of(flags, KMP_SYNTAX, KMP_SYNTAX_LITERAL);
    return with_string(with_string(options, KMP_MAP_FROM, from), KMP_MAP_TO, to);
}

/* The functions from here on free the options. */
static kmp_matcher *matcher_of(const char *joined, kmp_options *options) {
    kmp_list *list = list_of(joined);
    kmp_matcher *matcher;
    assert_ok(kmp_compile_with(list, options, NULL, NULL, &matcher));
    kmp_list_free(list);
    kmp_options_free(options);
    return matcher;
}

static uint64_t count_with(const char *joined, kmp_options *options, const char *text) {
    kmp_matcher *matcher = matcher_of(joined, options);
    kmp_stream *stream;
    assert_ok(kmp_stream_open(matcher, NULL, NULL, &stream));
    assert_ok(kmp_stream_feed(stream, text, strlen(text)));
    assert_ok(kmp_stream_finish(stream));
    uint64_t count = kmp_stream_count(stream);
    kmp_stream_close(stream);
    kmp_matcher_release(matcher);
    return count;
}

static uint64_t figure_of(const char *joined, kmp_options *options, kmp_matcher_figure figure) {
    kmp_matcher *matcher = matcher_of(joined, options);
    uint64_t value = kmp_matcher_read(matcher, figure);
    kmp_matcher_release(matcher);
    return value;
}

static uint64_t key_of(kmp_options *options) {
    uint8_t key[KMP_DIGEST_SIZE];
    kmp_options_key(options, (const uint8_t[KMP_DIGEST_SIZE]){0}, key);
    kmp_options_free(options);
    return get_le(key, sizeof(uint64_t));
}

/* ---- Settings ---- */

TEST(a_bad_setting_is_refused_and_changes_nothing) {
    static const uint64_t numbers[][2] = {
        {KMP_SYNTAX, 4},    {KMP_SYNTAX, 1ULL << 32}, {KMP_FRAGMENTS, 5},  {KMP_FRAGMENTS, 257},
        {KMP_IN_BASE64, 2}, {KMP_UNESCAPE, 16},       {KMP_AS_PHRASES, 2}, {KMP_MAP_TO + 1, 0}};
    kmp_options *options = with_map(0, "a", "b");
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        assert_int_equal(
            kmp_options_set(options, (kmp_setting)numbers[i][0], numbers[i][1], NULL, 0),
            KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_options_set(options, KMP_MAP_FROM, 0, "\xFF", 1), KMP_ERR_ARGUMENT);
    assert_int_equal(key_of(options), key_of(with_map(0, "a", "b")));
}

TEST(settings_that_clash_are_refused_by_the_compilation) {
    kmp_options *clashes[] = {with_map(0, "ab", "é"), options_of(0, KMP_FRAGMENTS, 6),
                              options_of(0, KMP_IN_BASE64, 1)};
    kmp_list *list = list_of("a");
    for (size_t i = 0; i < COUNT_OF(clashes); i++) {
        kmp_matcher *matcher;
        assert_ok(kmp_options_set(clashes[i], KMP_SYNTAX, KMP_SYNTAX_DOMAIN, NULL, 0));
        assert_int_equal(kmp_compile_with(list, clashes[i], NULL, NULL, &matcher),
                         KMP_ERR_ARGUMENT);
        kmp_options_free(clashes[i]);
    }
    kmp_list_free(list);
}

TEST(each_setting_is_a_part_of_the_key) {
    kmp_options *phrases = options_of(0, KMP_SYNTAX, KMP_SYNTAX_WILDCARD);
    assert_ok(kmp_options_set(phrases, KMP_AS_PHRASES, 1, NULL, 0));
    const uint64_t keys[] = {key_of(options_of(0, KMP_SYNTAX, KMP_SYNTAX_LITERAL)),
                             key_of(options_of(0, KMP_SYNTAX, KMP_SYNTAX_WILDCARD)),
                             key_of(phrases),
                             key_of(options_of(0, KMP_FRAGMENTS, 6)),
                             key_of(options_of(0, KMP_FRAGMENTS, 256)),
                             key_of(options_of(0, KMP_IN_BASE64, 1)),
                             key_of(options_of(0, KMP_UNESCAPE, 1)),
                             key_of(with_map(0, "a", "b")),
                             key_of(with_map(0, "b", "a")),
                             key_of(with_string(with_map(0, "", ""), KMP_SKIP_CHARS, "a")),
                             key_of(with_string(with_map(0, "", ""), KMP_WORD_CHARS, "a"))};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        for (size_t j = 0; j < i; j++)
            assert_int_not_equal(keys[i], keys[j]);
}

TEST(a_setting_that_is_taken_back_leaves_no_trace) {
    kmp_options *given, *set = options_of(KMP_WHOLE_WORD, KMP_SYNTAX, KMP_SYNTAX_DOMAIN);
    assert_ok(kmp_options_new(KMP_WHOLE_WORD, "-", 1, "+", 1, &given));
    with_string(with_string(set, KMP_SKIP_CHARS, "-"), KMP_WORD_CHARS, "+");
    assert_ok(kmp_options_set(set, KMP_SYNTAX, KMP_SYNTAX_LITERAL, NULL, 0));
    assert_ok(kmp_options_set(set, KMP_AS_PHRASES, 1, NULL, 0));
    assert_int_equal(key_of(set), key_of(given));
}

/* ---- Counting ---- */

static kmp_expansion expansion_of(const char *joined, kmp_options *options, uint64_t max_strings,
                                  uint64_t max_bytes, kmp_status expected) {
    kmp_list *list = list_of(joined);
    kmp_expansion expansion;
    assert_int_equal(kmp_list_expansion(list, options, max_strings, max_bytes, &expansion),
                     expected);
    kmp_list_free(list);
    kmp_options_free(options);
    return expansion;
}

static kmp_options *iupac(unsigned flags) {
    return options_of(flags, KMP_SYNTAX, KMP_SYNTAX_IUPAC);
}

TEST(strings_are_counted_against_both_limits) {
    kmp_expansion sites = expansion_of("AR|NBA|C", iupac(KMP_BOTH_STRANDS), 30, 82, KMP_OK);
    assert_memory_equal(&sites, (&(kmp_expansion){30, 82, 1, 24}), sizeof sites);
    assert_int_equal(expansion_of("AR|NBA|C", iupac(0), 14, 99, KMP_ERR_TOO_LARGE).entry, 1);
    assert_int_equal(expansion_of("AR|NBA|C", iupac(0), 99, 40, KMP_ERR_TOO_LARGE).entry, 1);
    assert_int_equal(
        expansion_of("abcdefgh", options_of(0, KMP_FRAGMENTS, 6), 3, 18, KMP_OK).strings, 3);
    assert_int_equal(
        expansion_of("secret|short", options_of(0, KMP_IN_BASE64, 1), 9, 99, KMP_OK).strings, 5);
    assert_int_equal(
        expansion_of("a|b", options_of(KMP_BOTH_STRANDS, KMP_UNESCAPE, 0), 0, 0, KMP_OK).strings,
        2);
}

static bool admit_a_mebibyte(void *user, uint64_t bytes) {
    (void)user;
    return bytes <= MIB;
}

TEST(too_many_strings_are_refused_before_any_is_made) {
    static const char site[] = "NNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNN";
    assert_int_equal(
        expansion_of(site, iupac(0), UINT64_MAX, UINT64_MAX, KMP_ERR_TOO_LARGE).strings,
        UINT64_MAX);
    kmp_options *options = iupac(0);
    kmp_list *endless = list_of(site), *billion = list_of(site + 25);
    kmp_matcher *matcher;
    assert_int_equal(kmp_compile_with(endless, options, NULL, NULL, &matcher), KMP_ERR_TOO_LARGE);
    assert_int_equal(kmp_compile_with(billion, options, admit_a_mebibyte, NULL, &matcher),
                     KMP_ERR_REFUSED);
    kmp_list_free(endless);
    kmp_list_free(billion);
    kmp_options_free(options);
}

/* ---- Oddities ---- */

static void assert_odd(const char *joined, kmp_options *options, kmp_oddity oddity, uint64_t count,
                       size_t first) {
    kmp_matcher *matcher = matcher_of(joined, options);
    size_t index;
    assert_int_equal(kmp_matcher_oddity(matcher, oddity, &index), count);
    assert_int_equal(index, first);
    kmp_matcher_release(matcher);
}

TEST(odd_entries_are_counted_and_the_first_is_named) {
    assert_odd("*a*|a\\*b|a*b|c**", options_of(0, KMP_SYNTAX, KMP_SYNTAX_WILDCARD),
               KMP_ODD_INNER_STAR, 2, 2);
    assert_odd("a.b|例.中国|a..b|a b|a/b|*|a.*", options_of(0, KMP_SYNTAX, KMP_SYNTAX_DOMAIN),
               KMP_ODD_NO_NAME, 5, 2);
    assert_odd("GANTC|G^AATTC", iupac(KMP_BOTH_STRANDS), KMP_ODD_NO_BASES, 1, 1);
    assert_odd("a'|a\"|\\|\n", with_map(0, "", ""), KMP_ODD_JSON_ESCAPES, 3, 1);
    assert_odd("GATC|word|ganTC", with_map(0, "", ""), KMP_ODD_IUPAC_CODES, 1, 2);
    assert_odd("GANTC", iupac(0), KMP_ODD_IUPAC_CODES, 0, 0);
    assert_odd("a", with_map(KMP_NFKC, "aﬁbc", "bxﬁd"), KMP_ODD_DROPPED_PAIR, 2, 1);
}

TEST(an_entry_has_a_long_gap_exactly_if_it_misses_itself) {
    for (int gap = 64; gap <= 65; gap++) {
        char entry[300];
        (void)snprintf(entry, sizeof entry, "%70sa%*sb%70s", "", gap, "", "");
        assert_odd(entry, with_map(KMP_SKIP_SPACES, "", ""), KMP_ODD_LONG_GAP, gap > 64, 0);
        assert_int_equal(count_in(entry, KMP_SKIP_SPACES, entry), gap <= 64);
        assert_odd(entry, with_map(KMP_COLLAPSE_SPACES, "", ""), KMP_ODD_LONG_GAP, 1, 0);
        assert_int_equal(count_in(entry, KMP_COLLAPSE_SPACES, entry), 0);
    }
}

TEST(an_entry_is_blank_only_if_none_of_its_strings_is_left) {
    assert_int_equal(
        figure_of("*|a|**", options_of(0, KMP_SYNTAX, KMP_SYNTAX_WILDCARD), KMP_MATCHER_BLANKS), 2);
    assert_int_equal(figure_of("-------a|--------",
                               options_of(KMP_SKIP_PUNCTUATION, KMP_FRAGMENTS, 6),
                               KMP_MATCHER_BLANKS),
                     1);
    assert_int_equal(count_with("a b", options_of(0, KMP_SYNTAX, KMP_SYNTAX_DOMAIN), "a b " NO_KEY),
                     0);
}

/* ---- Lines and escapes ---- */

TEST(by_line_takes_out_only_the_strings_that_cross_a_line) {
    static const char entries[] = "a\nb|abcdef\nghijkl";
    assert_int_equal(
        figure_of(entries, options_of(KMP_BY_LINE, KMP_FRAGMENTS, 6), KMP_MATCHER_TAKEN_OUT), 1);
    assert_int_equal(count_with(entries, options_of(KMP_BY_LINE, KMP_FRAGMENTS, 6), entries), 2);
    assert_int_equal(count_with("a\nb", options_of(KMP_BY_LINE, KMP_FRAGMENTS, 6), "a\nb" NO_KEY),
                     0);
    assert_int_equal(count_with("a\nb", options_of(KMP_BY_LINE, KMP_UNESCAPE, KMP_ESCAPE_BACKSLASH),
                                "a\nb a\\nb"),
                     1);
}

TEST(a_map_makes_no_lines) {
    assert_int_equal(count_with("a", with_map(KMP_BY_LINE | KMP_FRAME_LINES, "x", "\n"), "\naxb\n"),
                     0);
}

TEST(an_entry_is_searched_for_after_each_round_of_undoing) {
    static const char *const texts[] = {"a%252541", "a%2541", "a%41", "aA"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_int_equal(
            count_with(texts[0], options_of(0, KMP_UNESCAPE, KMP_ESCAPE_PERCENT), texts[i]), i < 3);
    assert_int_equal(
        count_with("a b|c+d", options_of(0, KMP_UNESCAPE, KMP_ESCAPE_PERCENT), "a+b c d"), 2);
}

TEST(of_an_entrys_equal_keys_the_freer_one_counts) {
    kmp_options *options = options_of(KMP_WHOLE_WORD, KMP_FRAGMENTS, 6);
    assert_ok(kmp_options_set(options, KMP_UNESCAPE, KMP_ESCAPE_ANSI, NULL, 0));
    assert_int_equal(count_with("abcdef\033[m", options, "abcdef xabcdefx"), 2);
}

TEST(equal_keys_form_groups_without_an_entry_twice) {
    kmp_matcher *matcher =
        matcher_of("ab|AB|ab*|ab|b", options_of(KMP_IGNORE_CASE, KMP_SYNTAX, KMP_SYNTAX_WILDCARD));
    const uint32_t after[] = {2, 2, 3, 4, NO_PATTERN}, sizes[] = {2, 1, 1, 1, 1};
    for (uint32_t key = 0; key < COUNT_OF(after); key++) {
        assert_int_equal(key_after_group(&matcher->automaton, key), after[key]);
        assert_int_equal(key_group_size(&matcher->automaton, key), sizes[key]);
    }
    kmp_matcher_release(matcher);
    assert_int_equal(
        figure_of("aaaaaaaaaa|aaaaaaa", options_of(0, KMP_FRAGMENTS, 6), KMP_MATCHER_MOST_AT_ONCE),
        2);
}

/* ---- Failing and stopping ---- */

static kmp_status compile_with_everything(const kmp_list *list, kmp_setting setting,
                                          uint64_t number) {
    kmp_options *options;
    kmp_matcher *matcher = NULL;
    kmp_status status =
        kmp_options_new(KMP_WHOLE_WORD | KMP_BY_LINE | KMP_FRAME_LINES, "-", 1, "+", 1, &options);
    if (status == KMP_OK)
        status = kmp_options_set(options, setting, number, NULL, 0);
    if (status == KMP_OK)
        status = kmp_options_set(options, KMP_MAP_FROM, 0, "4發я", strlen("4發я"));
    if (status == KMP_OK)
        status = kmp_options_set(options, KMP_MAP_TO, 0, "a发ю", strlen("a发ю"));
    if (status == KMP_OK)
        status = kmp_compile_with(list, options, NULL, NULL, &matcher);
    kmp_matcher_release(matcher);
    kmp_options_free(options);
    return status;
}

/* Giving room back may fail without harm. */
TEST(a_failed_allocation_is_reported) {
    static const uint64_t settings[][2] = {
        {KMP_SYNTAX, KMP_SYNTAX_WILDCARD}, {KMP_FRAGMENTS, 6}, {KMP_SYNTAX, KMP_SYNTAX_IUPAC}};
    kmp_list *list = list_of("cat|c4t*|--|GANTCANT|發é");
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        long failures = 0, nth = 1;
        for (bool has_failed = true; has_failed; nth++) {
            *allocation_countdown = nth;
            kmp_status status =
                compile_with_everything(list, (kmp_setting)settings[i][0], settings[i][1]);
            has_failed = atomic_exchange(allocation_countdown, 0) == 0;
            assert_true(status == KMP_OK || (has_failed && status == KMP_ERR_MEMORY));
            failures += status != KMP_OK;
        }
        assert_in_range(failures, nth - 4, nth);
    }
    kmp_list_free(list);
}

static bool count_down(void *user) {
    assert_true(*(long *)user > 0);
    return --*(long *)user > 0;
}

TEST(a_compilation_can_be_stopped_at_every_step) {
    static const unsigned flags[] = {0, KMP_WHOLE_WORD, KMP_NFC};
    struct random random = {.state = 1};
    kmp_list *list = kmp_list_new();
    for (uint8_t entry[12]; list->count < 6000;) {
        for (size_t i = 0; i < sizeof entry; i++)
            entry[i] = (uint8_t)('a' + random_below(&random, 8));
        assert_ok(kmp_list_add(list, entry, sizeof entry));
    }
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        kmp_options *options = with_map(flags[i], "", "");
        kmp_matcher *matcher = NULL;
        long calls = 0;
        for (force_compact = i > 0; !matcher;) {
            long left = ++calls;
            kmp_status status = kmp_compile_paced(list, options, NULL, count_down, &left, &matcher);
            assert_int_equal(status, left ? KMP_OK : KMP_ERR_STOPPED);
        }
        assert_true(calls > 3);
        kmp_matcher_release(matcher);
        kmp_options_free(options);
    }
    kmp_list_free(list);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_setting_is_refused_and_changes_nothing),
        cmocka_unit_test(settings_that_clash_are_refused_by_the_compilation),
        cmocka_unit_test(each_setting_is_a_part_of_the_key),
        cmocka_unit_test(a_setting_that_is_taken_back_leaves_no_trace),
        cmocka_unit_test(strings_are_counted_against_both_limits),
        cmocka_unit_test(too_many_strings_are_refused_before_any_is_made),
        cmocka_unit_test(odd_entries_are_counted_and_the_first_is_named),
        cmocka_unit_test(an_entry_has_a_long_gap_exactly_if_it_misses_itself),
        cmocka_unit_test(an_entry_is_blank_only_if_none_of_its_strings_is_left),
        cmocka_unit_test(by_line_takes_out_only_the_strings_that_cross_a_line),
        cmocka_unit_test(a_map_makes_no_lines),
        cmocka_unit_test(an_entry_is_searched_for_after_each_round_of_undoing),
        cmocka_unit_test(of_an_entrys_equal_keys_the_freer_one_counts),
        cmocka_unit_test(equal_keys_form_groups_without_an_entry_twice),
        cmocka_unit_test(a_failed_allocation_is_reported),
        cmocka_unit_test(a_compilation_can_be_stopped_at_every_step)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
