/* JSON Pointers (RFC 6901) in which a segment `*` stands for any member or element. */
#ifndef KMPD_JSON_POINTERS_H
#define KMPD_JSON_POINTERS_H

#include "base/scope.h"

enum { MAX_POINTERS = 256, MAX_JOIN_STARS = 8 };

struct json_segment {
    struct bytes name; /* with ~0 and ~1 undone */
    uint64_t position; /* the element that it names, or UINT64_MAX */
    bool is_star;
};

struct json_pointer {
    struct json_segment *segments; /* their names follow them in one allocation */
    size_t count;
};

struct json_pointers {
    struct json_pointer *all; /* those of `path`, then those of `join` */
    size_t paths, count;
    size_t longest_name;
};

/* Either list may be NULL. Free the pointers after a failure too. */
bool json_pointers_parse(struct json_pointers *pointers, struct scope *scope, const kmp_list *paths,
                         const kmp_list *joins);
void json_pointers_free(struct json_pointers *pointers);

#endif
