/* Refusals of options, each with what to send instead. All return false. */
#ifndef KMPD_REQUEST_ADVICE_H
#define KMPD_REQUEST_ADVICE_H

#include "request/options_table.h"

/* `value` is NULL for one that came as text. */
bool refuse_value(const struct options *options, const struct option_row *row, const cJSON *value);
bool refuse_name(const struct options *options, struct bytes name, bool from_query);
bool refuse_empty_cursor(const struct options *options);

/* What to do about a body that should be JSON and does not even begin like it. */
const char *advice_for_body(const struct options *options, struct bytes body);

/* The route's options from `first` to `last`, joined by commas. */
void list_option_names(const struct options *options, size_t first, size_t last, char *out,
                       size_t room);

#endif
