/* Cursors that go on after their lists have changed. */
#include "core/oracle.h"
#include "core/setup.h"
#include "core/support.h"

enum { MOST_MATCHES = 50000, MOST_TEXT = 50000 };

/* What all the streams of one text gave. */
struct outcome {
    kmp_match matches[MOST_MATCHES];
    size_t count;
    uint8_t text[MOST_TEXT];
    size_t size;
};

static bool keep_matches(void *user, const kmp_match *matches, const kmp_place *places,
                         size_t count) {
    struct outcome *outcome = user;
    (void)places;
    CHECK(outcome->count + count <= MOST_MATCHES);
    memcpy(outcome->matches + outcome->count, matches, count * sizeof *matches);
    outcome->count += count;
    return true;
}

static bool keep_text(void *user, const void *bytes, size_t size) {
    struct outcome *outcome = user;
    CHECK(outcome->size + size <= MOST_TEXT);
    memcpy(outcome->text + outcome->size, bytes, size);
    outcome->size += size;
    return true;
}

static bool change_nothing(void *user, uint32_t pattern, kmp_rewrite *rewrite) {
    (void)user, (void)pattern;
    rewrite->keeps_text = true;
    return true;
}

static kmp_stream *open_named(const struct scenario *scenario, struct outcome *outcome) {
    struct setup setup;
    kmp_stream *stream;
    assert_ok(setup_compile(&setup, scenario));
    assert_ok(setup_open(&setup, keep_matches, outcome, &stream));
    if (scenario->replacements)
        assert_ok(kmp_stream_rewrite(stream, change_nothing, keep_text));
    assert_ok(kmp_stream_set(stream, KMP_RESUMABLE, 1));
    assert_ok(kmp_stream_set(stream, KMP_FOLLOW, 1));
    assert_ok(kmp_stream_bind(stream, KMP_BIND_PATTERNS_NAME, "p", 1));
    assert_ok(kmp_stream_bind(stream, KMP_BIND_ALLOWED_NAME, "a", 1));
    setup_free(&setup);
    return stream;
}

static kmp_list *first_entries(const kmp_list *list, struct random *random) {
    kmp_list *part = kmp_list_new();
    for (size_t i = 0, size, count = random_below(random, kmp_list_count(list) + 1); i < count;
         i++) {
        const void *entry = kmp_list_get(list, i, &size);
        assert_ok(kmp_list_add(part, entry, size));
    }
    return part;
}

/* Every second phrase goes into the list that has no name. The others may turn into their
 * neighbour. */
static kmp_list *other_phrases(const kmp_list *list, struct random *random) {
    kmp_list *changed = kmp_list_new();
    for (size_t i = 0, size; i < kmp_list_count(list); i++) {
        size_t from = i % KMP_MAX_ALLOW || one_in(random, 2) ? i : (i + 1) % kmp_list_count(list);
        const void *phrase = kmp_list_get(list, from, &size);
        assert_ok(kmp_list_add(changed, phrase, size));
    }
    return changed;
}

/* Returns where the first stream had settled. */
static uint64_t search_across(const struct scenario *before, const struct scenario *after,
                              size_t cut, struct outcome *outcome) {
    kmp_stream *first = open_named(before, outcome), *second = open_named(after, outcome);
    uint8_t *cursor;
    size_t size;
    assert_ok(kmp_stream_feed(first, before->text, cut));
    assert_ok(kmp_stream_save(first, &cursor, &size));
    uint64_t settled = kmp_stream_settled(first);
    assert_ok(kmp_stream_restore(second, cursor, size));
    assert_ok(kmp_stream_feed(second, after->text + cut, after->size - cut));
    assert_ok(kmp_stream_finish(second));
    free(cursor);
    kmp_stream_close(first);
    kmp_stream_close(second);
    return settled;
}

static size_t times_reported(const struct outcome *outcome, const struct expected_match *match) {
    size_t times = 0;
    for (size_t i = 0; i < outcome->count; i++)
        times += outcome->matches[i].start == match->start &&
                 outcome->matches[i].end == match->end &&
                 outcome->matches[i].pattern == match->pattern;
    return times;
}

/* Returns how many occurrences had to be found across the cut. */
static size_t check_matches(const struct scenario *after, const struct outcome *outcome,
                            uint64_t settled, size_t cut) {
    struct oracle oracle = oracle_new(after);
    size_t across = 0;
    for (size_t i = 0; i < oracle.count; i++) {
        const struct expected_match *match = &oracle.matches[i];
        size_t times = times_reported(outcome, match);
        assert_true(times <= 1);
        assert_true(times == 1 || match->start < settled || match->end <= cut);
        across += times && match->start < cut && match->end > cut;
    }
    oracle_free(&oracle);
    return across;
}

/* Only the last list has a name, and only that one changes. */
static kmp_list *shorten_last_list(const struct scenario *whole, struct random *random,
                                   struct scenario copies[MOST_SCENARIO_LISTS]) {
    struct scenario *last = copies;
    for (*last = *whole; last->further; last++) {
        last[1] = *last->further;
        last->further = last + 1;
    }
    return last->patterns = first_entries(last->patterns, random);
}

