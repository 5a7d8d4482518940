/* A compressed format, as the unpack stage sees it. */
#ifndef KMPD_INPUT_CODEC_H
#define KMPD_INPUT_CODEC_H

#include "base/scope.h"

/* One call of a library. */
struct transfer {
    struct bytes in; /* the codec takes off what it has read */
    uint8_t *out;
    size_t room, produced;
    const char *fault; /* static: why the data is not valid. Other failures go to the scope. */
    bool has_ended;    /* a member, frame or stream has; another may follow */
};

struct codec {
    const char *name;
    size_t state_size;
    bool allows_padding; /* zeros after a member, as on tape */
    /* Before each member. The state is zeroed before the first. */
    bool (*begin)(void *state, struct scope *scope);
    bool (*run)(void *state, struct scope *scope, struct transfer *transfer);
    void (*free)(void *state); /* may be NULL */
};

extern const struct codec gzip_codec, zstd_codec, xz_codec, bzip2_codec;

#endif
