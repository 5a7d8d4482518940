#ifndef KMP_COMMONNESS_H
#define KMP_COMMONNESS_H

#include "base.h"

/* A guess, from 0 to 100, at how common a byte is in the kind of text that holds it at all.
 * It only steers speed. */
static inline int commonness(uint8_t byte) {
    /* Each English letter's rank by frequency, a to z. */
    static const uint8_t letter_rank[26] = {2, 19, 11, 10, 0, 14, 16, 8,  4,  23, 21, 9,  13,
                                            5, 3,  15, 24, 7, 6,  1,  12, 20, 17, 22, 18, 25};
    if (byte >= 'a' && byte <= 'z')
        return 90 - 2 * letter_rank[byte - 'a'];
    if (byte >= 'A' && byte <= 'Z')
        return 45 - letter_rank[byte - 'A'];
    if (byte >= '0' && byte <= '9')
        return byte <= '2' ? 75 : 62;
    if (byte == ' ' || byte == 0)
        return 100;
    /* A script has a handful of lead bytes, but spreads over all 64 continuation bytes. */
    if (byte >= 0xC2)
        return 95;
    if (byte >= 0x80)
        return 55;
    if (strchr("\n\r\t.,-:/\"=", byte))
        return 65;
    return byte < ' ' ? 10 : 42;
}

#endif
