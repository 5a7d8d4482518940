#ifndef KMPD_ROUTES_ROUTES_H
#define KMPD_ROUTES_ROUTES_H

#include "routes/service.h"

extern const struct route match_route, replace_route, grep_route, analyze_route;
extern const struct route list_sets_route, put_set_route, get_set_route;
extern const struct route patch_set_route, delete_set_route;
extern const struct route metrics_route, health_route, readiness_route;
extern const struct route openapi_route, page_route, web_route;

/* All of them, and then NULL. */
extern const struct route *const routes[];

#endif
