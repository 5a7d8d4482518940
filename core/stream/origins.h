/* Where in the text as sent a scanned offset came from, whichever stage stands before the scanner.
 */
#ifndef KMP_ORIGINS_H
#define KMP_ORIGINS_H

#include "stream/reader.h"

struct origins {
    const struct offset_map *map; /* the reader's, or NULL */
    const struct characters *characters;
};

static inline uint64_t origin_of_start(const struct origins *origins, uint64_t scanned) {
    return origins->map ? offset_map_start_of(origins->map, scanned)
                        : text_offset(origins->characters, scanned);
}

static inline uint64_t origin_of_end(const struct origins *origins, uint64_t scanned) {
    return origins->map ? offset_map_end_of(origins->map, scanned)
                        : text_offset(origins->characters, scanned);
}

#endif
