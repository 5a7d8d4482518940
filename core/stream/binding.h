/* What ties a cursor to the patterns and options that it was saved with. */
#ifndef KMP_BINDING_H
#define KMP_BINDING_H

#include "stream/cursor_format.h"
#include "stream/stream.h"

/* Sets the tags, and the oldest version that can hold this stream's state. */
void binding_write(const kmp_stream *stream, struct cursor *cursor);
kmp_status binding_check(const kmp_stream *stream, const struct cursor *cursor);

#endif
