/* A body through all its stages: parts, unpacking, decoding, records, warnings. How it is cut must
 * not matter. */
#include "diagnosis/warnings.h"
#include "fuzz/unpacking.h"
#include "request/body.h"

struct trace {
    uint64_t hash;
    struct sniffer sniffer;
    bool is_in_text, has_records;
};

static void mix(struct trace *trace, uint64_t value) {
    trace->hash = (trace->hash ^ value) * 0x100000001B3U;
}

static bool begin(void *self, const struct text_head *head) {
    struct bytes name = head->name;
    struct trace *trace = self;
    CHECK(!trace->is_in_text && name.size <= MAX_TEXT_NAME);
    trace->is_in_text = true;
    trace->sniffer = (struct sniffer){.wanted = ~0U};
    for (size_t i = 0; i < name.size; i++)
        mix(trace, 0x100U + name.data[i]);
    return true;
}

static bool push(void *self, const void *bytes, size_t size) {
    struct trace *trace = self;
    CHECK(trace->is_in_text);
    sniffer_push(&trace->sniffer, bytes, size);
    for (const uint8_t *at = bytes; size; at++, size--) {
        CHECK(!trace->has_records || !is_blank(*at));
        mix(trace, *at);
    }
    return true;
}

static bool end(void *self) {
    struct trace *trace = self;
    CHECK(trace->is_in_text);
    trace->is_in_text = false;
    mix(trace, (uint64_t)sniffer_warnings(&trace->sniffer, true) << 16 | 0x200U);
    return true;
}

/* 0 if it is refused. */
static uint64_t read_body(struct bytes bytes, unsigned style, size_t piece) {
    struct scope scope = fuzz_scope_for_unpacking();
    struct options options = {.scope = &scope, .route = FOR_MATCH};
    struct headers headers = {
        .content_type = bytes_of(style % 4 ? "multipart/form-data; boundary=B" : "text/plain")};
    options.of[OPT_FORMAT] = (struct option){.given = style % 4 < 2, .number = style / 4 % 2};
    struct trace trace = {.hash = 1, .has_records = options.of[OPT_FORMAT].given};
    struct body body = {&scope, &headers, &options, .first = {0}};
    CHECK(headers_end(&headers, &scope));
    static const struct stage_type tracer = {.begin = begin, .push = push, .end = end};
    struct receiver receiver = {{&tracer, &trace},
                                body_decoding(&body),
                                .takes_many = true,
                                .needs_readable = style / 8 % 2};
    bool read =
        body_receive(&body, &receiver) && fuzz_push(body.first, bytes, piece) && body_finish(&body);
    CHECK(!read || !trace.is_in_text);
    body_free(&body);
    fuzz_end(&scope, read);
    return read ? trace.hash : 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const starts[] = {"", "--B\r\n\r\n",
                                         "--B\r\nContent-Type: a; charset=utf-16\r\n\r\n",
                                         "--B\r\nContent-Disposition: form-data; filename"};
    uint8_t framed[8192];
    if (size < 2 || size > sizeof framed / 2)
        return 0;
    bool has_parts = data[0] % 4;
    uint8_t *at = (uint8_t *)stpcpy((char *)framed, has_parts ? starts[data[0] / 64] : "");
    at = (uint8_t *)stpcpy(mempcpy(at, data + 2, size - 2), has_parts ? "\r\n--B--" : "");
    struct bytes body = {framed, (size_t)(at - framed)};
    CHECK(read_body(body, data[0], body.size) == read_body(body, data[0], 1 + data[1] % 40U));
    return 0;
}
