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
        cmocka_unit_test(many_askers_share_one_compilation_outside_the_lock),
        cmocka_unit_test(the_books_balance_under_churn),
        cmocka_unit_test(a_failed_compilation_leaves_nothing_behind)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
