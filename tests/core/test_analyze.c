/* Every analysis against its definition, by brute force. */
#include "analyze/analyze.h"
#include "core/support.h"
#include "random.h"

enum { MAX = 64 };

struct sample {
    uint32_t symbols[MAX], borders[MAX];
    struct sequence sequence;
};

static const struct sequence *finish(struct sample *sample, uint32_t length) {
    analyze_borders(sample->symbols, length, sample->borders);
    sample->sequence = (struct sequence){sample->symbols, sample->borders, length};
    return &sample->sequence;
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

static void assert_list(size_t count, const uint32_t *list, size_t expected_count,
                        const uint32_t *expected) {
    assert_int_equal(count, expected_count);
    assert_memory_equal(list, expected, count * sizeof *list);
}

static void check_prefixes(const struct sequence *text) {
    uint32_t n = text->length, out[MAX], longest[MAX] = {0}, shortest[MAX] = {0}, counts[MAX],
             z[MAX];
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
    assert_list(n, text->borders, n, longest);
    assert_list(analyze_shortest_borders(text, out), out, n, shortest);
    assert_list(analyze_prefix_counts(text, out), out, n, counts);
    assert_list(analyze_z(text, out), out, n, z);
    assert_int_equal(analyze_longest_period_sum(text, out), period_sum);
    assert_int_equal(analyze_prefix_count_sum(text, out), count_sum);
}

static uint32_t fewest_to_append(const struct sequence *text) {
    for (uint32_t added = 0; text->length; added++)
        for (uint32_t total = text->length + added, unit = 1; 2 * unit <= total; unit++)
            if (total % unit == 0 && has_period(text, text->length, unit))
                return added;
    return 0;
}

static void check_periods(const struct sequence *text) {
    uint32_t n = text->length, out[MAX], periods[MAX] = {0}, units[MAX], chain[MAX];
    size_t period_count = 0, unit_count = 0;
    for (uint32_t period = 1; period <= n; period++) {
        if (!has_period(text, n, period))
            continue;
        chain[period_count] = n - period;
        periods[period_count++] = period;
        if (n % period == 0)
            units[unit_count++] = period;
    }
    assert_list(analyze_periods(text, out), out, period_count, periods);
    assert_list(analyze_repeat_units(text, out), out, unit_count, units);
    assert_list(analyze_border_chain(text, out), out, minus_or_zero(period_count, 1), chain);
    assert_int_equal(analyze_period(text), periods[0]);
    assert_int_equal(analyze_repetitions(text), unit_count ? n / units[0] : 0);
    assert_int_equal(analyze_append_to_repeat(text), fewest_to_append(text));
}

static void check_automaton(const struct sequence *text) {
    uint32_t alphabet[MAX], table[(MAX + 1) * MAX], covered = 0;
    size_t letters = analyze_alphabet(text, alphabet);
    analyze_automaton(text, alphabet, letters, table);
    for (size_t letter = 0; letter < letters; letter++) {
        uint32_t count = occurrences(text, &(struct sequence){&alphabet[letter], NULL, 1}, 1);
        assert_true(count > 0 && (letter == 0 || alphabet[letter - 1] < alphabet[letter]));
        covered += count;
        for (uint32_t state = 0; state <= text->length; state++) {
            uint32_t next = (uint32_t)min_u64(state + 1, text->length);
            while (next && (text->symbols[next - 1] != alphabet[letter] ||
                            !has_period(text, state, state + 1 - next)))
                next--;
            assert_int_equal(table[state * letters + letter], next);
        }
    }
    assert_int_equal(covered, text->length);
}

static void check_against(const struct sequence *text, const struct sequence *pattern) {
    uint32_t m = pattern->length, out[MAX], pattern_z[MAX], counts[MAX], extend[MAX],
             longest_run = 0;
    for (uint32_t prefix = 1; prefix <= m; prefix++)
        counts[prefix - 1] = occurrences(text, pattern, prefix);
    for (uint32_t at = text->length + 1, next = UINT32_MAX; at-- > 0;) {
        uint32_t run = 0, start = UINT32_MAX;
        while (common(text, at + run * m, pattern) == m)
            run++;
        longest_run = (uint32_t)max_u64(longest_run, run);
        extend[at] = common(text, at, pattern);
        next = run ? at : next;
        assert_int_equal(analyze_find(text, pattern, at, &start), next != UINT32_MAX);
        assert_int_equal(start, next);
    }
    analyze_z(pattern, pattern_z);
    assert_list(analyze_pattern_prefix_counts(text, pattern, out), out, m, counts);
    assert_list(analyze_extend(text, pattern, pattern_z, out), out, text->length, extend);
    assert_int_equal(analyze_longest_run(text, pattern, out), longest_run);
}

static void check_alone(const struct sequence *text) {
    check_prefixes(text);
    check_periods(text);
    check_automaton(text);
}

/* The bits of `code` below its highest. */
static const struct sequence *binary_string(struct sample *sample, uint32_t code) {
    uint32_t length = 0;
    for (; code > 1; code /= 2)
        sample->symbols[length++] = code % 2;
    return finish(sample, length);
}

TEST(all_binary_strings_up_to_12) {
    struct sample text = {0}, pattern = {0};
    for (uint32_t code = 1; code < 1U << 13; code++) {
        check_alone(binary_string(&text, code));
        for (uint32_t pattern_code = 2; pattern_code < 1U << 5; pattern_code++)
            check_against(&text.sequence, binary_string(&pattern, pattern_code));
    }
}

/* Made of its own prefixes, and so rich in borders. */
static const struct sequence *random_string(struct sample *sample, struct random *random,
                                            size_t length) {
    static const uint32_t letters[] = {0, '#', 0x10FFFF, UINT32_MAX};
    for (size_t at = 0, source = 0; at < length; at++) {
        source = one_in(random, 5) ? 0 : source;
        sample->symbols[at] = source >= at || one_in(random, 12)
                                  ? letters[random_below(random, COUNT_OF(letters))]
                                  : sample->symbols[source++];
    }
    return finish(sample, (uint32_t)length);
}

TEST(seeded_random_strings) {
    struct sample text = {0}, pattern = {0};
    struct random random = {.state = 1};
    for (int i = 0; i < 3000; i++) {
        check_alone(random_string(&text, &random, random_below(&random, MAX)));
        check_against(&text.sequence,
                      random_string(&pattern, &random, 1 + random_below(&random, 8)));
    }
}

TEST(a_longer_period_can_be_cheaper_to_complete) {
    struct sample sample;
    uint32_t length = (uint32_t)analyze_symbols((const uint8_t *)"aabaabaaabaabaa", 15,
                                                KMP_UNIT_BYTE, sample.symbols);
    assert_int_equal(analyze_period(finish(&sample, length)), 7);
    assert_int_equal(analyze_append_to_repeat(&sample.sequence), 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_binary_strings_up_to_12), cmocka_unit_test(seeded_random_strings),
        cmocka_unit_test(a_longer_period_can_be_cheaper_to_complete)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
