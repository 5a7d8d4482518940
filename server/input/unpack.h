/* The unpack stage: gzip or zstd in, plain bytes out. */
#ifndef KMPD_UNPACK_H
#define KMPD_UNPACK_H

#include "scope.h"

struct unpacker;

/* Leaves `unpacker` NULL if the Content-Encoding asks for nothing. */
bool unpacker_open(struct scope *scope, struct bytes coding, struct sink next,
                   struct unpacker **unpacker);
/* Passes on up to 64 KiB, and takes what it read off `packed`. */
bool unpacker_step(struct unpacker *unpacker, struct bytes *packed, bool *has_more);
bool unpacker_finish(const struct unpacker *unpacker);
void unpacker_free(struct unpacker *unpacker);

#endif
