#include "diagnosis/tar_header.h"

enum { MODE_AT = 100, CHECKSUM_AT = 148, FIELD_SIZE = 8 };

static bool is_octal(uint8_t byte) {
    return byte >= '0' && byte <= '7';
}

bool is_tar_mark(const uint8_t mark[TAR_MARK_SIZE]) {
    return memcmp(mark, "ustar\00000", TAR_MARK_SIZE) == 0 ||
           memcmp(mark, "ustar  ", TAR_MARK_SIZE) == 0;
}

bool may_be_tar_header(struct bytes start) {
    for (size_t at = MODE_AT; at < MODE_AT + FIELD_SIZE && at < start.size; at++)
        if (start.data[at] && start.data[at] != ' ' && !is_octal(start.data[at]))
            return false;
    return true;
}

/* The sum of the block's bytes, with blanks in the place of the sum itself. */
static bool has_right_checksum(const uint8_t *block) {
    uint32_t sum = 0, stated = 0;
    for (size_t at = 0; at < TAR_BLOCK; at++) {
        bool is_in_field = at >= CHECKSUM_AT && at < CHECKSUM_AT + FIELD_SIZE;
        sum += is_in_field ? ' ' : block[at];
        if (is_in_field && is_octal(block[at]))
            stated = stated * 8 + (block[at] - (uint32_t)'0');
    }
    return sum == stated;
}

/* A name that is padded with zeros, and a mode that ends in one. */
static bool starts_like_header(struct bytes start) {
    return start.size >= MODE_AT + FIELD_SIZE && start.data[0] && !start.data[MODE_AT - 1] &&
           is_octal(start.data[MODE_AT + 4]) && !start.data[MODE_AT + FIELD_SIZE - 1];
}

bool is_tar_header(struct bytes start) {
    if (start.size >= TAR_MARK_AT + TAR_MARK_SIZE && is_tar_mark(start.data + TAR_MARK_AT))
        return true;
    return start.size == TAR_BLOCK ? has_right_checksum(start.data) : starts_like_header(start);
}
