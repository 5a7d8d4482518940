/* cJSON accepts much that is not JSON, and cuts strings short at NUL. So one strict pass goes
 * first. */
#ifndef KMPD_JSON_CHECK_H
#define KMPD_JSON_CHECK_H

#include <cjson/cJSON.h>

#include "scope.h"

/* Parses `body`, which it rewrites on the way. `hint` is added to a complaint about its first byte.
 */
cJSON *json_parse(struct scope *scope, struct buffer *body, const char *hint);

/* The true bytes of a string in that tree. It rewrites the string, so call it once for each. */
struct bytes json_take_string(char *string);

#endif
