/* Every answer of kmp_analyze.h against its definition, by brute force. */
#include "core/support.h"
#include "failing_allocator.h"
#include "kmp_analyze.h"
#include "random.h"
#include "text/utf8.h"

enum { MAX = 64 };

struct sequence {
    uint32_t symbols[MAX], length;
    uint8_t utf8[4 * MAX];
    size_t size;
    kmp_analysis *analysis;
};

static const struct sequence *finish(struct sequence *text, uint32_t length) {
    text->length = length;
    text->size = 0;
    for (uint32_t i = 0; i < length; i++)
        text->size += utf8_encode(text->symbols[i], text->utf8 + text->size);
    kmp_analysis_free(text->analysis);
    assert_ok(kmp_analysis_new(text->utf8, text->size, KMP_UNIT_CHAR, NULL, NULL, &text->analysis));
    assert_int_equal(kmp_analysis_length(text->analysis), length);
    return text;
}

static uint32_t common(const struct sequence *text, uint32_t at, const struct sequence *pattern) {
    uint32_t length = 0;
    while (length < pattern->length && at + length < text->length &&
           text->symbols[at + length] == pattern->symbols[length])
        length++;
    return length;
}

static bool has_period(const struct sequence *text, uint32_t prefix, uint32_t period) {
    for (uint32_t i = period; i < prefix; i++)
        if (text->symbols[i] != text->symbols[i - period])
            return false;
    return true;
}

static uint32_t occurrences(const struct sequence *text, const struct sequence *pattern,
                            uint32_t prefix) {
    uint32_t count = 0;
    for (uint32_t at = 0; at < text->length; at++)
        count += common(text, at, pattern) >= prefix;
    return count;
}

static void assert_array(kmp_analysis *analysis, kmp_array_field field, const kmp_list *patterns,
                         size_t expected_count, const uint32_t *expected) {
    const uint32_t *numbers;
    size_t count;
    assert_ok(kmp_analysis_array(analysis, field, patterns, &numbers, &count));
    assert_int_equal(count, expected_count);
    assert_memory_equal(numbers, expected, count * sizeof *numbers);
}

static uint64_t number(kmp_analysis *analysis, kmp_number_field field, const kmp_list *patterns) {
    uint64_t found;
    assert_ok(kmp_analysis_number(analysis, field, patterns, &found));
    return found;
}

static void check_prefixes(const struct sequence *text) {
    uint32_t n = text->length, longest[MAX] = {0}, shortest[MAX] = {0}, counts[MAX], z[MAX];
    uint64_t period_sum = 0, count_sum = 0;
    for (uint32_t prefix = 1; prefix <= n; prefix++) {
        uint32_t longest_period = 0;
        for (uint32_t period = 1; period < prefix; period++) {
            if (!has_period(text, prefix, period))
                continue;
            longest[prefix - 1] = (uint32_t)max_u64(longest[prefix - 1], prefix - period);
            shortest[prefix - 1] = prefix - period;
            longest_period = period;
        }
        period_sum += longest_period;
        count_sum += counts[prefix - 1] = occurrences(text, text, prefix);
        z[prefix - 1] = common(text, prefix - 1, text);
    }
    assert_array(text->analysis, KMP_Z, NULL, n, z);
    assert_array(text->analysis, KMP_BORDERS, NULL, n, longest);
    assert_array(text->analysis, KMP_SHORTEST_BORDERS, NULL, n, shortest);
    assert_array(text->analysis, KMP_PREFIX_COUNTS, NULL, n, counts);
    assert_int_equal(number(text->analysis, KMP_LONGEST_PERIOD_SUM, NULL), period_sum);
    assert_int_equal(number(text->analysis, KMP_PREFIX_COUNT_SUM, NULL), count_sum);
}

static uint32_t fewest_to_append(const struct sequence *text) {
    for (uint32_t added = 0; text->length; added++)
        for (uint32_t total = text->length + added, unit = 1; 2 * unit <= total; unit++)
            if (total % unit == 0 && has_period(text, text->length, unit))
                return added;
    return 0;
}

static void check_periods(const struct sequence *text) {
    uint32_t n = text->length, periods[MAX] = {0}, units[MAX], chain[MAX];
    size_t period_count = 0, unit_count = 0;
    for (uint32_t period = 1; period <= n; period++) {
        if (!has_period(text, n, period))
            continue;
        chain[period_count] = n - period;
        periods[period_count++] = period;
        if (n % period == 0)
            units[unit_count++] = period;
    }
    assert_array(text->analysis, KMP_PERIODS, NULL, period_count, periods);
    assert_array(text->analysis, KMP_REPEAT_UNITS, NULL, unit_count, units);
    assert_array(text->analysis, KMP_BORDER_CHAIN, NULL, minus_or_zero(period_count, 1), chain);
    assert_int_equal(number(text->analysis, KMP_PERIOD, NULL), periods[0]);
    assert_int_equal(number(text->analysis, KMP_REPETITIONS, NULL), unit_count ? n / units[0] : 0);
    assert_int_equal(number(text->analysis, KMP_APPEND_TO_REPEAT, NULL), fewest_to_append(text));
}

