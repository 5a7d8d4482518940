/* Notices a list file that is probably read otherwise than it was meant, and says how to ask. */
#ifndef KMPD_LISTS_ADVICE_H
#define KMPD_LISTS_ADVICE_H

#include "base/scope.h"

enum { MAX_ADVICE = 400 };

/* How a list file is to be read. What is not given has NULL data. */
struct list_format {
    struct bytes column, label_column, separator, comment;
    bool has_header, trims, allows_binary;
};

/* `sample` is whole lines from the start. `advice` stays empty if there is nothing to say. */
bool advise_on_list(struct scope *scope, struct bytes sample, const struct list_format *format,
                    char advice[MAX_ADVICE]);

#endif
