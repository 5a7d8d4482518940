/* "Did you mean", for a name that is no option. */
#ifndef KMPD_REQUEST_OPTIONS_NEAR_H
#define KMPD_REQUEST_OPTIONS_NEAR_H

#include "request/options.h"

/* Refuses the name if one of the route's options is close to it, or is what other tools call so. */
bool check_near_names(const struct options *options, struct bytes name, bool from_query);

#endif
