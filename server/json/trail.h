/* Where a reader is in its value: the way from the root, and which pointers lead there. */
#ifndef KMPD_JSON_TRAIL_H
#define KMPD_JSON_TRAIL_H

#include "base/buffer.h"
#include "json/pointers.h"

enum { MAX_SPELLED_POINTER = 4096, NO_JOIN = -1 };

/* What a star stands for: a member's name, or an element's `index` or position. A long one is held
 * as its digest, so that comparing costs the same for all. */
struct json_star {
    uint8_t size, bytes[15];
};

/* The present item of an open object or array. */
struct json_level {
    uint64_t position;
    size_t parent_size; /* of `spelled`, before this level's segment */
    /* These two point into the input, and so serve only a caller that has it in one piece. */
    struct bytes escaped_name; /* of a member; NULL data in an array */
    const uint8_t *start;      /* of an element, perhaps with blanks before it */
    struct json_star star;
    bool has_star; /* join_key.c has found it */
};

struct json_trail {
    struct scope *scope;
    const struct json_pointers *pointers;
    bool spells;

    /* Of the present value. */
    bool is_selected;      /* it is at or beneath a `path`, or there is none */
    int join;              /* the index of the first `join` pointer that it is at, or NO_JOIN */
    struct buffer spelled; /* its pointer, with `spells`; cut once past MAX_SPELLED_POINTER */
    struct buffer name;    /* the last member's, with `spells`; cut likewise */

    struct buffer levels;
    uint16_t *agreed; /* for each pointer, how many of its first segments lead here */
};

/* `pointers` must outlive the trail. Close it after a failure too. */
bool json_trail_open(struct json_trail *trail, struct scope *scope,
                     const struct json_pointers *pointers, bool spells);
void json_trail_close(struct json_trail *trail);

static inline struct json_level *json_trail_level(const struct json_trail *trail, size_t level) {
    return (struct json_level *)trail->levels.data + level;
}

/* The reader calls these. Level 0 holds the items of the root. */
void json_trail_at_root(struct json_trail *trail);
bool json_trail_descend(struct json_trail *trail, size_t level);
bool json_trail_at_element(struct json_trail *trail, size_t level, const uint8_t *start);
bool json_trail_add_to_name(struct json_trail *trail, struct bytes escaped);
/* `escaped` is the name's last piece, and with `is_plain` all of it, free of escapes. */
bool json_trail_at_member(struct json_trail *trail, size_t level, struct bytes escaped,
                          bool is_plain);

#endif
