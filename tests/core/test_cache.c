#include <pthread.h>
#include <unistd.h>

#include "core/support.h"
#include "failing_allocator.h"

enum { THREADS = 8 };

static kmp_origin fetch(kmp_cache *cache, const char *joined, unsigned flags, kmp_matcher **held) {
    kmp_list *list = list_of(joined);
    kmp_matcher *matcher;
    kmp_origin origin;
    CHECK(kmp_cache_get(cache, list, flags, NULL, NULL, &matcher, &origin) == KMP_OK);
    kmp_list_free(list);
    if (held)
        *held = matcher;
    else
        kmp_matcher_release(matcher);
    return origin;
}

/* A cache with room for two matchers of the size that these tests use. */
static kmp_cache *cache_for_two(void) {
    kmp_cache *cache = kmp_cache_new(MIB);
    fetch(cache, "ab", 0, NULL);
    uint64_t one = kmp_cache_read(cache, KMP_CACHE_BYTES);
    kmp_cache_free(cache);
    return kmp_cache_new(2 * one + one / 2);
}

TEST(the_key_is_the_list_and_the_flags) {
    kmp_cache *cache = kmp_cache_new(MIB);
    assert_int_equal(fetch(cache, "ab|c", 0, NULL), KMP_ADDED);
    assert_int_equal(fetch(cache, "ab|c", 0, NULL), KMP_FOUND);
    assert_int_equal(fetch(cache, "a|bc", 0, NULL), KMP_ADDED);
    assert_int_equal(fetch(cache, "c|ab", 0, NULL), KMP_ADDED);
    assert_int_equal(fetch(cache, "ab|c", KMP_IGNORE_CASE, NULL), KMP_ADDED);
    assert_int_equal(kmp_cache_read(cache, KMP_CACHE_HITS), 1);
    assert_int_equal(kmp_cache_read(cache, KMP_CACHE_MISSES), 4);
    kmp_cache_free(cache);
}

TEST(the_least_recently_used_goes) {
    kmp_cache *cache = cache_for_two();
    fetch(cache, "ab", 0, NULL);
    fetch(cache, "cd", 0, NULL);
    fetch(cache, "ab", 0, NULL);
    fetch(cache, "ef", 0, NULL);
    assert_int_equal(kmp_cache_read(cache, KMP_CACHE_EVICTIONS), 1);
    assert_int_equal(fetch(cache, "ab", 0, NULL), KMP_FOUND);
    assert_int_equal(fetch(cache, "cd", 0, NULL), KMP_ADDED);
    kmp_cache_free(cache);
}

TEST(matchers_in_use_stay_and_outlive_the_cache) {
    kmp_cache *cache = cache_for_two();
    kmp_matcher *first, *second;
    kmp_stream *stream;
    fetch(cache, "ab", 0, &first);
    fetch(cache, "cd", 0, &second);
    assert_int_equal(fetch(cache, "ef", 0, NULL), KMP_NOT_KEPT);
    kmp_matcher_release(second);
    assert_int_equal(fetch(cache, "ef", 0, NULL), KMP_ADDED);
    kmp_cache_free(cache);
    assert_ok(kmp_stream_open(first, NULL, NULL, &stream));
    kmp_matcher_release(first);
    assert_ok(kmp_stream_feed(stream, "abab", 4));
    assert_int_equal(kmp_stream_count(stream), 2);
    kmp_stream_close(stream);
}

static kmp_matcher *find(kmp_cache *cache, const char *joined, unsigned flags) {
    uint8_t digest[KMP_DIGEST_SIZE];
    kmp_list *list = list_of(joined);
    kmp_list_digest(list, digest);
    kmp_list_free(list);
    kmp_matcher *matcher = kmp_cache_find(cache, digest, flags);
    kmp_matcher_release(matcher); /* the cache still has it */
    return matcher;
}

TEST(finding_counts_as_a_use_and_compiles_nothing) {
    kmp_cache *cache = cache_for_two();
    kmp_matcher *first;
    assert_null(find(cache, "ab", 0));
    assert_int_equal(kmp_cache_read(cache, KMP_CACHE_MISSES), 0);
    fetch(cache, "ab", 0, &first);
    kmp_matcher_release(first);
    fetch(cache, "cd", 0, NULL);
    assert_null(find(cache, "ab", KMP_IGNORE_CASE));
    assert_ptr_equal(find(cache, "ab", 0), first);
    assert_int_equal(kmp_cache_read(cache, KMP_CACHE_HITS), 1);
    fetch(cache, "ef", 0, NULL);
    assert_null(find(cache, "cd", 0));
    assert_ptr_equal(find(cache, "ab", 0), first);
    kmp_cache_free(cache);
}

static bool admit_if_unfindable(void *cache, uint64_t bytes) {
    return bytes > 0 && !find(cache, "ab", 0);
}

TEST(finding_does_not_wait_for_a_compilation) {
    kmp_cache *cache = kmp_cache_new(MIB);
    kmp_list *list = list_of("ab");
    kmp_matcher *matcher;
    kmp_origin origin;
    assert_ok(kmp_cache_get(cache, list, 0, admit_if_unfindable, cache, &matcher, &origin));
    assert_ptr_equal(find(cache, "ab", 0), matcher);
    kmp_matcher_release(matcher);
    kmp_list_free(list);
    kmp_cache_free(cache);
}

