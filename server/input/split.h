/* How a stage that splits a body hands on its texts. */
#ifndef KMPD_INPUT_SPLIT_H
#define KMPD_INPUT_SPLIT_H

#include "base/scope.h"
#include "base/sink.h"

/* What is pushed between `begin` and `end` is one text. Its name lasts until `end` returns, and has
 * NULL data if there is none. */
struct text_sink {
    struct sink sink;
    bool (*begin)(void *self, struct bytes name);
    bool (*end)(void *self);
};

#endif
