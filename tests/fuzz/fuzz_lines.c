/* The line filter against a search of each line by itself, with any options and cuts. */
#include "answer/line_filter.h"
#include "base/buffer.h"
#include "base/sink.h"
#include "fuzz/fuzz.h"

struct trial {
    struct scope scope;
    struct line_filter filter;
    struct buffer ours, expected;
    kmp_list *patterns;
    unsigned flags;
};

static bool collect(void *self, const void *bytes, size_t size) {
    struct trial *trial = self;
    return buffer_append(&trial->scope, &trial->ours, bytes, size, SIZE_MAX);
}

static bool mark(void *self, const kmp_match *matches, const kmp_place *places, size_t count) {
    (void)places;
    return line_filter_mark(&((struct trial *)self)->filter, matches, count);
}

static bool push(void *filter, const void *bytes, size_t size) {
    return line_filter_push(filter, (struct bytes){bytes, size});
}

static bool feed(void *stream, const void *bytes, size_t size) {
    return kmp_stream_feed(stream, bytes, size) == KMP_OK;
}

static kmp_stream *open_stream(struct trial *trial, unsigned flags, kmp_match_fn *on_matches) {
    kmp_matcher *matcher;
    kmp_stream *stream = NULL;
    CHECK(kmp_compile(trial->patterns, trial->flags | flags, NULL, NULL, &matcher) == KMP_OK &&
          kmp_stream_open(matcher, on_matches, trial, &stream) == KMP_OK);
    kmp_matcher_release(matcher);
    return stream;
}

static bool has_match(struct trial *trial, kmp_stream *stream, struct bytes line) {
    if (trial->filter.is_framed) {
        for (size_t i = 0; i < kmp_list_count(trial->patterns); i++) {
            struct bytes pattern = list_entry(trial->patterns, i);
            if (pattern.size == line.size && memcmp(pattern.data, line.data, line.size) == 0)
                return true;
        }
        return false;
    }
    kmp_stream_reset(stream);
    kmp_stream_feed(stream, line.data, line.size);
    CHECK(kmp_stream_finish(stream) == KMP_OK);
    return kmp_stream_count(stream) > 0;
}

static uint64_t filter_naively(struct trial *trial, struct bytes text) {
    kmp_stream *stream = open_stream(trial, 0, NULL);
    uint64_t count = 0;
    for (size_t number = 1; text.size; number++) {
        struct bytes line = take_line(&text);
        size_t size = (size_t)(text.data - line.data);
        char prefix[32] = "";
        if (has_match(trial, stream, line) == trial->filter.inverts ||
            count++ >= trial->filter.limit)
            continue;
        if (trial->filter.numbers)
            (void)snprintf(prefix, sizeof prefix, "%zu:", number);
        CHECK(buffer_append(&trial->scope, &trial->expected, prefix, strlen(prefix), SIZE_MAX) &&
              buffer_append(&trial->scope, &trial->expected, line.data, size, SIZE_MAX) &&
              buffer_append(&trial->scope, &trial->expected, "\n", size == line.size, SIZE_MAX));
    }
    kmp_stream_close(stream);
    return count;
}

static void compare(struct trial *trial, struct bytes text, size_t piece) {
    struct line_filter *filter = &trial->filter;
    kmp_stream *stream =
        open_stream(trial, KMP_BY_LINE | (filter->is_framed ? KMP_FRAME_LINES : 0U), mark);
    CHECK(kmp_stream_set(stream, KMP_ANY_MATCH, 1) == KMP_OK);
    filter->search = (struct sink){feed, stream};
    line_filter_start(filter);
    CHECK(fuzz_push((struct sink){push, filter}, text, piece) && line_filter_finish(filter));
    CHECK(filter->count == filter_naively(trial, text) && trial->ours.size == trial->expected.size);
    CHECK(!trial->ours.size || !memcmp(trial->ours.data, trial->expected.data, trial->ours.size));
    kmp_stream_close(stream);
    line_filter_free(filter);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const unsigned choices[] = {KMP_IGNORE_CASE,   KMP_WHOLE_WORD,  KMP_NFKC,
                                       KMP_SKIP_NEWLINES, KMP_SKIP_SPACES, KMP_COLLAPSE_SPACES};
    if (size < 4)
        return 0;
    struct trial trial = {.scope = fuzz_scope(), .patterns = kmp_list_new()};
    trial.filter = (struct line_filter){&trial.scope,
                                        .next = {collect, &trial},
                                        .limit = data[0] & 8 ? data[0] / 64U : UINT64_MAX,
                                        .inverts = data[0] & 1,
                                        .numbers = data[0] & 2,
                                        .is_framed = data[0] & 4};
    for (size_t i = 0; !trial.filter.is_framed && i < COUNT_OF(choices); i++)
        trial.flags |= data[1] >> i & 1 ? choices[i] : 0;
    struct bytes text = {data + 3, size - 3}, patterns = take_until(&text, ';');
    while (patterns.size) {
        struct bytes pattern = take_until(&patterns, ',');
        CHECK(pattern.size == 0 ||
              kmp_list_add(trial.patterns, pattern.data, pattern.size) == KMP_OK);
    }
    if (kmp_list_count(trial.patterns))
        compare(&trial, text, 1U + data[2]);
    kmp_list_free(trial.patterns);
    free(trial.ours.data);
    free(trial.expected.data);
    fuzz_end(&trial.scope, true);
    return 0;
}
