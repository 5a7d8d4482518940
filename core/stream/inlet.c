#include "stream/inlet.h"

void inlet_init(struct inlet *inlet, const kmp_matcher *matcher, const struct scanner *scanner,
                scan_fn *scan, void *sink) {
    characters_init(&inlet->characters, matcher, scanner, scan, sink);
    inlet->reader = NULL;
    inlet->reads_characters = matcher_reads_characters(matcher);
}

void inlet_free(struct inlet *inlet) {
    reader_free(inlet->reader);
    characters_free(&inlet->characters);
}

size_t inlet_memory(const struct inlet *inlet) {
    const struct reader *reader = inlet->reader;
    const struct characters *characters = &inlet->characters;
    return (characters->ring ? characters->ring_size * sizeof *characters->ring : 0) +
           (reader ? sizeof *reader + reader->map.capacity * sizeof *reader->map.spans : 0);
}

bool inlet_start(struct inlet *inlet, const struct loose *loose, bool escapes,
                 struct restart from) {
    struct characters *characters = &inlet->characters;
    characters_reset(characters);
    if (!loose)
        return true;
    if (!inlet->reader && !(inlet->reader = calloc(1, sizeof *inlet->reader)))
        return false;
    struct reader *reader = inlet->reader;
    reader->loose = loose;
    reader->kernels = characters->scanner->kernels;
    reader->escapes = escapes;
    reader->scan = characters->scan;
    reader->sink = characters->sink;
    reader_start(reader, from.offset);
    reader->after_space = from.after_space;
    return true;
}

bool inlet_finish(struct inlet *inlet) {
    return inlet->reader ? reader_finish(inlet->reader) : characters_finish(&inlet->characters);
}

struct restart inlet_restart_at(const struct inlet *inlet, uint64_t *scanned) {
    const struct reader *reader = inlet->reader;
    if (reader)
        *scanned = offset_map_first_of(&reader->map, *scanned);
    return (struct restart){inlet_start_of(inlet, *scanned),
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

struct restart inlet_restart_from(struct inlet *inlet, const struct window *window, uint64_t offset,
                                  uint64_t needed) {
    struct reader *reader = inlet->reader;
    offset = inlet_is_used(inlet) ? window_next_boundary(window, offset) : offset;
    if (!reader)
        return (struct restart){.offset = offset};
    uint64_t scanned = first_scanned_from(&reader->map, offset);
    inlet_forget(inlet, min_u64(scanned, needed));
    return (struct restart){inlet_start_of(inlet, scanned),
                            reader_was_after_space(reader, scanned)};
}
