/* A list file through the decoder and the reader. How it is cut must not matter. */
#include "base/sink.h"
#include "fuzz/fuzz.h"
#include "input/decode.h"
#include "lists/list_reader.h"

struct outcome {
    uint8_t digests[2][KMP_DIGEST_SIZE];
    char detail[MAX_DETAIL], advice[MAX_ADVICE];
};

static void check_entries(const struct list_reader *reader) {
    size_t count = kmp_list_count(reader->patterns);
    const struct list_format *format = &reader->file.format;
    bool has_labels = count && (format->label_column.data || format->layout == LIST_IN_FASTA);
    CHECK(!reader->labels == !has_labels);
    CHECK(!reader->labels || kmp_list_count(reader->labels) == count);
    for (size_t i = 0; i < count; i++) {
        struct bytes pattern = list_entry(reader->patterns, i),
                     label = reader->labels ? list_entry(reader->labels, i) : bytes_of("");
        CHECK(pattern.size > 0 && utf8_is_valid(label.data, label.size));
        CHECK(reader->is_binary || utf8_is_valid(pattern.data, pattern.size));
        if (reader->kind != &line_list)
            continue;
        CHECK(trim(pattern).size > 0);
        CHECK(format->column.data
                  ? trim(pattern).size == pattern.size
                  : take_line(&(struct bytes){pattern.data, pattern.size}).size == pattern.size);
    }
}

static struct outcome read_list(struct bytes body, const char *encoding,
                                const struct list_format *format, size_t piece) {
    struct scope scope = fuzz_scope();
    struct outcome outcome = {0};
    struct list_reader reader;
    struct decoder decoder = {0};
    bool read = list_reader_open(&reader, &scope, format) &&
                decoder_open(&decoder, &scope, &(struct decoding){.option = bytes_of(encoding)},
                             (struct sink){list_reader_push, &reader});
    for (size_t at = 0; read && at < body.size; at += piece)
        read = decoder_push(&decoder, body.data + at, min_u64(piece, body.size - at));
    read = read && decoder_finish(&decoder) && list_reader_finish(&reader);
    if (read) {
        check_entries(&reader);
        kmp_list_digest(reader.patterns, outcome.digests[0]);
        kmp_list_digest(reader.labels ? reader.labels : reader.patterns, outcome.digests[1]);
    }
    memcpy(outcome.detail, scope.detail, MAX_DETAIL);
    memcpy(outcome.advice, reader.advice, MAX_ADVICE);
    list_reader_free(&reader);
    decoder_free(&decoder);
    fuzz_end(&scope, read);
    return outcome;
}

static struct list_format format_of(enum list_layout layout, uint8_t bits, const char *encoding) {
    if (layout != LIST_OF_LINES)
        return (struct list_format){layout, .label_column = bytes_of(bits & 1 ? "a" : NULL),
                                    .trims = bits & 2,
                                    .allows_binary = !strcmp(encoding, "binary")};
    static const char *const columns[][2] = {
        {NULL, NULL}, {"2", NULL}, {"1", "2"}, {"a", "b"}, {"*", NULL}};
    static const char *const separators[] = {NULL, " ", "\t", "=>"};
    const char *const *chosen = columns[bits >= 240 ? 4 : bits % 4];
    return (struct list_format){.column = bytes_of(chosen[0]),
                                .label_column = bytes_of(chosen[1]),
                                .separator = bytes_of(chosen[0] ? separators[bits / 4 % 4] : NULL),
                                .comment = bytes_of(bits & 16 ? "#" : NULL),
                                .has_header = chosen[0] && (bits & 32),
                                .trims = bits & 64,
                                .allows_binary = !strcmp(encoding, "binary")};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const encodings[] = {"auto", "binary", "utf-16le", "windows-1252",
                                            "gb18030"};
    if (size < 2)
        return 0;
    const char *encoding = encodings[data[0] % COUNT_OF(encodings)];
    static const enum list_layout layouts[] = {LIST_OF_LINES,  LIST_OF_LINES, LIST_IN_JSON,
                                               LIST_IN_NDJSON, LIST_OF_LINES, LIST_IN_FASTA,
                                               LIST_OF_LINES};
    struct list_format format = format_of(layouts[data[0] % COUNT_OF(layouts)], data[1], encoding);
    struct bytes body = {data + 2, size - 2};
    struct outcome whole = read_list(body, encoding, &format, size),
                   cut = read_list(body, encoding, &format, 1 + data[0] / 64U);
    CHECK(memcmp(&whole, &cut, sizeof whole) == 0);
    return 0;
}
