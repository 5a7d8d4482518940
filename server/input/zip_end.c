#include "input/zip_end.h"

/* Sizes and offsets from PKWARE's APPNOTE, 4.3.14 to 4.3.16. */
enum { RECORD = 22, ENTRIES_AT = 10, DIRECTORY_SIZE_AT = 12, DIRECTORY_AT = 16, COMMENT_AT = 20 };
enum { LOCATOR = 20, RECORD64_AT = 8, RECORD64 = 56, RECORD64_ENTRIES_AT = 32 };
/* A file's own header, from 4.3.7. */
enum { HEADER = 30, FLAGS_AT = 6, CHECKSUM_AT = 14, NAME_SIZE_AT = 26, EXTRA_SIZE_AT = 28 };
enum { CHECKSUM_FOLLOWS_DATA = 8 };
/* Room for those records, the longest comment, and padding to a tape's block. */
enum { TAIL_SIZE = 96 * 1024 };

bool zip_end_push(struct zip_end *end, struct scope *scope, struct bytes piece) {
    end->size += piece.size;
    if (end->tail.size > 2 * (size_t)TAIL_SIZE)
        buffer_keep_last(&end->tail, TAIL_SIZE);
    return buffer_append(scope, &end->tail, piece.data, piece.size, SIZE_MAX);
}

/* Whether the archive's own record begins there. One of a zip inside it has other offsets. */
static bool read_record(const struct zip_end *end, size_t at, uint64_t *entries) {
    const uint8_t *record = end->tail.data + at;
    uint64_t offset = end->size - end->tail.size + at;
    size_t rest = end->tail.size - at - RECORD, comment = get_le(record + COMMENT_AT, 2);
    if (memcmp(record, "PK\5\6", 4) != 0 || comment > rest)
        return false;
    if (at >= RECORD64 + LOCATOR && memcmp(record - LOCATOR, "PK\6\7", 4) == 0) {
        *entries = get_le(record - LOCATOR - RECORD64 + RECORD64_ENTRIES_AT, 8);
        return get_le(record - LOCATOR + RECORD64_AT, 8) == offset - LOCATOR - RECORD64;
    }
    *entries = get_le(record + ENTRIES_AT, 2);
    return (uint32_t)(get_le(record + DIRECTORY_AT, 4) + get_le(record + DIRECTORY_SIZE_AT, 4)) ==
           (uint32_t)offset;
}

const char *zip_end_fault(const struct zip_end *end, uint64_t entries) {
    size_t first = minus_or_zero(end->tail.size, TAIL_SIZE);
    for (size_t at = minus_or_zero(end->tail.size + 1, RECORD); at-- > first;) {
        uint64_t listed;
        if (!read_record(end, at, &listed))
            continue;
        size_t after = at + RECORD + get_le(end->tail.data + at + COMMENT_AT, 2);
        if (memmem(end->tail.data + after, end->tail.size - after, "PK", 2))
            return "another follows its end";
        return listed <= entries ? NULL : "its directory lists files that were not found";
    }
    return "it does not end with its directory";
}

bool zip_end_checksum(const struct zip_end *end, uint64_t offset, uint32_t *checksum) {
    size_t data_at = minus_or_zero(offset, end->size - end->tail.size);
    for (size_t size = HEADER; size <= data_at; size++) {
        const uint8_t *header = end->tail.data + data_at - size;
        if (memcmp(header, "PK\3\4", 4) == 0 &&
            HEADER + get_le(header + NAME_SIZE_AT, 2) + get_le(header + EXTRA_SIZE_AT, 2) == size) {
            *checksum = (uint32_t)get_le(header + CHECKSUM_AT, 4);
            return !(header[FLAGS_AT] & CHECKSUM_FOLLOWS_DATA);
        }
    }
    return false;
}
