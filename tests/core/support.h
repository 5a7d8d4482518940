/* What the cmocka programs share. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>

#include "check.h"
#include "kmp.h"

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **unused_state)
#define assert_ok(call) assert_int_equal(call, KMP_OK)

/* The parts of `joined` between the bars. */
static inline kmp_list *list_of(const char *joined) {
    kmp_list *list = kmp_list_new();
    for (const char *end;; joined = end + 1) {
        end = strchrnul(joined, '|');
        assert_ok(kmp_list_add(list, joined, (size_t)(end - joined)));
        if (!*end)
            return list;
    }
}

/* A stream that only counts. */
static inline kmp_stream *stream_of(const char *joined, unsigned flags) {
    kmp_list *list = list_of(joined);
    kmp_matcher *matcher;
    kmp_stream *stream;
    assert_ok(kmp_compile(list, flags, NULL, NULL, &matcher));
    assert_ok(kmp_stream_open(matcher, NULL, NULL, &stream));
    kmp_matcher_release(matcher);
    kmp_list_free(list);
    return stream;
}

static inline uint64_t count_in(const char *joined, unsigned flags, const char *text) {
    kmp_stream *stream = stream_of(joined, flags);
    assert_ok(kmp_stream_feed(stream, text, strlen(text)));
    assert_ok(kmp_stream_finish(stream));
    uint64_t count = kmp_stream_count(stream);
    kmp_stream_close(stream);
    return count;
}

#endif
