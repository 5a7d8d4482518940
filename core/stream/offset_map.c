#include "stream/offset_map.h"

uint64_t *offset_map_reserve(struct offset_map *map, size_t count) {
    uint64_t *spans =
        array_grow(map->spans, &map->capacity, map->read - map->first + count, sizeof *spans);
    if (!spans)
        return NULL;
    map->spans = spans;
    uint64_t *next = spans + (map->end - map->first), *end = spans + (map->read - map->first);
    for (uint64_t span = offset_map_span(map, map->end); next < end; span += span_of(1, 0))
        *next++ = span;
    map->end = map->read;
    return end;
}

uint64_t offset_map_first_of(const struct offset_map *map, uint64_t offset) {
    uint64_t span = offset_map_span(map, offset);
    while (offset > map->first && offset_map_span(map, offset - 1) == span)
        offset--;
    return offset;
}

void offset_map_forget(struct offset_map *map, uint64_t before) {
    map->needed = max_u64(map->needed, before);
    if (map->needed >= map->end) {
        map->first = map->end = map->needed;
        return;
    }
    /* Waiting until half is unneeded makes moving the rest cost O(1) per byte. */
    if (map->needed - map->first < map->end - map->needed)
        return;
    uint64_t first = offset_map_first_of(map, map->needed);
    memmove(map->spans, map->spans + (first - map->first), (map->end - first) * sizeof *map->spans);
    map->first = first;
}
