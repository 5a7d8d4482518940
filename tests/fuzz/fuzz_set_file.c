/* Set files as they are, and with checksums made right, so that what lies behind them is reached.
 */
#include "fuzz/fuzz.h"
#include "sets/set_file.h"

static void read_part(const struct set_header *header, enum set_part part, struct bytes wire) {
    if (!set_has_part(header, part))
        return;
    struct scope scope = fuzz_scope();
    struct part_reader reader;
    bool going = part_reader_open(&reader, &scope, header, part);
    for (size_t at = 0, piece = 1 + wire.size % 7; going && at < wire.size; at += piece)
        going = part_reader_push(&reader,
                                 (struct bytes){wire.data + at, min_u64(piece, wire.size - at)});
    kmp_list *list = part_reader_close(&reader, going);
    CHECK(!list != !reader.fault);
    if (list) {
        size_t size;
        const void *bytes = kmp_list_wire(list, &size);
        CHECK((part == SET_OPTIONS || kmp_list_count(list) == header->count) && size == wire.size);
        CHECK(size == 0 || memcmp(bytes, wire.data, size) == 0);
    }
    kmp_list_free(list);
    fuzz_end(&scope, true);
}

/* All parts are `wire`. */
static void read_made_up(uint8_t choice, struct bytes wire) {
    struct set_header made = {.count = choice / 4,
                              .has_labels = choice & 1,
                              .has_options = choice & 2},
                      header;
    uint8_t start[MAX_SET_HEADER];
    for (enum set_part part = 0; part < SET_PARTS; part++) {
        if (!set_has_part(&made, part))
            continue;
        made.parts[part].size = wire.size;
        kmp_digest(wire.data, wire.size, made.parts[part].digest);
    }
    struct bytes encoded = {start, set_header_encode(&made, start)};
    if (set_header_decode(encoded, set_offset_of(&made, SET_PARTS), &header))
        return;
    CHECK(set_is_same(&made, &header));
    for (enum set_part part = 0; part < SET_PARTS; part++)
        read_part(&header, part, wire);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct set_header header;
    if (!set_header_decode((struct bytes){data, size}, size, &header))
        for (enum set_part part = 0; part < SET_PARTS; part++)
            read_part(&header, part,
                      (struct bytes){data + set_offset_of(&header, part), header.parts[part].size});
    if (size)
        read_made_up(data[0], (struct bytes){data + 1, size - 1});
    return 0;
}
