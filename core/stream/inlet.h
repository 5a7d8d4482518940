/* What stands in front of a scanner: nothing, the character stage, or the reader. The two stages
 * differ for speed. Later stages know only this interface, and ask it where a scanned offset lies
 * in the text that was fed. */
#ifndef KMP_INLET_H
#define KMP_INLET_H

#include "stream/characters.h"
#include "stream/reader.h"
#include "stream/window.h"

struct inlet {
    struct characters characters;
    struct reader *reader; /* NULL unless the matcher has a loose reading */
    bool reads_characters;
};

/* Where reading can begin again, with all that it must know of the text before. */
struct restart {
    uint64_t offset;
    bool after_space;
};

void inlet_init(struct inlet *inlet, const kmp_matcher *matcher, const struct scanner *scanner,
                scan_fn *scan, void *sink);
void inlet_free(struct inlet *inlet);
size_t inlet_memory(const struct inlet *inlet);

/* With `escapes`, the reader spells all stray bytes apart. These three return false if out of
 * memory. */
bool inlet_start(struct inlet *inlet, const struct loose *loose, bool escapes, struct restart from);
bool inlet_finish(struct inlet *inlet);

static inline bool inlet_is_used(const struct inlet *inlet) {
    return inlet->reader || inlet->reads_characters;
}

static inline bool inlet_feed(struct inlet *inlet, const uint8_t *text, size_t size) {
    return inlet->reader ? reader_feed(inlet->reader, text, size)
                         : characters_feed(&inlet->characters, text, size);
}

/* Whether scanned offsets may differ from those of the text. */
static inline bool inlet_shifts(const struct inlet *inlet) {
    return inlet->reader || inlet->characters.ring;
}

/* The start of the character that the scanned byte at `scanned` came from. */
static inline uint64_t inlet_start_of(const struct inlet *inlet, uint64_t scanned) {
    return inlet->reader ? offset_map_start_of(&inlet->reader->map, scanned)
                         : text_offset(&inlet->characters, scanned);
}

/* The end of the character that the scanned byte before `scanned` came from. */
static inline uint64_t inlet_end_of(const struct inlet *inlet, uint64_t scanned) {
    return inlet->reader ? offset_map_end_of(&inlet->reader->map, scanned)
                         : text_offset(&inlet->characters, scanned);
}

/* Promises that no scanned offset before `scanned` will be asked about. */
static inline void inlet_forget(struct inlet *inlet, uint64_t scanned) {
    if (inlet->reader)
        offset_map_forget(&inlet->reader->map, scanned);
}

/* Moves a scanned offset back to the first one of its character, and says how to restart there. */
struct restart inlet_restart_at(const struct inlet *inlet, uint64_t *scanned);
/* Says how to restart at the first character from `offset` on, and forgets what lies before both
 * that and the scanned offset `needed`. */
struct restart inlet_restart_from(struct inlet *inlet, const struct window *window, uint64_t offset,
                                  uint64_t needed);

#endif
