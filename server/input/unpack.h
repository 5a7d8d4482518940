/* The unpack stage: gzip, zstd, xz or bzip2 in, plain bytes out. */
#ifndef KMPD_INPUT_UNPACK_H
#define KMPD_INPUT_UNPACK_H

#include "base/scope.h"
#include "base/sink.h"

/* All the unpackers of a request share one, so that nesting or many parts multiply nothing. */
struct unpack_totals {
    uint64_t taken, produced;
};

struct unpacking {
    struct bytes coding; /* from Content-Encoding */
    bool detects;        /* without a coding: unpack what starts like a compressed file */
    bool is_nested;      /* its input comes from another unpacker */
    struct unpack_totals *totals;
};

struct unpacker;

/* Puts an unpacker before `*sink`, or leaves `*unpacker` NULL if nothing asks for one. */
bool unpacker_open(struct scope *scope, const struct unpacking *unpacking, struct sink *sink,
                   struct unpacker **unpacker);
/* These two accept NULL. */
bool unpacker_finish(struct unpacker *unpacker);
void unpacker_free(struct unpacker *unpacker);

#endif
