/* The unpack stage: gzip or zstd in, plain bytes out. */
#ifndef KMPD_TEXT_UNPACK_H
#define KMPD_TEXT_UNPACK_H

#include "base/scope.h"

struct unpacker;

/* Leaves `unpacker` NULL if the Content-Encoding asks for nothing. */
bool unpacker_open(struct scope *scope, struct bytes coding, struct sink next,
                   struct unpacker **unpacker);
bool unpacker_push(void *self, const void *bytes, size_t size);
bool unpacker_finish(const struct unpacker *unpacker);
void unpacker_free(struct unpacker *unpacker);

#endif
