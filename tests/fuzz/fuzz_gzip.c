/* Our gzip stage against zlib: the same verdict and the same bytes, however the input is cut. */
#define ZLIB_CONST
#include <zlib.h>

#include "base/sink.h"
#include "fuzz/fuzz.h"
#include "input/stages.h"

enum { GZIP_WINDOW = MAX_WBITS + 16, MAX_PACKED = 16 * 1024 };

struct outcome {
    bool is_whole;
    const char *fault; /* zlib's */
    uint64_t size, crc;
};

static bool note(void *self, const void *bytes, size_t size) {
    struct outcome *outcome = self;
    outcome->size += size;
    outcome->crc = size ? crc32_z(outcome->crc, bytes, size) : outcome->crc;
    return true;
}

static struct outcome by_zlib(struct bytes packed) {
    struct outcome outcome = {0};
    z_stream stream = {.next_in = packed.data, .avail_in = (uInt)packed.size};
    uint8_t out[4096];
    CHECK(inflateInit2(&stream, GZIP_WINDOW) == Z_OK);
    for (int result = Z_OK; result == Z_OK && !outcome.is_whole;) {
        stream.next_out = out;
        stream.avail_out = sizeof out;
        result = inflate(&stream, Z_NO_FLUSH);
        note(&outcome, out, sizeof out - stream.avail_out);
        if (result != Z_STREAM_END)
            continue;
        for (; stream.avail_in && *stream.next_in == 0; stream.avail_in--)
            stream.next_in++;
        outcome.is_whole = stream.avail_in == 0;
        result = inflateReset(&stream);
    }
    outcome.fault = stream.msg ? stream.msg : "";
    inflateEnd(&stream);
    return outcome;
}

static struct outcome by_stage(struct bytes packed, size_t piece) {
    struct scope scope = fuzz_scope();
    struct outcome outcome = {0};
    static const struct stage_type noter = {.push = note};
    struct text_intake intake = {.scope = &scope};
    struct stage first = {&noter, &outcome};
    CHECK(stage_prepend(&first, &coding_stage, &intake));
    outcome.is_whole = stage_begin(first, &(struct text_head){.coding = bytes_of("gzip")}) &&
                       fuzz_push(stage_sink(first), packed, piece) && stage_end(first);
    stage_remove(&first);
    fuzz_end(&scope, outcome.is_whole);
    return outcome;
}

/* ISA-L takes a few Huffman tables that zlib calls incomplete. The member's checksum holds then. */
static bool is_about_tables(const char *fault) {
    return strstr(fault, "invalid") && strstr(fault, " set");
}

static void compare(struct bytes packed, size_t piece) {
    struct outcome theirs = by_zlib(packed);
    for (size_t round = 0; round < 2; round++) {
        struct outcome ours = by_stage(packed, round ? piece + packed.size / 200 : packed.size);
        CHECK(ours.is_whole == theirs.is_whole || is_about_tables(theirs.fault));
        CHECK(!theirs.is_whole || (ours.size == theirs.size && ours.crc == theirs.crc));
    }
}

/* `style` chooses the level, the strategy, the header's fields and how often the text repeats. */
static size_t pack_member(struct bytes text, uint8_t style, uint8_t *out, size_t room) {
    gz_header header = {.extra = style & 1 ? (Bytef *)"extra" : NULL,
                        .extra_len = style % 6U,
                        .name = style & 2 ? (Bytef *)"name" : NULL,
                        .comment = style & 4 ? (Bytef *)"" : NULL,
                        .hcrc = style & 8};
    z_stream stream = {.next_out = out, .avail_out = (uInt)room};
    CHECK(deflateInit2(&stream, style % 10, Z_DEFLATED, GZIP_WINDOW, 1 + style % 7, style % 5) ==
              Z_OK &&
          deflateSetHeader(&stream, &header) == Z_OK);
    for (size_t repeats = style == 161 ? 600 : 1 + style / 128U; repeats--;) {
        stream.next_in = text.data;
        stream.avail_in = (uInt)text.size;
        deflate(&stream, repeats == 0 ? Z_FINISH : style & 16 ? Z_SYNC_FLUSH : Z_NO_FLUSH);
    }
    deflateEnd(&stream);
    return room - stream.avail_out;
}

/* The fuzzer cannot see into ISA-L, so its inputs stay too short for Huffman tables of their own.
 */
static struct bytes lengthen(struct bytes text, uint8_t *out, size_t size) {
    uint64_t state = crc32_z(0, text.data, text.size);
    for (size_t i = 0; i < size; i++) {
        state = state * 6364136223846793005U + 1;
        out[i] = (uint8_t)(text.data[(state >> 40) % text.size] + __builtin_clzll(state | 1));
    }
    return (struct bytes){out, size};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    enum { CONTROLS = 6 };
    if (size <= CONTROLS)
        return 0;
    struct bytes text = {data + CONTROLS, size - CONTROLS};
    size_t piece = 1 + data[0] % 17U;
    uint8_t packed[2 * MAX_PACKED], longer[512];
    compare(text, piece);
    text = data[0] & 1 ? lengthen(text, longer, sizeof longer) : text;
    size_t first = pack_member(text, data[1], packed, MAX_PACKED);
    size_t both = first + pack_member(text, data[2], packed + first, MAX_PACKED);
    compare((struct bytes){packed, both}, piece);
    size_t at = get_le(data + 3, 2) % both;
    compare((struct bytes){packed, at}, piece);
    packed[at] ^= data[5];
    compare((struct bytes){packed, both}, piece);
    return 0;
}