static void check_automaton(const struct sequence *text) {
    uint32_t table[(MAX + 1) * MAX], covered = 0;
    const uint32_t *alphabet;
    size_t letters;
    assert_ok(kmp_analysis_array(text->analysis, KMP_ALPHABET, NULL, &alphabet, &letters));
    for (size_t letter = 0; letter < letters; letter++) {
        struct sequence alone = {.symbols = {alphabet[letter]}, .length = 1};
        uint32_t count = occurrences(text, &alone, 1);
        assert_true(count > 0 && (letter == 0 || alphabet[letter - 1] < alphabet[letter]));
        covered += count;
        for (uint32_t state = 0; state <= text->length; state++) {
            uint32_t next = (uint32_t)min_u64(state + 1, text->length);
            while (next && (text->symbols[next - 1] != alphabet[letter] ||
                            !has_period(text, state, state + 1 - next)))
                next--;
            table[state * letters + letter] = next;
        }
    }
    assert_int_equal(covered, text->length);
    assert_array(text->analysis, KMP_AUTOMATON, NULL, (text->length + 1) * letters, table);
}

static void check_against(const struct sequence *text, const struct sequence *pattern) {
    uint32_t m = pattern->length, counts[MAX], extend[MAX], starts[MAX], found = 0, longest_run = 0;
    for (uint32_t prefix = 1; prefix <= m; prefix++)
        counts[prefix - 1] = occurrences(text, pattern, prefix);
    for (uint32_t at = 0; at < text->length; at++) {
        uint32_t run = 0;
        while (common(text, at + run * m, pattern) == m)
            run++;
        longest_run = (uint32_t)max_u64(longest_run, run);
        extend[at] = common(text, at, pattern);
        if (run && (found == 0 || at >= starts[found - 1] + m))
            starts[found++] = at;
    }
    kmp_list *list = kmp_list_new();
    assert_ok(kmp_list_add(list, pattern->utf8, pattern->size));
    assert_array(text->analysis, KMP_PATTERN_PREFIX_COUNTS, list, m, counts);
    assert_array(text->analysis, KMP_EXTEND, list, text->length, extend);
    assert_int_equal(number(text->analysis, KMP_LONGEST_RUN, list), longest_run);
    while (kmp_list_count(list) <= found)
        assert_ok(kmp_list_add(list, pattern->utf8, pattern->size));
    assert_array(text->analysis, KMP_IN_ORDER, list, found, starts);
    kmp_list_free(list);
}

static void check_alone(const struct sequence *text) {
    check_prefixes(text);
    check_periods(text);
    check_automaton(text);
}

/* The bits of `code` below its highest. */
static const struct sequence *binary_string(struct sequence *sample, uint32_t code) {
    uint32_t length = 0;
    for (; code > 1; code /= 2)
        sample->symbols[length++] = code % 2;
    return finish(sample, length);
}

TEST(all_binary_strings_up_to_12) {
    struct sequence text = {0}, pattern = {0};
    for (uint32_t code = 1; code < 1U << 13; code++) {
        check_alone(binary_string(&text, code));
        for (uint32_t pattern_code = 2; pattern_code < 1U << 5; pattern_code++)
            check_against(&text, binary_string(&pattern, pattern_code));
    }
    kmp_analysis_free(text.analysis);
    kmp_analysis_free(pattern.analysis);
}

/* Made of its own prefixes, and so rich in borders. */
static const struct sequence *random_string(struct sequence *sample, struct random *random,
                                            size_t length) {
    static const uint32_t letters[] = {0, '#', 0xE9, 0x10FFFF};
    for (size_t at = 0, source = 0; at < length; at++) {
        source = one_in(random, 5) ? 0 : source;
        sample->symbols[at] = source >= at || one_in(random, 12)
                                  ? letters[random_below(random, COUNT_OF(letters))]
                                  : sample->symbols[source++];
    }
    return finish(sample, (uint32_t)length);
}

