/* gzip (RFC 1952). ISA-L only inflates, and the header and the trailer are read here. It would lose
 * its place in a header that arrives in pieces. And on arm64, before its release 2.32, it can take
 * any block for the last if it is asked to keep a checksum. */
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <limits.h>

#include "input/codec.h"

enum field { FIXED, EXTRA_SIZE, EXTRA, NAME, COMMENT, HEADER_CHECK, DATA };
enum { HAS_CHECK = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16, RESERVED_FLAGS = 0xE0 };
enum { FLAGS_AT = 3, FIXED_SIZE = 10, TRAILER_SIZE = 8 };

struct header {
    enum field field;
    uint32_t read, number; /* of that field: how many bytes, and the value of its first two */
    uint32_t flags, extra_size, crc;
};

struct trailer {
    uint32_t crc, size; /* of what was inflated, which the trailer must repeat */
    uint32_t read;
};

struct gzip {
    struct header header;
    struct trailer trailer;
    struct inflate_state inflate;
};

static bool gzip_begin(void *state, struct scope *scope) {
    struct gzip *gzip = state;
    (void)scope;
    gzip->header = (struct header){0};
    gzip->trailer = (struct trailer){0};
    isal_inflate_init(&gzip->inflate);
    return true;
}

static bool has_field(const struct header *header) {
    static const uint8_t announced_by[] = {[EXTRA_SIZE] = HAS_EXTRA,
                                           [NAME] = HAS_NAME,
                                           [COMMENT] = HAS_COMMENT,
                                           [HEADER_CHECK] = HAS_CHECK};
    return header->field == EXTRA ? header->extra_size
                                  : header->flags & announced_by[header->field];
}

static bool ends_field(const struct header *header, uint8_t byte) {
    if (header->field == NAME || header->field == COMMENT)
        return byte == 0;
    return header->read == (header->field == FIXED   ? FIXED_SIZE
                            : header->field == EXTRA ? header->extra_size
                                                     : sizeof(uint16_t));
}

/* Returns what is wrong, or NULL. */
static const char *read_header_byte(struct header *header, uint8_t byte) {
    if (header->field == FIXED && header->read == FLAGS_AT)
        header->flags = byte;
    if (header->field == FIXED && header->read < FLAGS_AT &&
        byte != (uint8_t) "\x1F\x8B\x08"[header->read])
        return "no member begins here";
    if (header->flags & RESERVED_FLAGS)
        return "unknown flags in a header";
    if (header->field != HEADER_CHECK)
        header->crc = crc32_gzip_refl(header->crc, &byte, 1);
    if (header->read < sizeof(uint16_t))
        header->number |= (uint32_t)byte << 8 * header->read;
    header->read++;
    if (!ends_field(header, byte))
        return NULL;
    if (header->field == HEADER_CHECK && header->number != (uint16_t)header->crc)
        return "a header's checksum is wrong";
    if (header->field == EXTRA_SIZE)
        header->extra_size = header->number;
    header->read = header->number = 0;
    while (++header->field < DATA && !has_field(header))
        continue;
    return NULL;
}

static bool read_header(struct header *header, struct transfer *transfer) {
    for (; header->field != DATA; transfer->in = bytes_after(transfer->in, 1))
        if (!transfer->in.size ||
            (transfer->fault = read_header_byte(header, transfer->in.data[0])))
            return false;
    return true;
}

static bool read_data(struct gzip *gzip, struct transfer *transfer) {
    struct inflate_state *inflate = &gzip->inflate;
    if (inflate->block_state == ISAL_BLOCK_FINISH)
        return true;
    inflate->next_in = (uint8_t *)transfer->in.data;
    inflate->avail_in = (uint32_t)transfer->in.size;
    inflate->next_out = transfer->out;
    inflate->avail_out = (uint32_t)transfer->room;
    if (isal_inflate(inflate) != ISAL_DECOMP_OK) {
        transfer->fault = "corrupt data";
        return false;
    }
    transfer->in = bytes_after(transfer->in, transfer->in.size - inflate->avail_in);
    transfer->produced = transfer->room - inflate->avail_out;
    gzip->trailer.crc = crc32_gzip_refl(gzip->trailer.crc, transfer->out, transfer->produced);
    gzip->trailer.size += (uint32_t)transfer->produced;
    return inflate->block_state == ISAL_BLOCK_FINISH;
}

/* ISA-L reads up to eight bytes ahead, and keeps them above the unused bits of the data's last. */
static bool take_trailer_byte(struct inflate_state *inflate, struct bytes *in, uint8_t *byte) {
    if (inflate->read_in_length >= CHAR_BIT) {
        *byte = (uint8_t)(inflate->read_in >> inflate->read_in_length % CHAR_BIT);
        inflate->read_in >>= CHAR_BIT;
        inflate->read_in_length -= CHAR_BIT;
        return true;
    }
    if (!in->size)
        return false;
    *byte = in->data[0];
    *in = bytes_after(*in, 1);
    return true;
}

static void read_trailer(struct gzip *gzip, struct transfer *transfer) {
    struct trailer *trailer = &gzip->trailer;
    uint64_t wanted = (uint64_t)trailer->size << 32 | trailer->crc;
    for (uint8_t byte; trailer->read < TRAILER_SIZE; trailer->read++) {
        if (!take_trailer_byte(&gzip->inflate, &transfer->in, &byte))
            return;
        if (byte != (uint8_t)(wanted >> CHAR_BIT * trailer->read)) {
            transfer->fault = "a wrong checksum";
            return;
        }
    }
    transfer->has_ended = true;
}

/* Each part says whether it is read to its end. */
static bool gzip_run(void *state, struct scope *scope, struct transfer *transfer) {
    struct gzip *gzip = state;
    (void)scope;
    if (read_header(&gzip->header, transfer) && read_data(gzip, transfer))
        read_trailer(gzip, transfer);
    return !transfer->fault;
}

const struct codec gzip_codec = {"gzip", sizeof(struct gzip), true, gzip_begin, gzip_run, NULL};
