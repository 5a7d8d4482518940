/* gzip (RFC 1952) through ISA-L. That loses its place in a header that arrives in pieces, so the
 * header is read here. */
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include "input/codec.h"

enum field { FIXED, EXTRA_SIZE, EXTRA, NAME, COMMENT, HEADER_CHECK, DATA };
enum { HAS_CHECK = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16, RESERVED_FLAGS = 0xE0 };
enum { FLAGS_AT = 3, FIXED_SIZE = 10 };

struct header {
    enum field field;
    uint32_t read, number; /* of that field: how many bytes, and the value of its first two */
    uint32_t flags, extra_size, crc;
};

struct gzip {
    struct header header;
    struct inflate_state inflate;
};

static bool gzip_begin(void *state, struct scope *scope) {
    struct gzip *gzip = state;
    (void)scope;
    gzip->header = (struct header){0};
    isal_inflate_init(&gzip->inflate);
    gzip->inflate.crc_flag = ISAL_GZIP_NO_HDR_VER;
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

static bool gzip_run(void *state, struct scope *scope, struct transfer *transfer) {
    struct gzip *gzip = state;
    struct inflate_state *inflate = &gzip->inflate;
    (void)scope;
    for (; gzip->header.field != DATA; transfer->in = bytes_after(transfer->in, 1))
        if (!transfer->in.size ||
            (transfer->fault = read_header_byte(&gzip->header, transfer->in.data[0])))
            return !transfer->fault;
    inflate->next_in = (uint8_t *)transfer->in.data;
    inflate->avail_in = (uint32_t)transfer->in.size;
    inflate->next_out = transfer->out;
    inflate->avail_out = (uint32_t)transfer->room;
    int result = isal_inflate(inflate);
    if (result != ISAL_DECOMP_OK) {
        transfer->fault = result == ISAL_INCORRECT_CHECKSUM ? "a wrong checksum" : "corrupt data";
        return false;
    }
    transfer->in = bytes_after(transfer->in, transfer->in.size - inflate->avail_in);
    transfer->produced = transfer->room - inflate->avail_out;
    transfer->has_ended = inflate->block_state == ISAL_BLOCK_FINISH;
    return true;
}

const struct codec gzip_codec = {"gzip", sizeof(struct gzip), true, gzip_begin, gzip_run, NULL};
