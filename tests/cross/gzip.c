/* The gzip codec on arm64's ISA-L, in qemu. Streams of many blocks, as a logger's flushes make
 * them, are cut at random, and must come out whole. A wrong trailer must still be found. */
#include <zlib.h>

#include "check.h"
#include "input/codec.h"
#include "random.h"

enum { STREAMS = 16, TEXT_SIZE = 200000, TRAILER_SIZE = 8, GZIP_WINDOW = MAX_WBITS + 16 };

static uint8_t text[TEXT_SIZE], packed[2 * TEXT_SIZE], unpacked[2 * TEXT_SIZE];

/* Short blocks of few letters, so that the last letters and a block's end are decoded in one
 * look-up. */
static size_t pack_with_flushes(struct random *random, int strategy) {
    z_stream stream = {.next_in = text, .next_out = packed, .avail_out = sizeof packed};
    for (size_t i = 0; i < TEXT_SIZE; i++)
        text[i] = (uint8_t) "ACGT"[random_below(random, 4)];
    CHECK(deflateInit2(&stream, 1, Z_DEFLATED, GZIP_WINDOW, 8, strategy) == Z_OK);
    for (size_t left = TEXT_SIZE; left; left = TEXT_SIZE - stream.total_in) {
        stream.avail_in = (uInt)min_u64(left, 1 + random_below(random, 200));
        CHECK(deflate(&stream, stream.avail_in == left ? Z_FINISH : Z_SYNC_FLUSH) >= Z_OK);
    }
    CHECK(deflateEnd(&stream) == Z_OK);
    return stream.total_out;
}

static bool unpacks_to_text(struct bytes rest, struct random *random) {
    void *state = zeroed(1, gzip_codec.state_size);
    struct transfer transfer = {0};
    size_t size = 0;
    CHECK(gzip_codec.begin(state, NULL));
    while (!transfer.has_ended && !transfer.fault && (rest.size || transfer.produced)) {
        size_t offered = min_u64(rest.size, 1 + random_below(random, 5000));
        transfer = (struct transfer){.in = {rest.data, offered},
                                     .out = unpacked + size,
                                     .room = 1 + random_below(random, 4000)};
        CHECK(gzip_codec.run(state, NULL, &transfer) == !transfer.fault);
        rest = bytes_after(rest, offered - transfer.in.size);
        size += transfer.produced;
    }
    free(state);
    return transfer.has_ended && !transfer.fault && !rest.size && size == TEXT_SIZE &&
           memcmp(unpacked, text, size) == 0;
}

int main(void) {
    for (uint64_t seed = 1; seed <= STREAMS; seed++) {
        struct random random = {.state = seed};
        struct bytes stream = {
            packed, pack_with_flushes(&random, seed % 4 ? Z_HUFFMAN_ONLY : Z_DEFAULT_STRATEGY)};
        CHECK(unpacks_to_text(stream, &random));
        packed[stream.size - 1 - seed % TRAILER_SIZE] ^= 1;
        CHECK(!unpacks_to_text(stream, &random));
    }
    printf("gzip: %d passed, 0 failed\n", STREAMS);
    return 0;
}
