/* A JSON body as a cJSON tree. */
#ifndef KMPD_JSON_TREE_H
#define KMPD_JSON_TREE_H

#include <cjson/cJSON.h>

#include "base/scope.h"

struct json_tree {
    cJSON *root;
    /* cJSON copies a string byte by byte, twice. So one that is most of the body stays in the body,
     * and the tree has a stand-in for it. */
    struct buffer body;
    uint8_t *lifted;
    size_t lifted_size;
};

/* Takes `body` over. `hint` is the advice for a body that does not even begin like an object. */
bool json_tree_parse(struct json_tree *tree, struct scope *scope, struct buffer *body,
                     const char *hint);
void json_tree_free(struct json_tree *tree);

/* The true bytes of a string in the tree. It rewrites the string, so call it once for each. */
struct bytes json_tree_string(const struct json_tree *tree, char *string);

#endif
