#include "text/code_map.h"

bool code_map_add(struct code_map *map, uint32_t from, uint32_t to) {
    if (code_map_has(map, from))
        return true;
    size_t page = from / UNICODE_PAGE, had = map->page_count;
    uint32_t **pages = array_grow(map->pages, &map->page_count, page + 1, sizeof *pages);
    if (!pages)
        return false;
    map->pages = pages;
    while (had < map->page_count)
        pages[had++] = NULL;
    if (!pages[page]) {
        if (!(pages[page] = calloc(UNICODE_PAGE, sizeof **pages)))
            return false;
        map->pages_in_use++;
    }
    pages[page][from % UNICODE_PAGE] = to + 1;
    return true;
}

uint32_t code_map_next(const struct code_map *map, uint32_t code) {
    for (; code / UNICODE_PAGE < map->page_count; code++) {
        if (!map->pages[code / UNICODE_PAGE])
            code |= UNICODE_PAGE - 1;
        else if (code_map_has(map, code))
            return code;
    }
    return UTF8_ILL_FORMED;
}

void code_map_free(struct code_map *map) {
    for (size_t page = 0; page < map->page_count; page++)
        free(map->pages[page]);
    free(map->pages);
}

uint64_t code_map_memory(const struct code_map *map) {
    return map->page_count * sizeof *map->pages +
           map->pages_in_use * UNICODE_PAGE * sizeof **map->pages;
}
