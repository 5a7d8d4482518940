/* Notices comments and columns in a file that is read as lines, or with another separator. */
#ifndef KMPD_LISTS_TABLE_ADVICE_H
#define KMPD_LISTS_TABLE_ADVICE_H

#include "lists/advice.h"

/* `sample` is whole lines from the start. `separator` is the one that a table is read with. */
bool advise_on_lines(struct scope *scope, struct bytes sample, const struct list_format *format,
                     struct bytes separator, struct advice *advice);
/* Whether a line that gave a pattern is a comment, in a table whose header is named. */
void advise_on_row(struct bytes line, const struct list_format *format, struct bytes separator,
                   struct advice *advice);

#endif
