/* What lets a page of another origin call the daemon. `origins` is the setting, or NULL. */
#ifndef KMPD_HTTP_CORS_H
#define KMPD_HTTP_CORS_H

#include "request/route.h"

/* On failure it says why in one line. */
bool cors_check(const char *origins);

/* Adds the headers that every answer needs, errors too. True if the request's origin is allowed. */
bool cors_admit(const char *origins, const struct headers *headers, struct reply *reply);
bool cors_is_preflight(const char *method, const struct headers *headers);

/* It serves any path, so that a page gets to see a 404 or a 405 for what it is. */
extern const struct route preflight_route;

#endif
