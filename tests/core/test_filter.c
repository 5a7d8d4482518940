/* The filters: the tiers of a list, and the probes that say where to fold case. */
#include "compile/matcher.h"
#include "core/mixed_lists.h"
#include "core/property.h"
#include "core/support.h"
#include "failing_allocator.h"
#include "scan/scanner.h"

static kmp_matcher *compiled(const kmp_list *patterns, unsigned flags) {
    kmp_matcher *matcher;
    assert_ok(kmp_compile(patterns, flags, NULL, NULL, &matcher));
    return matcher;
}

/* Each kind of sieve has a loop for each width or stride. */
static unsigned variant_of(const struct tier *tier) {
    return tier->kind == SIEVE_GRAMS ? tier->grams.stride : tier->nibbles.width;
}

TEST(every_sieve_agrees_with_the_oracle) {
    static const char *const variants[] = {[SIEVE_NIBBLES] = "1234",
                                           [SIEVE_LOW_NIBBLES] = "45678",
                                           [SIEVE_GRAMS] = "248",
                                           [SIEVE_STRIDES] = "0"};
    size_t matches = 0, uses[COUNT_OF(variants)][MAX_LOW_NIBBLE_WIDTH + 1] = {0};
    for (uint64_t seed = 1; seed <= 200; seed++) {
        struct random random = {.state = seed};
        struct scenario scenario = mixed_list(&random);
        kmp_matcher *matcher = compiled(scenario.patterns, scenario.flags);
        const struct list_filter *list = &matcher->filter.list;
        for (size_t i = 0; i < list->count; i++)
            uses[list->tiers[i].kind][variant_of(&list->tiers[i])]++;
        kmp_matcher_release(matcher);
        matches += check_scenario(scenario, &random);
    }
    assert_true(matches > 10000);
    for (size_t kind = 0; kind < COUNT_OF(variants); kind++) {
        size_t tiers_of_kind = 0;
        for (const char *variant = variants[kind]; *variant; variant++) {
            assert_in_range(uses[kind][*variant - '0'], 2, SIZE_MAX);
            tiers_of_kind += uses[kind][*variant - '0'];
        }
        assert_true(tiers_of_kind >= 10);
    }
}

static void ignore_hits(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    (void)sink, (void)offset, (void)hits, (void)count;
}

enum { STRETCH = 20000 };

static bool is_rough_after(struct scanner *scanner, const uint8_t *stretch, size_t times) {
    for (; times; times--)
        scanner_feed(scanner, stretch, STRETCH);
    return scanner->tuning.is_rough;
}

/* Two stretches of foreign text, with the list's own kind between them. */
static struct scenario text_that_turns(struct random *random) {
    struct scenario scenario = mixed_list(random);
    free(scenario.text);
    add_random(scenario.patterns, random, letters, 150, 5, 6);
    scenario.size = (size_t)3 * STRETCH;
    plant(&scenario, random, letters);
    for (size_t at = 0, size; at < scenario.size; at += size + random_below(random, 90)) {
        size = min_u64(1500, scenario.size - at);
        if (at / STRETCH != 1)
            write_random(random, " -:/=+", scenario.text + at, size);
    }
    return scenario;
}

TEST(the_rough_filter_comes_and_goes_with_foreign_text) {
    size_t matches = 0, turns = 0;
    for (uint64_t seed = 1; seed <= 10; seed++) {
        struct random random = {.state = seed};
        struct scenario scenario = text_that_turns(&random);
        kmp_matcher *matcher = compiled(scenario.patterns, 0);
        struct scanner scanner;
        scanner_init(&scanner, matcher, ignore_hits, NULL);
        turns += is_rough_after(&scanner, scenario.text, 1) &&
                 !is_rough_after(&scanner, scenario.text + STRETCH, 1) &&
                 is_rough_after(&scanner, scenario.text, 5);
        kmp_matcher_release(matcher);
        matches += check_scenario(scenario, &random);
    }
    assert_true(matches > 500);
    assert_in_range(turns, kernels_for(KMP_KERNEL_AUTO)->has_shuffle ? 5 : 0, 10);
}

/* The short keys leave the rough filter's second look too short a prefix to tell paths apart. */
TEST(the_rough_filter_goes_when_its_candidates_are_false) {
    enum { SHARED = 8, PATH = 24, LINE = 200 };
    struct random random = {.state = 1};
    uint8_t path[PATH + 1] = "/api/v1/", text[STRETCH];
    kmp_list *patterns = list_of("~|/tmp");
    for (size_t i = 0; i < 300; i++) {
        write_random(&random, letters, path + SHARED, PATH - SHARED);
        assert_ok(kmp_list_add(patterns, path, PATH));
    }
    kmp_matcher *matcher = compiled(patterns, 0);
    struct scanner scanner;
    scanner_init(&scanner, matcher, ignore_hits, NULL);
    memset(text, '=', sizeof text);
    assert_int_equal(is_rough_after(&scanner, text, 1), scanner.kernels->has_shuffle);
    for (size_t at = 0; at < STRETCH; at += LINE) {
        memcpy(text + at, path, SHARED);
        write_random(&random, letters, text + at + SHARED, PATH - SHARED);
    }
    assert_false(is_rough_after(&scanner, text, 1));
    kmp_matcher_release(matcher);
    kmp_list_free(patterns);
}

