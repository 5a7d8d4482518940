/* The parameters of a header, of a request or of a part. */
#ifndef KMPD_INPUT_PARAMETERS_H
#define KMPD_INPUT_PARAMETERS_H

#include "base/bytes.h"

/* The value of `name` in a header such as `type; name="value"`, without its quotes. Its data is
 * NULL if there is none. */
struct bytes header_parameter(struct bytes header, const char *name);

#endif
