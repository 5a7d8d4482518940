#include "stream/cursor_format.h"

enum { LATEST_VERSION = MERGED_VERSION, MAX_VARINT = 9 };

/* Leaves room to count on without overflow. */
#define MAX_NUMBER ((uint64_t)1 << 62)

void cursor_tag(const void *bytes, size_t size, uint8_t tag[TAG_SIZE]) {
    uint8_t digest[KMP_DIGEST_SIZE];
    kmp_digest(bytes, size, digest);
    memcpy(tag, digest, TAG_SIZE);
}

static size_t numbers_in(const struct cursor *cursor) {
    return cursor->version == 1 ? FIRST_VERSION_NUMBERS : NUMBERS;
}

static uint8_t *write_bytes(uint8_t *out, const void *bytes, size_t size) {
    return size ? mempcpy(out, bytes, size) : out;
}

static uint8_t *write_varint(uint8_t *out, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        *out++ = (uint8_t)(value | 0x80);
    *out++ = (uint8_t)value;
    return out;
}

uint8_t *cursor_encode(const struct cursor *cursor, size_t *size) {
    size_t numbers = NUMBERS + 1 + cursor->track_number_count;
    uint8_t *bytes = malloc(1 + 3 * TAG_SIZE + numbers * MAX_VARINT + cursor->numbers[TAIL_BYTES] +
                            cursor->size);
    if (!bytes)
        return NULL;
    uint8_t *out = write_bytes(bytes, &cursor->version, 1);
    out = write_bytes(out, cursor->exact, TAG_SIZE);
    out = write_bytes(out, cursor->lasting, cursor->version == 1 ? 0 : TAG_SIZE);
    for (size_t i = 0; i < numbers_in(cursor); i++)
        out = write_varint(out, cursor->numbers[i]);
    if (cursor->version == MERGED_VERSION)
        out = write_varint(out, cursor->track_number_count);
    for (size_t i = 0; i < cursor->track_number_count; i++)
        out = write_varint(out, cursor->track_numbers[i]);
    out = write_bytes(out, cursor->tail, cursor->numbers[TAIL_BYTES]);
    out = write_bytes(out, cursor->text, cursor->size);
    cursor_tag(bytes, (size_t)(out - bytes), out);
    *size = (size_t)(out - bytes) + TAG_SIZE;
    return bytes;
}

/* These three return NULL if it is cut short or too large. */
static const uint8_t *read_tag(const uint8_t *in, const uint8_t *end, uint8_t *tag) {
    if (end - in < TAG_SIZE)
        return NULL;
    memcpy(tag, in, TAG_SIZE);
    return in + TAG_SIZE;
}

static const uint8_t *read_varint(const uint8_t *in, const uint8_t *end, uint64_t *value) {
    for (unsigned i = 0; i < MAX_VARINT && in < end; i++) {
        *value |= (uint64_t)(*in & 0x7F) << (7 * i);
        if (*in++ < 0x80)
            return *value <= MAX_NUMBER ? in : NULL;
    }
    return NULL;
}

static const uint8_t *read_track_numbers(const uint8_t *in, const uint8_t *end,
                                         struct cursor *cursor) {
    uint64_t count = 0;
    if (!(in = read_varint(in, end, &count)) || count > MOST_TRACK_NUMBERS)
        return NULL;
    cursor->track_number_count = count;
    for (size_t i = 0; in && i < count; i++)
        in = read_varint(in, end, &cursor->track_numbers[i]);
    return in;
}

kmp_status cursor_decode(const uint8_t *bytes, size_t size, struct cursor *cursor) {
    uint8_t tag[TAG_SIZE];
    if (size < 1 + 2 * TAG_SIZE)
        return KMP_ERR_CURSOR_DAMAGED;
    const uint8_t *end = bytes + size - TAG_SIZE;
    cursor_tag(bytes, size - TAG_SIZE, tag);
    if (memcmp(tag, end, TAG_SIZE) != 0)
        return KMP_ERR_CURSOR_DAMAGED;
    *cursor = (struct cursor){.version = bytes[0]};
    if (cursor->version == 0 || cursor->version > LATEST_VERSION)
        return KMP_ERR_CURSOR_VERSION;
    const uint8_t *in = read_tag(bytes + 1, end, cursor->exact);
    if (in && cursor->version > 1)
        in = read_tag(in, end, cursor->lasting);
    for (size_t i = 0; in && i < numbers_in(cursor); i++)
        in = read_varint(in, end, &cursor->numbers[i]);
    if (in && cursor->version == MERGED_VERSION)
        in = read_track_numbers(in, end, cursor);
    if (!in || cursor->numbers[TAIL_BYTES] > (size_t)(end - in))
        return KMP_ERR_CURSOR_DAMAGED;
    cursor->tail = in;
    cursor->text = in + cursor->numbers[TAIL_BYTES];
    cursor->size = (size_t)(end - cursor->text);
    return KMP_OK;
}
