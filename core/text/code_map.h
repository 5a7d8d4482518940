/* A map from code points to code points, with two look-ups however many pairs it has. */
#ifndef KMP_CODE_MAP_H
#define KMP_CODE_MAP_H

#include "text/unicode.h"

/* A zeroed one is empty. A code's high bits choose a page, which holds each partner plus one. */
struct code_map {
    uint32_t **pages; /* NULL where a page has no pair */
    size_t page_count, pages_in_use;
};

static inline bool code_map_has(const struct code_map *map, uint32_t code) {
    size_t page = code / UNICODE_PAGE;
    return page < map->page_count && map->pages[page] && map->pages[page][code % UNICODE_PAGE];
}

/* A code without a partner is its own. */
static inline uint32_t code_map_get(const struct code_map *map, uint32_t code) {
    return code_map_has(map, code) ? map->pages[code / UNICODE_PAGE][code % UNICODE_PAGE] - 1
                                   : code;
}

/* Does nothing if `from` has a partner already. False if out of memory. */
bool code_map_add(struct code_map *map, uint32_t from, uint32_t to);
/* The first code from `code` on that has a partner, or UTF8_ILL_FORMED. */
uint32_t code_map_next(const struct code_map *map, uint32_t code);
void code_map_free(struct code_map *map);
uint64_t code_map_memory(const struct code_map *map);

#endif