TEST(seeded_random_strings) {
    struct sequence text = {0}, pattern = {0};
    struct random random = {.state = 1};
    for (int i = 0; i < 3000; i++) {
        check_alone(random_string(&text, &random, random_below(&random, MAX)));
        check_against(&text, random_string(&pattern, &random, 1 + random_below(&random, 8)));
    }
    kmp_analysis_free(text.analysis);
    kmp_analysis_free(pattern.analysis);
}

static kmp_analysis *analysis_of(const char *text, kmp_unit unit) {
    kmp_analysis *analysis;
    assert_ok(kmp_analysis_new(text, strlen(text), unit, NULL, NULL, &analysis));
    return analysis;
}

TEST(a_longer_period_can_be_cheaper_to_complete) {
    kmp_analysis *analysis = analysis_of("aabaabaaabaabaa", KMP_UNIT_BYTE);
    assert_int_equal(number(analysis, KMP_PERIOD, NULL), 7);
    assert_int_equal(number(analysis, KMP_APPEND_TO_REPEAT, NULL), 5);
    kmp_analysis_free(analysis);
}

TEST(bad_arguments_are_refused) {
    kmp_analysis *analysis;
    assert_int_equal(kmp_analysis_new("a", 1, 3, NULL, NULL, &analysis), KMP_ERR_ARGUMENT);
    assert_int_equal(kmp_analysis_new("", UINT32_MAX, KMP_UNIT_BYTE, NULL, NULL, &analysis),
                     KMP_ERR_TOO_LARGE);
    analysis = analysis_of("😀", KMP_UNIT_UTF16);
    kmp_list *two = list_of("😀|"), *empty = list_of("");
    const struct {
        kmp_array_field field;
        const kmp_list *patterns;
    } calls[] = {{KMP_EXTEND, NULL},   {KMP_EXTEND, two},   {KMP_EXTEND, empty},
                 {KMP_IN_ORDER, NULL}, {KMP_IN_ORDER, two}, {KMP_IN_ORDER + 1, NULL}};
    for (size_t i = 0, count; i < COUNT_OF(calls); i++) {
        const uint32_t *numbers;
        assert_int_equal(
            kmp_analysis_array(analysis, calls[i].field, calls[i].patterns, &numbers, &count),
            KMP_ERR_ARGUMENT);
    }
    assert_int_equal(kmp_analysis_number(analysis, KMP_LONGEST_RUN + 1, NULL, &(uint64_t){0}),
                     KMP_ERR_ARGUMENT);
    assert_array(analysis, KMP_ALPHABET, NULL, 2, (const uint32_t[]){0xD83D, 0xDE00});
    kmp_list_free(two);
    kmp_list_free(empty);
    kmp_analysis_free(analysis);
}

static bool count_down(void *left, __attribute__((unused)) uint64_t bytes) {
    return --*(long *)left != 0;
}

/* Fails the nth allocation, or the nth admission. Returns whether there were as many. */
static bool fails_and_recovers(kmp_array_field field, long nth, kmp_status expected) {
    kmp_list *list = list_of("abaabaab");
    kmp_analysis *analysis, *sound = analysis_of("aabaa", KMP_UNIT_BYTE);
    const uint32_t *numbers;
    size_t count;
    long admissions = expected == KMP_ERR_REFUSED ? nth : 0;
    *allocation_countdown = expected == KMP_ERR_MEMORY ? nth : 0;
    kmp_status status =
        kmp_analysis_new("aabaa", 5, KMP_UNIT_BYTE, count_down, &admissions, &analysis);
    if (!status)
        status = kmp_analysis_array(analysis, field, list, &numbers, &count);
    *allocation_countdown = admissions = 0;
    assert_true(status == KMP_OK || status == expected);
    assert_ok(kmp_analysis_array(sound, field, list, &numbers, &count));
    if (analysis)
        assert_array(analysis, field, list, count, numbers);
    kmp_analysis_free(analysis);
    kmp_analysis_free(sound);
    kmp_list_free(list);
    return status != KMP_OK;
}

TEST(every_allocation_is_admitted_and_may_fail) {
    for (kmp_array_field field = KMP_BORDERS; field <= KMP_IN_ORDER; field++) {
        long nth = 1;
        for (; fails_and_recovers(field, nth, KMP_ERR_MEMORY); nth++)
            assert_true(fails_and_recovers(field, nth, KMP_ERR_REFUSED));
        assert_true(nth > 2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(all_binary_strings_up_to_12),
                                       cmocka_unit_test(seeded_random_strings),
                                       cmocka_unit_test(a_longer_period_can_be_cheaper_to_complete),
                                       cmocka_unit_test(bad_arguments_are_refused),
                                       cmocka_unit_test(every_allocation_is_admitted_and_may_fail)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
