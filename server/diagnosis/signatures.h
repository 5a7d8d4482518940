/* Tells kinds of file, and encodings, by their first bytes. */
#ifndef KMPD_DIAGNOSIS_SIGNATURES_H
#define KMPD_DIAGNOSIS_SIGNATURES_H

#include "base/bytes.h"

enum { LONGEST_SIGNATURE = 10 };

/* The sign of warnings.h for the kind of file that the text starts like, or 0. */
unsigned signature_of(struct bytes text);
/* Whether more bytes could make of these the signature of one of `signs`. */
bool may_become_signature(struct bytes start, unsigned signs);

/* The encoding whose byte-order mark the text starts with, or NULL. */
const char *marked_encoding(struct bytes text);
/* Whether more bytes could make a mark of these. */
bool may_become_mark(struct bytes start);

#endif
