/* Which joined text a string belongs to: its `join` pointer, and what the stars stand for. */
#ifndef KMPD_JSON_JOIN_KEY_H
#define KMPD_JSON_JOIN_KEY_H

#include "json/reader.h"

struct join_key {
    int pointer;
    size_t count;
    struct json_star stars[MAX_JOIN_STARS];
};

/* The trail is at a string that a `join` pointer selects, in a line that is valid. */
struct join_key join_key_at(const struct json_trail *trail, const uint8_t *line_end);

/* Whether the stars, as far as both have them, stand for the same things. */
static inline bool join_keys_agree(const struct join_key *left, const struct join_key *right) {
    for (size_t i = 0; i < left->count && i < right->count; i++)
        if (memcmp(&left->stars[i], &right->stars[i], sizeof *left->stars) != 0)
            return false;
    return true;
}

#endif
