/* Base64. Libraries take one alphabet and one padding rule at a time; clients send any. */
#ifndef KMPD_BASE_BASE64_H
#define KMPD_BASE_BASE64_H

#include "base/bytes.h"

enum base64_style { BASE64_STANDARD, BASE64_URL /* and not padded */ };

static inline size_t base64_encoded_room(size_t size) {
    return (size + 2) / 3 * 4;
}

size_t base64_encode(struct bytes bytes, enum base64_style style, uint8_t *out);

/* `out` has room for text.size bytes. Line breaks are skipped. A space is read as the `+` that it
 * was before it went through a query, if `from_query`. On failure, `size` is the offset of the
 * fault. */
bool base64_decode(struct bytes text, bool from_query, uint8_t *out, size_t *size);

#endif
