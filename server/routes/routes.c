#include "routes/routes.h"

/* A 405 advises the first method of its path, so that is never one that destroys. */
const struct route *const routes[] = {
    &match_route,      &replace_route, &grep_route,    &analyze_route,
    &list_sets_route,  &put_set_route, &get_set_route, &patch_set_route,
    &delete_set_route, &metrics_route, &health_route,  &readiness_route,
    &openapi_route,    &page_route,    &web_route,     NULL};
