#include "base/lines.h"

static size_t first_line_end(const uint8_t *at) {
    byte_vector bytes = vector_at(at);
    return vector_first((byte_vector)((bytes == '\n') | (bytes == '\r')));
}

const uint8_t *find_line_end(const uint8_t *at, const uint8_t *end) {
    for (; end - at >= VECTOR_SIZE; at += VECTOR_SIZE)
        if (first_line_end(at) < VECTOR_SIZE)
            return at + first_line_end(at);
    while (at < end && !is_line_end(*at))
        at++;
    return at;
}

const uint8_t *find_line_start(const uint8_t *first, const uint8_t *at) {
    while (at - first >= VECTOR_SIZE && first_line_end(at - VECTOR_SIZE) == VECTOR_SIZE)
        at -= VECTOR_SIZE;
    while (at > first && !is_line_end(at[-1]))
        at--;
    return at;
}

/* Each lane counts in one byte. */
static uint64_t count_in_vectors(const uint8_t *at, size_t vectors) {
    byte_vector counts = {0};
    for (; vectors; vectors--, at += VECTOR_SIZE) {
        byte_vector bytes = vector_at(at);
        counts -= (byte_vector)((bytes == '\n') | ((bytes == '\r') & (vector_at(at + 1) != '\n')));
    }
    uint64_t count = 0;
    for (size_t lane = 0; lane < VECTOR_SIZE; lane++)
        count += counts[lane];
    return count;
}

uint64_t count_line_ends(const uint8_t *at, const uint8_t *end) {
    uint64_t count = 0;
    while (end - at > VECTOR_SIZE) {
        size_t vectors = min_u64((size_t)(end - at - 1) / VECTOR_SIZE, UINT8_MAX);
        count += count_in_vectors(at, vectors);
        at += vectors * VECTOR_SIZE;
    }
    for (; at < end; at++)
        count += *at == '\n' || (*at == '\r' && (at + 1 == end || at[1] != '\n'));
    return count;
}
