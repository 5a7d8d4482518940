/* What stands in front of a scanner: nothing, the character stage, or the reader. The two stages
 * differ for speed. Later stages know only this interface, and ask it where a scanned offset lies
 * in the text that was fed. */
#ifndef KMP_INTAKE_H
#define KMP_INTAKE_H

#include "stream/characters.h"
#include "stream/reader.h"
#include "stream/window.h"

struct intake {
    struct characters characters;
    struct reader *reader; /* NULL unless the matcher has a loose reading */
    bool reads_characters;
};

/* Where reading can begin again, with all that it must know of the text before. */
struct restart {
    uint64_t offset;
    bool after_space;
};

void intake_init(struct intake *intake, const kmp_matcher *matcher, const struct scanner *scanner,
                 scan_fn *scan, void *sink);
void intake_free(struct intake *intake);
size_t intake_memory(const struct intake *intake);

/* With `escapes`, the reader spells all stray bytes apart. These three return false if out of
 * memory. */
bool intake_start(struct intake *intake, const struct loose *loose, bool escapes,
                  struct restart from);
bool intake_finish(struct intake *intake);

static inline bool intake_is_used(const struct intake *intake) {
    return intake->reader || intake->reads_characters;
}

static inline bool intake_feed(struct intake *intake, const uint8_t *text, size_t size) {
    return intake->reader ? reader_feed(intake->reader, text, size)
                          : characters_feed(&intake->characters, text, size);
}

/* Whether scanned offsets may differ from those of the text. */
static inline bool intake_shifts(const struct intake *intake) {
    return intake->reader || intake->characters.ring;
}

/* The start of the character that the scanned byte at `scanned` came from. */
static inline uint64_t intake_start_of(const struct intake *intake, uint64_t scanned) {
    return intake->reader ? offset_map_start_of(&intake->reader->map, scanned)
                          : text_offset(&intake->characters, scanned);
}

/* The end of the character that the scanned byte before `scanned` came from. */
static inline uint64_t intake_end_of(const struct intake *intake, uint64_t scanned) {
    return intake->reader ? offset_map_end_of(&intake->reader->map, scanned)
                          : text_offset(&intake->characters, scanned);
}

/* Promises that no scanned offset before `scanned` will be asked about. */
static inline void intake_forget(struct intake *intake, uint64_t scanned) {
    if (intake->reader)
        offset_map_forget(&intake->reader->map, scanned);
}

/* Moves a scanned offset back to the first one of its character, and says how to restart there. */
struct restart intake_restart_at(const struct intake *intake, uint64_t *scanned);
/* Forgets the text before `offset`, and says how to restart at the first character from there on.
 */
struct restart intake_restart_from(struct intake *intake, const struct window *window,
                                   uint64_t offset);

#endif
