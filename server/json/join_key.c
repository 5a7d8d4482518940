#include "json/join_key.h"

#include "json/escapes.h"
#include "json/write.h"

enum { MAX_READ_NAME = 1024, MAX_READ_NUMBER = 40 };

static struct json_star star_of(struct bytes text) {
    struct json_star star = {.size = (uint8_t)min_u64(text.size, sizeof star.bytes + 1)};
    uint8_t digest[KMP_DIGEST_SIZE];
    if (text.size > sizeof star.bytes) {
        kmp_digest(text.data, text.size, digest);
        text = (struct bytes){digest, sizeof star.bytes};
    }
    put_bytes(star.bytes, text);
    return star;
}

/* A very long name is taken as it is written. */
static struct json_star star_of_name(struct bytes escaped) {
    uint8_t name[MAX_READ_NAME];
    return star_of(escaped.size > sizeof name ? escaped
                                              : (struct bytes){name, json_unescape(escaped, name)});
}

static struct json_star star_of_count(uint64_t count) {
    uint8_t digits[MAX_DIGITS + 8];
    return star_of((struct bytes){digits, (size_t)(put_number(digits, count) - digits)});
}

/* 1, 1.0 and 1e0 are one number. */
static struct json_star star_of_number(struct bytes written) {
    char text[MAX_READ_NUMBER + 1] = "";
    uint64_t count;
    if (parse_number(written, &count) || written.size > MAX_READ_NUMBER)
        return star_of(written);
    put_bytes((uint8_t *)text, written);
    (void)snprintf(text, sizeof text, "%.17g", strtod(text, NULL) + 0.0); /* -0 + 0 is 0 */
    return star_of(bytes_of(text));
}

static struct json_star star_of_item(const struct json_level *level, const uint8_t *line_end) {
    struct json_token index;
    if (level->escaped_name.data)
        return star_of_name(level->escaped_name);
    return json_find_member((struct bytes){level->start, (size_t)(line_end - level->start)},
                            bytes_of("index"), &index) &&
                   index.kind == JSON_NUMBER
               ? star_of_number(index.source)
               : star_of_count(level->position);
}

struct join_key join_key_at(const struct json_trail *trail, const uint8_t *line_end) {
    const struct json_pointer *pointer = &trail->pointers->all[trail->join];
    struct join_key key = {.pointer = trail->join};
    for (size_t i = 0; i < pointer->count; i++) {
        if (!pointer->segments[i].is_star)
            continue;
        struct json_level *level = json_trail_level(trail, i);
        if (!level->has_star)
            level->star = star_of_item(level, line_end);
        level->has_star = true;
        key.stars[key.count++] = level->star;
    }
    return key;
}
