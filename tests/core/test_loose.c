/* The edges of loose reading, phrases and runs that random scenarios do not reach. */
#include "core/support.h"

enum { MOST_MEMORY = 2 * MIB };

static bool count_bytes(void *total, const void *bytes, size_t size) {
    (void)bytes;
    *(uint64_t *)total += size;
    return true;
}

static kmp_matcher *matcher_of(const char *joined, unsigned flags) {
    kmp_list *list = list_of(joined);
    kmp_matcher *matcher;
    assert_ok(kmp_compile(list, flags, NULL, NULL, &matcher));
    kmp_list_free(list);
    return matcher;
}

static char *repeated(const char *before, const char *unit, size_t times, const char *after) {
    char *text = zeroed(strlen(before) + times * strlen(unit) + strlen(after), 1);
    char *end = stpcpy(text, before);
    while (times--)
        end = stpcpy(end, unit);
    stpcpy(end, after);
    return text;
}

static uint64_t count_across(const char *unit, size_t times, unsigned flags) {
    char *text = repeated("a", unit, times, "b");
    uint64_t count = count_in(flags & KMP_COLLAPSE_SPACES ? "a b" : "ab", flags, text);
    free(text);
    return count;
}

TEST(sixty_four_dropped_characters_are_bridged_and_no_more) {
    const struct {
        const char *unit;
        size_t most;
        unsigned flags;
    } gaps[] = {{"-", 64, KMP_SKIP_PUNCTUATION},
                {"\u200B", 64, KMP_SKIP_INVISIBLE},
                {"-\u0301", 64, KMP_SKIP_PUNCTUATION | KMP_IGNORE_ACCENTS},
                {" \u0301", 64, KMP_SKIP_SPACES | KMP_IGNORE_ACCENTS},
                {"\t", 1 + 64, KMP_COLLAPSE_SPACES},
                {"\u0301", 30 + 64, KMP_IGNORE_ACCENTS}};
    for (size_t i = 0; i < COUNT_OF(gaps); i++) {
        assert_int_equal(count_across(gaps[i].unit, gaps[i].most, gaps[i].flags), 1);
        assert_int_equal(count_across(gaps[i].unit, gaps[i].most + 1, gaps[i].flags), 0);
    }
}

TEST(readings_that_people_expect) {
    const unsigned plain = KMP_IGNORE_ACCENTS | KMP_IGNORE_CASE;
    assert_int_equal(count_in("istanbul", plain, "İSTANBUL ıstanbul"), 2);
    assert_int_equal(count_in("Lodz|Ho", KMP_IGNORE_ACCENTS, "Łódź Ħø lodz"), 2);
    assert_int_equal(count_in("שלום|كتب", plain, "שָׁלוֹם كَتَبَ"), 2);
    assert_int_equal(count_in("か", plain, "が か\u3099"), 0);
    assert_int_equal(count_in("ss", KMP_NFC | KMP_IGNORE_CASE, "ß"), 0);
    assert_int_equal(count_in("ss", KMP_NFKC | KMP_IGNORE_CASE, "ß ẞ"), 2);
    assert_int_equal(count_in("\u01F0", KMP_NFC | KMP_IGNORE_CASE, "J\u030C"), 1);
    assert_int_equal(count_in("가", KMP_NFC, "\u1100\u1161\u11A8"), 0);
    assert_int_equal(count_in("é", KMP_SKIP_PUNCTUATION, "\xC3-\xA9"), 0);
}

TEST(bad_options_are_named) {
    kmp_options *options;
    assert_int_equal(kmp_options_new(0, "\xC3", 1, "", 0, &options), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_options_new(0, "", 0, "-", 1, &options), KMP_ERR_ARGUMENT);
    kmp_matcher *fitting = matcher_of("ab", KMP_WITH_ALLOW | KMP_LEFTMOST_FIRST);
    kmp_stream *with = stream_of("a", KMP_WITH_ALLOW), *without = stream_of("a", 0);
    kmp_stream *other = stream_of("a", KMP_WITH_ALLOW | KMP_NFC);
    assert_ok(kmp_stream_allow(with, fitting));
    assert_int_equal(kmp_stream_allow(without, fitting), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_stream_allow(other, fitting), KMP_ERR_ARGUMENT);
    kmp_stream_close(with);
    kmp_stream_close(without);
    kmp_stream_close(other);
    kmp_matcher_release(fitting);
}

TEST(blank_patterns_are_listed) {
    kmp_matcher *matcher = matcher_of("a|$$|b|!", KMP_SKIP_PUNCTUATION);
    size_t size;
    uint32_t index;
    assert_int_equal(kmp_matcher_read(matcher, KMP_MATCHER_BLANKS), 2);
    assert_memory_equal(kmp_matcher_blank(matcher, 0, &size, &index), "$$", 2);
    assert_true(size == 2 && index == 1);
    assert_null(kmp_matcher_blank(matcher, 2, &size, &index));
    kmp_matcher_release(matcher);
}

/* Feeds 8 MiB after `start`. Returns how many bytes the masks and the unmasked text came to. */
static uint64_t mask_endless(const char *pattern, unsigned flags, const char *start,
                             const char *unit) {
    kmp_matcher *matcher = matcher_of(pattern, flags);
    kmp_list *mask = list_of("*");
    kmp_stream *stream;
    uint64_t written = 0;
    char *piece = repeated("", unit, 8 * MIB / 64 / strlen(unit), "");
    assert_ok(kmp_stream_open(matcher, NULL, &written, &stream));
    assert_ok(kmp_stream_replace(stream, mask, true, count_bytes));
    assert_ok(kmp_stream_feed(stream, start, strlen(start)));
    for (int i = 0; i < 64; i++)
        assert_ok(kmp_stream_feed(stream, piece, strlen(piece)));
    assert_true(kmp_stream_memory(stream) < MOST_MEMORY);
    free(piece);
    kmp_stream_close(stream);
    kmp_list_free(mask);
    kmp_matcher_release(matcher);
    return written;
}

TEST(endless_marks_gaps_and_runs_flow_through) {
    assert_true(mask_endless("ab", KMP_NFC, "a", "\u0301") > 8 * MIB - 128);
    assert_true(mask_endless("ab", KMP_IGNORE_ACCENTS, "a", "\u0301") > 8 * MIB - 128);
    assert_int_equal(mask_endless("ab", KMP_SKIP_SPACES | KMP_WHOLE_WORD, "a", " "), 8 * MIB + 1);
    assert_int_equal(mask_endless("4747", 0, "", "47"), 8 * MIB);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sixty_four_dropped_characters_are_bridged_and_no_more),
        cmocka_unit_test(readings_that_people_expect), cmocka_unit_test(bad_options_are_named),
        cmocka_unit_test(blank_patterns_are_listed),
        cmocka_unit_test(endless_marks_gaps_and_runs_flow_through)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
