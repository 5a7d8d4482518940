/* `follow_set` with `live`: the streams of a search go on with its sets as they change. */
#ifndef KMPD_ROUTES_FOLLOW_H
#define KMPD_ROUTES_FOLLOW_H

#include "request/route.h"

/* The `tend` of a route that searches. An idle search only lets go of what is out of date, and
 * takes up the new lists when it has text for them. */
bool follow_sets(struct request *request, bool is_idle);

#endif
