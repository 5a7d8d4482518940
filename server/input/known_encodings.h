/* The encodings that a request's texts have used. glibc loads a module for an encoding, and unloads
 * it soon after its last converter is closed. So one converter of each stays open. It is not used
 * again, since a reset does not make it forget a byte order. */
#ifndef KMPD_INPUT_KNOWN_ENCODINGS_H
#define KMPD_INPUT_KNOWN_ENCODINGS_H

#include "base/scope.h"
#include "diagnosis/quirks.h"

enum { ENCODING_NAME_SIZE = 48, ICONV_BYTES = 48 * 1024 };

struct known_encodings {
    struct known_encoding *first;
};

/* Keeps an encoding that iconv has just opened, and tells its quirks. `known` may be NULL. */
bool known_encodings_note(struct known_encodings *known, struct scope *scope, const char *name,
                          struct quirks *quirks);
void known_encodings_free(struct known_encodings *known, struct scope *scope);

#endif
