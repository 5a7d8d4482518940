#include "stream/intake.h"

void intake_init(struct intake *intake, const kmp_matcher *matcher, const struct scanner *scanner,
                 scan_fn *scan, void *sink) {
    characters_init(&intake->characters, matcher, scanner, scan, sink);
    intake->reader = NULL;
    intake->reads_characters = matcher_reads_characters(matcher);
}

void intake_free(struct intake *intake) {
    reader_free(intake->reader);
    characters_free(&intake->characters);
}

size_t intake_memory(const struct intake *intake) {
    const struct reader *reader = intake->reader;
    const struct characters *characters = &intake->characters;
    return (characters->ring ? characters->ring_size * sizeof *characters->ring : 0) +
           (reader ? sizeof *reader + reader->map.capacity * sizeof *reader->map.spans : 0);
}

bool intake_start(struct intake *intake, const struct loose *loose, bool escapes,
                  struct restart from) {
    struct characters *characters = &intake->characters;
    characters_reset(characters);
    if (!loose)
        return true;
    if (!intake->reader && !(intake->reader = calloc(1, sizeof *intake->reader)))
        return false;
    struct reader *reader = intake->reader;
    reader->loose = loose;
    reader->kernels = characters->scanner->kernels;
    reader->escapes = escapes;
    reader->scan = characters->scan;
    reader->sink = characters->sink;
    reader_start(reader, from.offset);
    reader->after_space = from.after_space;
    return true;
}

bool intake_finish(struct intake *intake) {
    return intake->reader ? reader_finish(intake->reader) : characters_finish(&intake->characters);
}

struct restart intake_restart_at(const struct intake *intake, uint64_t *scanned) {
    const struct reader *reader = intake->reader;
    if (reader)
        *scanned = offset_map_first_of(&reader->map, *scanned);
    return (struct restart){intake_start_of(intake, *scanned),
                            reader && reader_was_after_space(reader, *scanned)};
}

/* The first scanned offset whose character starts at `offset` or later. */
static uint64_t first_scanned_from(const struct offset_map *map, uint64_t offset) {
    uint64_t low = map->needed, high = map->read;
    if (offset >= map->sent)
        return high;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (offset_map_start_of(map, middle) < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct restart intake_restart_from(struct intake *intake, const struct window *window,
                                   uint64_t offset) {
    struct reader *reader = intake->reader;
    offset = intake_is_used(intake) ? window_next_boundary(window, offset) : offset;
    if (!reader)
        return (struct restart){.offset = offset};
    uint64_t scanned = first_scanned_from(&reader->map, offset);
    intake_forget(intake, scanned);
    return (struct restart){intake_start_of(intake, scanned),
                            reader_was_after_space(reader, scanned)};
}