/* Each letter in its spellings. Most third ones have another length, and are rare in a text. */
static const char *const spellings[][3] = {
    {"\u0440", "\u0420", "\u0420"}, {"\u0435", "\u0415", "\u0415"}, {"\u0451", "\u0401", "\u0401"},
    {"\u043E", "\u041E", "\u1C82"}, {"\u03C3", "\u03A3", "\u03C2"}, {"\u03C9", "\u03A9", "\u2126"},
    {"\u1EBF", "\u1EBE", "\u1EBE"}, {"k", "K", "\u212A"},           {" ", " ", " "}};

static char *spell(char *out, struct random *random, const size_t *word, size_t length,
                   size_t odds) {
    for (size_t i = 0; i < length; i++)
        out = stpcpy(out, spellings[word[i]][one_in(random, odds) ? 2 : one_in(random, 3)]);
    return out;
}

TEST(one_pattern_is_found_in_every_mix_of_cases) {
    size_t matches = 0, word[24];
    for (uint64_t seed = 1; seed <= 100; seed++) {
        struct random random = {.state = seed};
        size_t length = 1 + random_below(&random, COUNT_OF(word)), size = 20000;
        size_t odds = seed % 3 ? 1000000 : 300, spacing = seed % 4 ? 400 : 3;
        for (size_t i = 0; i < length; i++)
            word[i] = random_below(&random, COUNT_OF(spellings));
        char *text = zeroed(size + 100, 1), *end = spell(text, &random, word, length, odds);
        struct scenario scenario = {.patterns = list_of(text),
                                    .text = (uint8_t *)text,
                                    .size = size,
                                    .flags = KMP_IGNORE_CASE | (seed % 5 ? 0U : KMP_WHOLE_WORD),
                                    .context = -1,
                                    .limit = UINT64_MAX};
        while (end < text + size) {
            size_t letter = random_below(&random, COUNT_OF(spellings));
            end = one_in(&random, spacing) ? spell(end, &random, word, length, odds)
                                           : spell(end, &random, &letter, 1, odds);
        }
        matches += check_scenario(scenario, &random);
    }
    assert_true(matches > 5000);
}

TEST(a_few_short_patterns_leave_the_filter_of_a_long_list_sharp) {
    static uint8_t text[MAX_PIECE];
    struct random random = {.state = 1};
    kmp_list *patterns = list_of("?|<!|../|.exe");
    add_random(patterns, &random, hex, 210000, 20, 1);
    struct filter filter = {0};
    struct key *keys = zeroed(kmp_list_count(patterns), sizeof *keys);
    for (size_t i = 0, size; i < kmp_list_count(patterns); i++) {
        keys[i].bytes = kmp_list_get(patterns, i, &size);
        keys[i].size = (uint32_t)size;
    }
    assert_ok(filter_build(&filter, &(struct blueprint){.keys = keys,
                                                        .count = kmp_list_count(patterns),
                                                        .pacer = &(struct pacer){0}}));
    assert_int_equal(filter.kind, FILTER_LIST);

    write_random(&random, hex, text, sizeof text);
    memcpy(text + 1000, keys[0].bytes, keys[0].size);
    memcpy(text + 2000, keys[99].bytes, keys[99].size);
    struct search search = {.text = text, .end = sizeof text - filter.list.reach};
    size_t looks = 0, found = 0;
    for (; search.next < search.end; found += search.count)
        looks += kernels_for(KMP_KERNEL_AUTO)->find_in_tiers(&filter.list, &search);
    assert_in_range(looks, 2, sizeof text / 50);
    assert_in_range(found, 2, sizeof text / 2000);
    filter_free(&filter);
    free(keys);
    kmp_list_free(patterns);
}

TEST(every_failed_allocation_of_a_tier_is_reported) {
    for (uint64_t seed = 1; seed <= 20; seed++) {
        struct scenario scenario = mixed_list(&(struct random){.state = seed});
        kmp_status status = KMP_ERR_MEMORY;
        for (long nth = 1; status != KMP_OK; nth++) {
            kmp_matcher *matcher;
            *allocation_countdown = nth;
            status = kmp_compile(scenario.patterns, scenario.flags, NULL, NULL, &matcher);
            bool has_failed = atomic_exchange(allocation_countdown, 0) <= 0;
            assert_int_equal(status, has_failed ? KMP_ERR_MEMORY : KMP_OK);
            kmp_matcher_release(matcher);
        }
        scenario_free(&scenario);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sieve_agrees_with_the_oracle),
        cmocka_unit_test(the_rough_filter_comes_and_goes_with_foreign_text),
        cmocka_unit_test(the_rough_filter_goes_when_its_candidates_are_false),
        cmocka_unit_test(one_pattern_is_found_in_every_mix_of_cases),
        cmocka_unit_test(a_few_short_patterns_leave_the_filter_of_a_long_list_sharp),
        cmocka_unit_test(every_failed_allocation_of_a_tier_is_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
