/* Streams with several lists, escapes to undo, and stretches. */
#include "core/property.h"
#include "core/setup.h"
#include "core/support.h"

TEST(merged_searches_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_MERGED, 1000) > 10000);
}

TEST(long_merged_texts_agree_with_the_oracle) {
    assert_true(check_seeds(SHAPE_MERGED_TEXT, 10) > 10000);
}

/* ---- Forged cursors ---- */

static bool count_bytes(void *total, const void *bytes, size_t size) {
    (void)bytes;
    *(uint64_t *)total += size;
    return true;
}

static kmp_stream *open_resumable(const struct setup *setup, uint64_t *written) {
    const struct scenario *scenario = setup->scenario;
    kmp_stream *stream;
    assert_ok(setup_open(setup, NULL, written, &stream));
    assert_ok(kmp_stream_set(stream, KMP_RESUMABLE, 1));
    if (scenario->replacements)
        assert_ok(kmp_stream_replace(stream, scenario->replacements, scenario->per_character,
                                     count_bytes));
    return stream;
}

/* Changes a few of the numbers, which follow the version and two tags, and mends the checksum. */
static void forge(uint8_t *cursor, size_t size, struct random *random) {
    enum { TAG = 8, HEAD = 1 + 2 * TAG, MOST_NUMBER_BYTES = 70 };
    uint8_t digest[KMP_DIGEST_SIZE];
    for (size_t left = 1 + random_below(random, 2); left; left--) {
        uint8_t *byte =
            cursor + HEAD + random_below(random, min_u64(size - HEAD - TAG, MOST_NUMBER_BYTES));
        *byte = (uint8_t)(one_in(random, 4) ? random_below(random, 128)
                                            : *byte + random_below(random, 7) - 3);
    }
    kmp_digest(cursor, size - TAG, digest);
    memcpy(cursor + size - TAG, digest, TAG);
}

/* Returns whether the forgery was taken. Whatever it then finds, the stream must stay sound. */
static bool try_forgery(const struct setup *setup, struct random *random) {
    const struct scenario *scenario = setup->scenario;
    uint64_t written = 0;
    size_t cut = random_below(random, scenario->size + 1), size;
    uint8_t *cursor;
    kmp_stream *stream = open_resumable(setup, &written);
    assert_ok(kmp_stream_feed(stream, scenario->text, cut));
    assert_ok(kmp_stream_save(stream, &cursor, &size));
    forge(cursor, size, random);
    kmp_stream_reset(stream);
    kmp_status status = kmp_stream_restore(stream, cursor, size);
    free(cursor);
    if (status == KMP_OK) {
        assert_ok(kmp_stream_save(stream, &cursor, &size));
        free(cursor);
        assert_ok(kmp_stream_feed(stream, scenario->text + cut, scenario->size - cut));
        assert_ok(kmp_stream_finish(stream));
        assert_in_range(written, 0, 10 * scenario->size + 1000);
    } else {
        assert_int_equal(status, KMP_ERR_CURSOR_DAMAGED);
    }
    kmp_stream_close(stream);
    return status == KMP_OK;
}

TEST(forged_cursors_do_no_harm) {
    const char *factor = getenv("TEST_SEED_FACTOR");
    size_t taken = 0;
    for (uint64_t seed = 1; seed <= 400 * (factor ? strtoul(factor, NULL, 10) : 1); seed++) {
        struct random random = {.state = seed};
        struct scenario scenario = scenario_new(&random, SHAPE_MERGED);
        struct setup setup;
        assert_ok(setup_compile(&setup, &scenario));
        for (size_t left = scenario_is_merged(&scenario) ? 50 : 0; left; left--)
            taken += try_forgery(&setup, &random);
        setup_free(&setup);
        scenario_free(&scenario);
    }
    assert_true(taken > 1000);
}

/* ---- Lines ---- */

static kmp_matcher *unescaping(const char *joined, unsigned flags) {
    kmp_list *list = list_of(joined);
    kmp_options *options;
    kmp_matcher *matcher;
    assert_ok(kmp_options_new(flags, "", 0, "", 0, &options));
    assert_ok(
        kmp_options_set(options, KMP_UNESCAPE, KMP_ESCAPE_BACKSLASH | KMP_ESCAPE_ANSI, NULL, 0));
    assert_ok(kmp_compile_with(list, options, NULL, NULL, &matcher));
    kmp_options_free(options);
    kmp_list_free(list);
    return matcher;
}

