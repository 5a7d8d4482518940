/* Where a piece of text goes next, for code that need not know where texts begin and end. */
#ifndef KMPD_BASE_SINK_H
#define KMPD_BASE_SINK_H

#include "base/bytes.h"

struct sink {
    kmp_text_fn *push;
    void *self;
};

#endif
