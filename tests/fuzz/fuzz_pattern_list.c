/* A list through the decoder and the line reader. How it is cut must not matter. */
#include "fuzz/fuzz.h"
#include "sets/pattern_lines.h"
#include "text/decode.h"

struct collector {
    struct scope scope;
    struct buffer text;
};

struct outcome {
    uint8_t digest[KMP_DIGEST_SIZE];
    char detail[MAX_DETAIL];
};

static bool collect(void *user, const void *bytes, size_t size) {
    struct collector *collector = user;
    return buffer_append(&collector->scope, &collector->text, bytes, size, SIZE_MAX);
}

static struct outcome read_list(struct bytes body, const char *encoding, size_t piece) {
    struct collector collector = {.scope = fuzz_scope()};
    struct pattern_lines lines = {0};
    struct outcome outcome = {{0}, ""};
    struct decoder decoder;
    bool read =
        decoder_open(&decoder, &collector.scope, &(struct decoding){.option = bytes_of(encoding)},
                     (struct sink){collect, &collector});
    for (size_t at = 0; read && at < body.size; at += piece)
        read = decoder_push(&decoder, body.data + at, min_u64(piece, body.size - at));
    read = read && decoder_finish(&decoder) &&
           read_pattern_lines(&collector.scope,
                              (struct bytes){collector.text.data, collector.text.size},
                              !strcmp(encoding, "binary"), &lines);
    for (size_t i = 0; read && i < kmp_list_count(lines.patterns); i++) {
        struct bytes pattern = list_entry(lines.patterns, i);
        CHECK(trim(pattern).size > 0 && !memchr(pattern.data, '\n', pattern.size) &&
              !memchr(pattern.data, '\r', pattern.size));
        CHECK(lines.is_binary || utf8_is_valid(pattern.data, pattern.size));
    }
    if (read)
        kmp_list_digest(lines.patterns, outcome.digest);
    memcpy(outcome.detail, collector.scope.detail, MAX_DETAIL);
    kmp_list_free(lines.patterns);
    decoder_free(&decoder);
    free(collector.text.data);
    fuzz_end(&collector.scope, read);
    return outcome;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const encodings[] = {"auto", "binary", "utf-16le", "windows-1252",
                                            "gb18030"};
    if (size == 0)
        return 0;
    const char *encoding = encodings[data[0] % COUNT_OF(encodings)];
    struct bytes body = {data + 1, size - 1};
    struct outcome whole = read_list(body, encoding, size),
                   cut = read_list(body, encoding, 1 + data[0] / 64U);
    CHECK(memcmp(&whole, &cut, sizeof whole) == 0);
    return 0;
}