/* Without a finish, since a line end decides all before it. */
static uint64_t count_by_line(const char *joined, unsigned flags, const char *text) {
    kmp_matcher *matcher = unescaping(joined, KMP_BY_LINE | flags);
    kmp_stream *stream;
    assert_ok(kmp_stream_open(matcher, NULL, NULL, &stream));
    for (; *text; text++)
        assert_ok(kmp_stream_feed(stream, text, 1));
    uint64_t count = kmp_stream_count(stream);
    kmp_stream_close(stream);
    kmp_matcher_release(matcher);
    return count;
}

TEST(an_escaped_line_end_ends_no_line) {
    assert_int_equal(count_by_line("a\nb", 0, "a\\nb\n"), 1);
    assert_int_equal(count_by_line("a\nb|a\\rb", 0, "a\nb a\rb\n"), 0);
    assert_int_equal(count_by_line("ab", KMP_FRAME_LINES, "\n\\x61b\n\x1B[1mab\x1B[0m\n"), 2);
    assert_int_equal(count_by_line("ab", KMP_FRAME_LINES, "\nx\\nab\nab\\nx\n"), 0);
}

/* ---- Memory ---- */

/* Returns how much was written for 8 MiB of `unit` after the pattern. */
static uint64_t replace_endless(kmp_extension extension, const char *bytes, const char *unit) {
    static char piece[1 << 16];
    kmp_matcher *matcher = unescaping("key", 0);
    kmp_list *replacement = list_of("***");
    kmp_stream *stream;
    uint64_t written = 0;
    for (size_t at = 0; at < sizeof piece; at++)
        piece[at] = unit[at % strlen(unit)];
    assert_ok(kmp_stream_open(matcher, NULL, &written, &stream));
    assert_ok(kmp_stream_extend(stream, extension, bytes, strlen(bytes)));
    assert_ok(kmp_stream_replace(stream, replacement, false, count_bytes));
    assert_ok(kmp_stream_feed(stream, "key", 3));
    for (size_t left = 8 * MIB / sizeof piece; left; left--)
        assert_ok(kmp_stream_feed(stream, piece, sizeof piece));
    assert_in_range(kmp_stream_memory(stream), 0, 3 * MIB);
    assert_ok(kmp_stream_finish(stream));
    kmp_stream_close(stream);
    kmp_list_free(replacement);
    kmp_matcher_release(matcher);
    return written;
}

TEST(endless_stretches_and_escapes_flow_through) {
    assert_int_equal(replace_endless(KMP_EXTEND_UNTIL, "aab", "a"), 3);
    assert_int_equal(replace_endless(KMP_EXTEND_WORD, "", "keyx"), 3);
    assert_int_equal(replace_endless(KMP_EXTEND_LINE, "", "\\"), 3);
    assert_int_equal(replace_endless(KMP_EXTEND_WORD, "", "\x1B[0m"), 3 + 8 * MIB);
}

/* ---- Setting up ---- */

TEST(what_does_not_go_together_is_refused) {
    kmp_matcher *plain = unescaping("a", 0), *leftmost = unescaping("a", KMP_LEFTMOST_FIRST);
    kmp_stream *stream = stream_of("a", KMP_LEFTMOST_FIRST);
    assert_int_equal(kmp_stream_add(stream, plain), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_stream_set(stream, KMP_MODE, 0), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_stream_extend(stream, KMP_EXTEND_LINE, NULL, 0), KMP_ERR_ARGUMENT);
    kmp_stream_close(stream);

    stream = stream_of("a", 0);
    assert_int_equal(kmp_stream_add(stream, leftmost), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_stream_extend(stream, KMP_EXTEND_UNTIL, "", 0), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_stream_extend(stream, KMP_EXTEND_WORD, "\xFF", 1), KMP_ERR_ARGUMENT);
    assert_ok(kmp_stream_extend(stream, KMP_EXTEND_LINE, NULL, 0));
    assert_int_equal(kmp_stream_set(stream, KMP_MODE, KMP_LEFTMOST_FIRST), KMP_ERR_ARGUMENT);
    for (size_t lists = 1; lists < KMP_MAX_LISTS; lists++)
        assert_ok(kmp_stream_add(stream, plain));
    assert_int_equal(kmp_stream_add(stream, plain), KMP_ERR_ARGUMENT);
    /* Stretches are for a stream that replaces. */
    assert_int_equal(kmp_stream_feed(stream, "a", 1), KMP_ERR_ARGUMENT);
    kmp_stream_close(stream);
    kmp_matcher_release(plain);
    kmp_matcher_release(leftmost);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(merged_searches_agree_with_the_oracle),
                                       cmocka_unit_test(long_merged_texts_agree_with_the_oracle),
                                       cmocka_unit_test(forged_cursors_do_no_harm),
                                       cmocka_unit_test(an_escaped_line_end_ends_no_line),
                                       cmocka_unit_test(endless_stretches_and_escapes_flow_through),
                                       cmocka_unit_test(what_does_not_go_together_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
