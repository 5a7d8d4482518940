/* Tells a tar by its first header. It has no signature at its start, and the oldest have none. */
#ifndef KMPD_DIAGNOSIS_TAR_HEADER_H
#define KMPD_DIAGNOSIS_TAR_HEADER_H

#include "base/bytes.h"

enum { TAR_BLOCK = 512, TAR_MARK_AT = 257, TAR_MARK_SIZE = 8 };

/* As POSIX and GNU write it, each with its version. */
bool is_tar_mark(const uint8_t mark[TAR_MARK_SIZE]);
/* False as soon as a text's first bytes rule a header out. */
bool may_be_tar_header(struct bytes start);
/* For a block, or for less if the text ends there. A damaged header counts, if it has the mark. */
bool is_tar_header(struct bytes start);

static inline bool bytes_are_zeros(struct bytes bytes) {
    return !bytes.size || (!bytes.data[0] && !memcmp(bytes.data, bytes.data + 1, bytes.size - 1));
}

#endif
