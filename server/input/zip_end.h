/* The record at the end of a zip. When libarchive cannot seek, it stops before that record, and it
 * passes over a damaged header. So it notices neither a cut in the directory nor a lost file. The
 * latest bytes are kept for that, and also give the checksum of a file, which libarchive does not
 * tell. */
#ifndef KMPD_INPUT_ZIP_END_H
#define KMPD_INPUT_ZIP_END_H

#include "base/buffer.h"

struct zip_end {
    struct buffer tail;
    uint64_t size; /* of the archive so far */
};

/* Takes all of the archive, piece by piece. */
bool zip_end_push(struct zip_end *end, struct scope *scope, struct bytes piece);
/* What is wrong with an archive in which so many entries were found, or NULL. */
const char *zip_end_fault(const struct zip_end *end, uint64_t entries);
/* The CRC-32 in the latest header, which ends at `offset`. False if it has none. */
bool zip_end_checksum(const struct zip_end *end, uint64_t offset, uint32_t *checksum);

#endif
