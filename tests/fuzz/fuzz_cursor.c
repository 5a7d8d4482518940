/* Forged cursors: the checksum and binding are right, and all between them is the fuzzer's. */
#include "fuzz/fuzz.h"

enum { TAG_SIZE = 8, CHOICES = 2, ALL_ESCAPES = 15 };

static bool check_matches(void *user, const kmp_match *matches, const kmp_place *places,
                          size_t count) {
    (void)user;
    for (size_t i = 0; i < count; i++)
        CHECK(matches[i].start <= matches[i].end &&
              (!places || !places[i].text ||
               utf8_valid_prefix((const uint8_t *)places[i].text,
                                 places[i].before + places[i].length + places[i].after) < 10000));
    return true;
}

static bool read_text(void *user, const void *bytes, size_t size) {
    (void)user;
    return utf8_valid_prefix(bytes, size) <= size;
}

static kmp_matcher *compile(const kmp_list *list, unsigned flags, bool unescapes) {
    kmp_options *options;
    kmp_matcher *matcher = NULL;
    CHECK(kmp_options_new(flags, "", 0, "", 0, &options) == KMP_OK &&
          kmp_options_set(options, KMP_UNESCAPE, unescapes ? ALL_ESCAPES : 0, NULL, 0) == KMP_OK &&
          kmp_compile_with(list, options, NULL, NULL, &matcher) == KMP_OK);
    kmp_options_free(options);
    return matcher;
}

static void allow_a_phrase(kmp_stream *stream, unsigned flags, bool unescapes) {
    kmp_list *list = kmp_list_new();
    CHECK(kmp_list_add(list, "ab k", 4) == KMP_OK);
    kmp_matcher *phrases = compile(list, flags, unescapes);
    CHECK(kmp_stream_allow(stream, phrases) == KMP_OK);
    kmp_matcher_release(phrases);
    kmp_list_free(list);
}

static const kmp_list *masks(void) {
    static kmp_list *list;
    if (!list)
        CHECK((list = kmp_list_new()) && kmp_list_add(list, "\xC3\xA9", 2) == KMP_OK);
    return list;
}

/* Choices that do not go together are refused, and the stream goes without them. */
static kmp_stream *open_stream(const kmp_list *list, const uint8_t choices[CHOICES]) {
    static const unsigned readings[] = {0, KMP_NFKC, KMP_IGNORE_ACCENTS | KMP_COLLAPSE_SPACES,
                                        KMP_SKIP_SPACES};
    kmp_stream *stream;
    unsigned choice = choices[0];
    unsigned flags = (choice & 3U) % 3 | (choice & (KMP_IGNORE_CASE | KMP_WHOLE_WORD)) |
                     readings[choices[1] & 3] | (choices[1] & 4 ? KMP_WITH_ALLOW : 0U);
    kmp_matcher *matcher = compile(list, flags, choices[1] & 8);
    CHECK(kmp_stream_open(matcher, check_matches, NULL, &stream) == KMP_OK);
    if (flags & KMP_WITH_ALLOW)
        allow_a_phrase(stream, flags, choices[1] & 8);
    if ((choice & 128) && (choices[1] & 16))
        kmp_stream_extend(stream, choices[1] & 32 ? KMP_EXTEND_UNTIL : KMP_EXTEND_WORD, "aab", 3);
    if (choices[1] & 64)
        kmp_stream_add(stream, matcher);
    kmp_matcher_release(matcher);
    kmp_stream_set(stream, KMP_RESUMABLE, 1);
    kmp_stream_set(stream, KMP_UNIT, choice & 16 ? KMP_UNIT_UTF16 : KMP_UNIT_BYTE);
    kmp_stream_set(stream, KMP_LINES, choice >> 5 & 1);
    if (choice & 64)
        kmp_stream_set(stream, KMP_CONTEXT, 3);
    if (choice & 128)
        CHECK(kmp_stream_replace(stream, masks(), true, read_text) == KMP_OK);
    return stream;
}

static void try_forgery(kmp_stream *stream, const uint8_t *head, struct bytes middle) {
    size_t head_size = 1 + min_u64(head[0], 2) * TAG_SIZE, size = head_size + middle.size;
    uint8_t *forged = zeroed(size + TAG_SIZE, 1), *next, digest[KMP_DIGEST_SIZE];
    memcpy(mempcpy(forged, head, head_size), middle.data, middle.size);
    kmp_digest(forged, size, digest);
    memcpy(forged + size, digest, TAG_SIZE);
    kmp_status status = kmp_stream_restore(stream, forged, size + TAG_SIZE);
    CHECK(status == KMP_OK || status == KMP_ERR_CURSOR_DAMAGED);
    if (status == KMP_OK) {
        CHECK(kmp_stream_feed(stream, "\xAA\nab k%6B", 9) == KMP_OK);
        CHECK(kmp_stream_save(stream, &next, &size) == KMP_OK &&
              kmp_stream_finish(stream) == KMP_OK);
        free(next);
    }
    free(forged);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const patterns[] = {"k", "ab", "k k\nab", "\xC3\xA9"};
    if (size < CHOICES)
        return 0;
    kmp_list *list = kmp_list_new();
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        CHECK(kmp_list_add(list, patterns[i], strlen(patterns[i])) == KMP_OK);
    kmp_stream *honest = open_stream(list, data), *victim = open_stream(list, data);
    uint8_t *cursor;
    size_t cursor_size;
    CHECK(kmp_stream_save(honest, &cursor, &cursor_size) == KMP_OK);
    /* The fuzzer does learn checksums from comparisons, so the input as it is may get past its own.
     */
    kmp_stream *bystander = open_stream(list, data);
    kmp_status status = kmp_stream_restore(bystander, data, size);
    CHECK(status == KMP_OK || status >= KMP_ERR_CURSOR_DAMAGED);
    kmp_stream_close(bystander);
    try_forgery(victim, cursor, (struct bytes){data + CHOICES, size - CHOICES});
    free(cursor);
    kmp_stream_close(honest);
    kmp_stream_close(victim);
    kmp_list_free(list);
    return 0;
}
