/* The part of a cursor that only a stream which merges has: where each round and track goes on. */
#ifndef KMP_CURSOR_TRACKS_H
#define KMP_CURSOR_TRACKS_H

#include "stream/cursor_format.h"
#include "stream/stream.h"

/* Returns the offset from which the text is to be read again. */
uint64_t cursor_note_tracks(const kmp_stream *stream, struct cursor *cursor);
/* For a stream that was started at that offset. */
kmp_status cursor_resume_tracks(kmp_stream *stream, const struct cursor *cursor);

#endif
