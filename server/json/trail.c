#include "json/trail.h"

#include "json/escapes.h"
#include "json/write.h"

bool json_trail_open(struct json_trail *trail, struct scope *scope,
                     const struct json_pointers *pointers, bool spells) {
    *trail = (struct json_trail){.scope = scope, .pointers = pointers, .spells = spells};
    return (!pointers->count ||
            (trail->agreed = scope_array(scope, pointers->count, sizeof *trail->agreed))) &&
           (!spells || buffer_reserve(scope, &trail->spelled, 64, SIZE_MAX));
}

void json_trail_close(struct json_trail *trail) {
    free(trail->spelled.data);
    free(trail->name.data);
    free(trail->levels.data);
    free(trail->agreed);
}

static void note_pointer_at(struct json_trail *trail, size_t index, size_t depth) {
    if (index < trail->pointers->paths)
        trail->is_selected = true;
    else if (trail->pointers->all[index].count == depth && trail->join == NO_JOIN)
        trail->join = (int)index;
}

void json_trail_at_root(struct json_trail *trail) {
    const struct json_pointers *pointers = trail->pointers;
    trail->spelled.size = 0;
    trail->is_selected = pointers->paths == 0;
    trail->join = NO_JOIN;
    for (size_t i = 0; i < pointers->count; i++) {
        trail->agreed[i] = 0;
        if (pointers->all[i].count == 0)
            note_pointer_at(trail, i, 0);
    }
}

/* `name` is NULL for an element. */
static bool leads_to(const struct json_segment *segment, const struct bytes *name,
                     uint64_t position) {
    if (segment->is_star || !name)
        return segment->is_star || segment->position == position;
    return segment->name.size == name->size &&
           (!name->size || memcmp(segment->name.data, name->data, name->size) == 0);
}

static void follow_pointers(struct json_trail *trail, size_t level, const struct bytes *name) {
    const struct json_pointers *pointers = trail->pointers;
    uint64_t position = json_trail_level(trail, level)->position;
    json_trail_level(trail, level)->has_star = false;
    trail->is_selected = pointers->paths == 0;
    trail->join = NO_JOIN;
    for (size_t i = 0; i < pointers->count; i++) {
        const struct json_pointer *pointer = &pointers->all[i];
        if (trail->agreed[i] >= level && level < pointer->count)
            trail->agreed[i] =
                (uint16_t)(level + leads_to(&pointer->segments[level], name, position));
        if (trail->agreed[i] == pointer->count)
            note_pointer_at(trail, i, level + 1);
    }
}

static bool spell(struct json_trail *trail, size_t level, struct bytes name) {
    struct buffer *spelled = &trail->spelled;
    spelled->size = json_trail_level(trail, level)->parent_size;
    name.size = min_u64(name.size, MAX_SPELLED_POINTER);
    if (spelled->size > MAX_SPELLED_POINTER)
        return true;
    if (!buffer_reserve(trail->scope, spelled, spelled->size + 1 + 2 * name.size, SIZE_MAX))
        return false;
    uint8_t *out = PUT(spelled->data + spelled->size, "/");
    for (size_t i = 0; i < name.size; i++) {
        if (name.data[i] == '~' || name.data[i] == '/')
            out = name.data[i] == '~' ? PUT(out, "~0") : PUT(out, "~1");
        else
            *out++ = name.data[i];
    }
    spelled->size = (size_t)(out - spelled->data);
    return true;
}

bool json_trail_descend(struct json_trail *trail, size_t level) {
    if (!buffer_reserve(trail->scope, &trail->levels, (level + 1) * sizeof(struct json_level),
                        SIZE_MAX))
        return false;
    *json_trail_level(trail, level) =
        (struct json_level){.position = UINT64_MAX, .parent_size = trail->spelled.size};
    return true;
}

bool json_trail_at_element(struct json_trail *trail, size_t level, const uint8_t *start) {
    struct json_level *element = json_trail_level(trail, level);
    element->position++; /* from UINT64_MAX to 0 at the first */
    element->start = start;
    follow_pointers(trail, level, NULL);
    uint8_t digits[MAX_DIGITS + 8];
    return !trail->spells ||
           spell(trail, level,
                 (struct bytes){digits, (size_t)(put_number(digits, element->position) - digits)});
}

/* Keeps enough of a long name to tell that it is too long to match or to be spelled. */
bool json_trail_add_to_name(struct json_trail *trail, struct bytes escaped) {
    struct buffer *name = &trail->name;
    if (escaped.size == 0 ||
        name->size > max_u64(trail->pointers->longest_name, MAX_SPELLED_POINTER))
        return true;
    if (!buffer_reserve(trail->scope, name, name->size + escaped.size, SIZE_MAX))
        return false;
    name->size += json_unescape(escaped, name->data + name->size);
    return true;
}

bool json_trail_at_member(struct json_trail *trail, size_t level, struct bytes escaped,
                          bool is_plain) {
    struct bytes name = json_trail_level(trail, level)->escaped_name = escaped;
    if (!is_plain || trail->spells) {
        if (!json_trail_add_to_name(trail, escaped))
            return false;
        name = (struct bytes){trail->name.data, trail->name.size};
    }
    follow_pointers(trail, level, &name);
    return !trail->spells || spell(trail, level, name);
}
