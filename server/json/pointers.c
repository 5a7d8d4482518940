#include "json/pointers.h"

static size_t count_of(const kmp_list *list) {
    return list ? kmp_list_count(list) : 0;
}

/* False if a `~` is no escape. */
static bool read_segment(struct bytes text, uint8_t *name, struct json_segment *segment) {
    size_t size = 0;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = text.data[i];
        if (byte == '~' && (++i == text.size || (text.data[i] != '0' && text.data[i] != '1')))
            return false;
        name[size++] = byte == '~' && text.data[i] == '1' ? '/' : byte;
    }
    *segment = (struct json_segment){{name, size}, .is_star = bytes_equal(text, "*")};
    if ((size > 1 && name[0] == '0') || !parse_number(text, &segment->position))
        segment->position = UINT64_MAX;
    return true;
}

static bool add_pointer(struct json_pointers *pointers, struct scope *scope, const char *option,
                        struct bytes text) {
    if (text.size && text.data[0] != '/')
        return refuse(scope, PROBLEM_REQUEST,
                      "`%s` must be a JSON Pointer, which has a slash before each name, as in "
                      "/items/*/text. `%s` does not begin with one.",
                      option, show(text).text);
    struct json_pointer *pointer = &pointers->all[pointers->count++];
    *pointer = (struct json_pointer){0};
    for (size_t i = 0; i < text.size; i++)
        pointer->count += text.data[i] == '/';
    pointer->segments =
        scope_array(scope, pointer->count * sizeof *pointer->segments + text.size, 1);
    if (!pointer->segments)
        return false;
    uint8_t *names = (uint8_t *)(pointer->segments + pointer->count);
    struct bytes rest = bytes_after(text, text.size > 0);
    for (size_t i = 0; i < pointer->count; i++) {
        struct json_segment *segment = &pointer->segments[i];
        if (!read_segment(take_until(&rest, '/'), names, segment))
            return refuse(scope, PROBLEM_REQUEST,
                          "`%s` has a `~` that is no escape: `%s`. Write ~0 for a tilde in a name, "
                          "and ~1 for a slash.",
                          option, show(text).text);
        names += segment->name.size;
        pointers->longest_name = max_u64(pointers->longest_name, segment->name.size);
    }
    return true;
}

static bool check_stars(struct scope *scope, const struct json_pointer *join) {
    size_t stars = 0;
    for (size_t i = 0; i < join->count; i++)
        stars += join->segments[i].is_star;
    return stars <= MAX_JOIN_STARS ||
           refuse(
               scope, PROBLEM_REQUEST,
               "A `join` pointer may have %d stars, and one has %zu. Put names in place of some.",
               MAX_JOIN_STARS, stars);
}

bool json_pointers_parse(struct json_pointers *pointers, struct scope *scope, const kmp_list *paths,
                         const kmp_list *joins) {
    size_t count = count_of(paths) + count_of(joins);
    *pointers = (struct json_pointers){.paths = count_of(paths)};
    if (count > MAX_POINTERS)
        return refuse(scope, PROBLEM_REQUEST,
                      "`path` and `join` may have %d pointers together, and here they have %zu. "
                      "Let a `*` stand for several.",
                      MAX_POINTERS, count);
    if (count && !(pointers->all = scope_array(scope, count, sizeof *pointers->all)))
        return false;
    for (size_t i = 0; i < count_of(paths); i++)
        if (!add_pointer(pointers, scope, "path", list_entry(paths, i)))
            return false;
    for (size_t i = 0; i < count_of(joins); i++)
        if (!add_pointer(pointers, scope, "join", list_entry(joins, i)) ||
            !check_stars(scope, &pointers->all[pointers->count - 1]))
            return false;
    return true;
}

void json_pointers_free(struct json_pointers *pointers) {
    for (size_t i = 0; i < pointers->count; i++)
        free(pointers->all[i].segments);
    free(pointers->all);
    *pointers = (struct json_pointers){0};
}
