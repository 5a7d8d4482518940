/* Tells kinds of file by their first bytes. */
#ifndef KMPD_DIAGNOSIS_SIGNATURES_H
#define KMPD_DIAGNOSIS_SIGNATURES_H

#include "input/codec.h"

enum { LONGEST_SIGNATURE = 10 };

struct signature {
    struct bytes start;        /* `?` stands for any byte */
    const struct codec *codec; /* NULL for a file that is not unpacked */
    unsigned warning;          /* for one that is read as it is */
};

/* NULL if the text has none. */
const struct signature *signature_of(struct bytes text);
/* Whether more bytes could make a compressed file's signature of these. */
bool may_become_packed(struct bytes start);

#endif