static bool admit_up_to(void *most, uint64_t bytes) {
    return bytes <= *(const uint64_t *)most;
}

static bool insist(kmp_cache *cache, const char *joined, kmp_matcher *matcher, uint64_t most) {
    uint8_t digest[KMP_DIGEST_SIZE];
    kmp_list *list = list_of(joined);
    kmp_options *options;
    kmp_list_digest(list, digest);
    CHECK(kmp_options_new(0, NULL, 0, NULL, 0, &options) == KMP_OK);
    bool is_kept = kmp_cache_insist(cache, digest, options, matcher, admit_up_to, &most);
    kmp_options_free(options);
    kmp_list_free(list);
    return is_kept;
}

TEST(insisting_puts_out_the_oldest_in_use_until_it_is_swept) {
    kmp_cache *cache = cache_for_two();
    kmp_matcher *first, *second, *third;
    fetch(cache, "ab", 0, &first);
    fetch(cache, "cd", 0, &second);
    assert_int_equal(fetch(cache, "ef", 0, &third), KMP_NOT_KEPT);
    uint64_t size = kmp_matcher_read(first, KMP_MATCHER_MEMORY);
    assert_false(insist(cache, "ef", third, size - 1));
    assert_true(insist(cache, "ef", third, size));
    assert_false(insist(cache, "ef", third, size));
    assert_null(find(cache, "ab", 0));
    assert_ptr_equal(find(cache, "cd", 0), second);
    assert_ptr_equal(find(cache, "ef", 0), third);
    assert_int_equal(kmp_cache_sweep(cache), 0);
    kmp_matcher_release(first);
    assert_int_equal(kmp_cache_sweep(cache), size);
    kmp_matcher_release(second);
    kmp_matcher_release(third);
    kmp_cache_free(cache);
}

struct race {
    kmp_cache *cache;
    atomic_int compilations, next_thread;
};

/* Runs inside a compilation. It would deadlock if that held the cache's lock. */
static bool admit_slowly(void *user, uint64_t bytes) {
    struct race *race = user;
    race->compilations++;
    fetch(race->cache, "other", 0, NULL);
    usleep(20000);
    return bytes > 0;
}

static void *ask_for_the_same(void *user) {
    struct race *race = user;
    kmp_list *list = list_of("same");
    kmp_matcher *matcher;
    kmp_origin origin;
    CHECK(kmp_cache_get(race->cache, list, 0, admit_slowly, race, &matcher, &origin) == KMP_OK);
    kmp_matcher_release(matcher);
    kmp_list_free(list);
    return NULL;
}

static void *churn(void *user) {
    static const char *const patterns[] = {"ab", "cd", "ef", "gh", "ij"};
    struct race *race = user;
    for (size_t i = 0, stride = (size_t)++race->next_thread; i < 2000; i++)
        fetch(race->cache, patterns[i * stride % COUNT_OF(patterns)], 0, NULL);
    return NULL;
}

static void in_threads(void *(*run)(void *), struct race *race) {
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run, race), 0);
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

TEST(many_askers_share_one_compilation_outside_the_lock) {
    struct race race = {.cache = kmp_cache_new(MIB)};
    in_threads(ask_for_the_same, &race);
    assert_int_equal(race.compilations, 1);
    kmp_cache_free(race.cache);
}

TEST(the_books_balance_under_churn) {
    struct race race = {.cache = cache_for_two()};
    in_threads(churn, &race);
    assert_int_equal(kmp_cache_read(race.cache, KMP_CACHE_HITS) +
                         kmp_cache_read(race.cache, KMP_CACHE_MISSES),
                     THREADS * 2000);
    assert_true(kmp_cache_read(race.cache, KMP_CACHE_EVICTIONS) > 0);
    kmp_cache_free(race.cache);
}

TEST(a_failed_compilation_leaves_nothing_behind) {
    kmp_cache *cache = kmp_cache_new(MIB);
    kmp_list *list = list_of("ab|cd");
    kmp_matcher *matcher = NULL;
    kmp_origin origin = KMP_FOUND;
    for (long nth = 1; !matcher; nth++) {
        assert_int_equal(kmp_cache_read(cache, KMP_CACHE_BYTES), 0);
        *allocation_countdown = nth;
        kmp_status status = kmp_cache_get(cache, list, 0, NULL, NULL, &matcher, &origin);
        assert_int_equal(status,
                         atomic_exchange(allocation_countdown, 0) ? KMP_OK : KMP_ERR_MEMORY);
    }
    assert_int_equal(origin, KMP_ADDED);
    kmp_matcher_release(matcher);
    kmp_list_free(list);
    kmp_cache_free(cache);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_key_is_the_list_and_the_flags),
        cmocka_unit_test(the_least_recently_used_goes),
        cmocka_unit_test(matchers_in_use_stay_and_outlive_the_cache),
        cmocka_unit_test(finding_counts_as_a_use_and_compiles_nothing),
        cmocka_unit_test(finding_does_not_wait_for_a_compilation),
        cmocka_unit_test(insisting_puts_out_the_oldest_in_use_until_it_is_swept),
        cmocka_unit_test(many_askers_share_one_compilation_outside_the_lock),
        cmocka_unit_test(the_books_balance_under_churn),
        cmocka_unit_test(a_failed_compilation_leaves_nothing_behind)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