static size_t check_seed(enum shape shape, struct random *random, struct outcome *outcome) {
    struct scenario whole = scenario_new(random, shape), parts[MOST_SCENARIO_LISTS];
    whole.unit = KMP_UNIT_BYTE;
    whole.limit = UINT64_MAX;
    whole.flags &= whole.replacements ? ~0U : ~(unsigned)MODE_FLAGS;
    /* Where one character is read as several, two occurrences can have the same offsets. */
    if (!whole.replacements && !scenario_is_merged(&whole))
        whole.flags &= ~(unsigned)(KMP_NFC | KMP_NFKC | KMP_IGNORE_ACCENTS);
    kmp_list *shortened = shorten_last_list(&whole, random, parts);
    parts->allowed = whole.allowed ? other_phrases(whole.allowed, random) : NULL;
    const struct scenario *after = one_in(random, 2) ? parts : &whole;
    size_t cut = random_below(random, whole.size + 1), across = 0;
    outcome->count = outcome->size = 0;
    uint64_t settled = search_across(after == parts ? &whole : parts, after, cut, outcome);
    if (whole.replacements)
        assert_true(outcome->size == whole.size && !memcmp(outcome->text, whole.text, whole.size));
    else
        across = check_matches(after, outcome, settled, cut);
    kmp_list_free(shortened);
    kmp_list_free(parts->allowed);
    scenario_free(&whole);
    return across;
}

TEST(a_change_loses_and_repeats_nothing) {
    static struct outcome outcome;
    size_t across = 0;
    for (uint64_t seed = 1; seed <= 3000; seed++)
        across += check_seed(SHAPE_LOOSE, &(struct random){.state = seed}, &outcome);
    assert_true(across > 100);
    across = 0;
    for (uint64_t seed = 1; seed <= 1500; seed++)
        across += check_seed(SHAPE_MERGED, &(struct random){.state = seed}, &outcome);
    assert_true(across > 100);
}

static kmp_stream *bound_stream(const char *patterns, const char *name, const char *labels,
                                const char *option) {
    kmp_stream *stream = stream_of(patterns, 0);
    const char *const bound[] = {
        [KMP_BIND_OPTION] = option, [KMP_BIND_CONTENT] = labels, [KMP_BIND_PATTERNS_NAME] = name};
    assert_ok(kmp_stream_set(stream, KMP_RESUMABLE, 1));
    for (kmp_binding binding = 0; binding < COUNT_OF(bound); binding++)
        if (bound[binding])
            assert_ok(kmp_stream_bind(stream, binding, bound[binding], strlen(bound[binding])));
    return stream;
}

/* Closes both. */
static kmp_status hand_over(kmp_stream *from, kmp_stream *to, bool follows) {
    uint8_t *cursor;
    size_t size;
    assert_ok(kmp_stream_save(from, &cursor, &size));
    assert_ok(kmp_stream_set(to, KMP_FOLLOW, follows));
    kmp_status status = kmp_stream_restore(to, cursor, size);
    free(cursor);
    kmp_stream_close(from);
    kmp_stream_close(to);
    return status;
}

TEST(following_waives_only_the_content_of_a_named_list) {
    const struct {
        const char *patterns, *name, *labels, *option;
        kmp_status plainly, following;
    } changes[] = {{"a", "n", NULL, NULL, KMP_OK, KMP_OK},
                   {"a", "m", NULL, NULL, KMP_OK, KMP_OK},
                   {"a", NULL, NULL, NULL, KMP_OK, KMP_OK},
                   {"b", "n", NULL, NULL, KMP_ERR_CURSOR_STALE, KMP_OK},
                   {"a", "n", "l", NULL, KMP_ERR_CURSOR_STALE, KMP_OK},
                   {"b", "m", NULL, NULL, KMP_ERR_CURSOR_FOREIGN, KMP_ERR_CURSOR_FOREIGN},
                   {"b", NULL, NULL, NULL, KMP_ERR_CURSOR_FOREIGN, KMP_ERR_CURSOR_FOREIGN},
                   {"a", "n", NULL, "o", KMP_ERR_CURSOR_FOREIGN, KMP_ERR_CURSOR_FOREIGN}};
    for (size_t i = 0; i < 2 * COUNT_OF(changes); i++) {
        const __typeof__(*changes) *to = &changes[i / 2];
        assert_int_equal(hand_over(bound_stream("a", "n", NULL, NULL),
                                   bound_stream(to->patterns, to->name, to->labels, to->option),
                                   i % 2),
                         i % 2 ? to->following : to->plainly);
    }
    assert_ok(
        hand_over(bound_stream("a", NULL, NULL, NULL), bound_stream("a", "n", NULL, NULL), false));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_change_loses_and_repeats_nothing),
        cmocka_unit_test(following_waives_only_the_content_of_a_named_list)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
