/* For the oracle: a text with its escapes undone, and where each of its bytes was as sent. */
#ifndef TESTS_UNESCAPED_H
#define TESTS_UNESCAPED_H

#include "base.h"

struct unescaped {
    uint8_t *bytes;
    size_t size;
    size_t *starts, *ends;
};

struct unescaped unescaped_as_sent(const uint8_t *text, size_t size);
/* Undoes one more round, of the KMP_ESCAPE_ kinds. */
void unescaped_undo(struct unescaped *text, unsigned kinds);
void unescaped_free(struct unescaped *text);

#endif
