/* Tells the byte order of UTF-16 and UTF-32 that have no mark: the order that gives the likelier
 * characters wins. */
#ifndef KMPD_INPUT_BYTE_ORDER_H
#define KMPD_INPUT_BYTE_ORDER_H

#include "base/bytes.h"

enum { ORDER_SAMPLE = 512 };

struct byte_order {
    size_t width, size;
    int lead; /* how much likelier big-endian is than little-endian */
    uint8_t sample[ORDER_SAMPLE];
};

/* The size of a unit, for an encoding whose name leaves the order open. Else 0. */
size_t open_order_width(struct bytes name);
/* Adds a byte to the sample. True if no more are needed. */
bool byte_order_take(struct byte_order *order, uint8_t byte);
bool byte_order_is_big(const struct byte_order *order);

#endif
