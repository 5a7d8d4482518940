/* The character stage, in front of the scanner when case is ignored or words matter. It passes on
 * whole characters only, folds those beyond ASCII, and maps the scanner's offsets back. */
#ifndef KMP_CHARACTERS_H
#define KMP_CHARACTERS_H

#include "scan/scanner.h"
#include "text/utf8.h"

/* Gives the scanner its next piece. */
typedef void scan_fn(void *sink, const uint8_t *text, size_t size);

struct characters {
    const struct respelling *respelling;
    const struct scanner *scanner;
    scan_fn *scan;
    void *sink;
    struct utf8_joiner joiner;

    /* Scanned offsets from `last_shift` on are `delta` short of the text's own. For recent ones
     * before it, the ring has the low bits of their delta. */
    uint64_t last_shift;
    int64_t delta;
    uint32_t *ring;
    size_t ring_size;
};

void characters_init(struct characters *characters, const kmp_matcher *matcher,
                     const struct scanner *scanner, scan_fn *scan, void *sink);
void characters_reset(struct characters *characters);
void characters_free(struct characters *characters);

/* Both return false if out of memory. A piece has at most MAX_PIECE bytes. */
bool characters_feed(struct characters *characters, const uint8_t *text, size_t size);
bool characters_finish(struct characters *characters);

/* Whether a text's first piece would be passed on whole and as it is. */
bool characters_leave(const struct characters *characters, const uint8_t *text, size_t size);

static inline uint64_t text_offset(const struct characters *characters, uint64_t scanned) {
    int64_t delta = characters->delta;
    if (scanned < characters->last_shift)
        delta +=
            (int32_t)(characters->ring[scanned & (characters->ring_size - 1)] - (uint32_t)delta);
    return scanned + (uint64_t)delta;
}

#endif
