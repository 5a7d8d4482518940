/* A JSON body as a cJSON tree. */
#ifndef KMPD_JSON_TREE_H
#define KMPD_JSON_TREE_H

#include <cjson/cJSON.h>

#include "base/buffer.h"
#include "base/scope.h"

struct json_tree {
    cJSON *root;
    /* cJSON copies a string byte by byte, twice. So a string or a list of strings that is most of
     * the body stays in the body, and the tree has one string that stands in for it. */
    struct buffer body;
    uint8_t *lifted;
    size_t lifted_size;
    bool lifted_is_list;
    bool has_nul; /* in some string */
};

/* Takes `body` over. `hint` is the advice for a body that does not even begin like an object. */
bool json_tree_parse(struct json_tree *tree, struct scope *scope, struct buffer *body,
                     const char *hint);
void json_tree_free(struct json_tree *tree);

/* The true bytes of a string in the tree. It rewrites the string, so call it once for each. */
struct bytes json_tree_string(const struct json_tree *tree, char *string);

/* The same for each entry of a list of strings, in turn. */
struct json_strings {
    const struct json_tree *tree;
    const cJSON *item;
    /* Of a lifted list. */
    const uint8_t *lifted; /* its next entry */
    uint8_t *unescaped_end;
};

struct json_strings json_strings_of(const struct json_tree *tree, const cJSON *list);
bool json_strings_next(struct json_strings *strings, struct bytes *string);

#endif
