#include "input/byte_order.h"

enum { SURE = 16, LIKELY = 3 };

size_t open_order_width(struct bytes name) {
    static const char *const narrow[] = {"UTF-16", "UTF16",   "UCS-2",
                                         "UCS2",   "UNICODE", "csUnicode"};
    for (size_t i = 0; i < COUNT_OF(narrow); i++)
        if (bytes_equal_any_case(name, narrow[i]))
            return 2;
    return bytes_equal_any_case(name, "UTF-32") || bytes_equal_any_case(name, "UTF32") ? 4 : 0;
}

/* The first range that holds the code counts. The denser a script's use, the higher it scores. */
static int likelihood(uint32_t code) {
    static const struct {
        uint32_t first, last;
        int score;
    } ranges[] = {{0xFEFF, 0xFEFF, SURE},
                  {'\n', '\n', SURE}, /* swapped, they are no characters */
                  {'\t', '\r', 3},
                  {' ', '~', 3},       /* ASCII */
                  {0x00A0, 0x06FF, 2}, /* Latin to Arabic */
                  {0x0901, 0x097F, 2},
                  {0x0E01, 0x0E7F, 2}, /* Devanagari, Thai */
                  {0x2010, 0x203F, 2},
                  {0x3001, 0x30FF, 2},
                  {0xFF01, 0xFF5F, 2}, /* punctuation, kana */
                  {0x0980, 0x0DFF, 1},
                  {0x4E00, 0x9FFF, 1},
                  {0xAC00, 0xDFFF, 1}, /* Indic, Han, Hangul */
                  {0x110000, UINT32_MAX, -SURE}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (code >= ranges[i].first && code <= ranges[i].last)
            return ranges[i].score;
    return 0;
}

bool byte_order_take(struct byte_order *order, uint8_t byte) {
    order->sample[order->size++] = byte;
    if (order->size % order->width)
        return false;
    uint32_t little = (uint32_t)get_le(order->sample + order->size - order->width, order->width);
    uint32_t big = __builtin_bswap32(little) >> 8 * (sizeof little - order->width);
    order->lead += likelihood(big) - likelihood(little);
    return abs(order->lead) >= SURE - LIKELY || order->size == sizeof order->sample;
}

bool byte_order_is_big(const struct byte_order *order) {
    return order->lead >= LIKELY;
}
