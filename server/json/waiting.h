/* The lines of an answer that wait for a joined text to be decided. Each string of such a text
 * leaves a gap in its line, and a line goes on once it and all before it have no open gap. */
#ifndef KMPD_JSON_WAITING_H
#define KMPD_JSON_WAITING_H

#include "json/editor.h"

struct waiting_lines {
    struct scope *scope;
    struct sink out;
    struct buffer lines; /* without what belongs in the gaps */
    uint64_t dropped;    /* so many bytes came before that buffer's first */
    uint64_t sent;       /* counted likewise */
    struct gap *first, *last, *first_open;
    uint64_t line_start, line_offset; /* of the present line: counted likewise, and in the body */
};

/* A kmp_text_fn, for a struct waiting_lines. */
bool waiting_lines_write(void *self, const void *bytes, size_t size);
/* Leaves a gap, and returns the part that fills it. The source is copied. */
struct source_part *waiting_lines_leave_gap(struct waiting_lines *waiting, struct bytes source,
                                            bool has_escapes);
/* After a line that had `size` bytes in the body: sends what is decided. */
bool waiting_lines_end_line(struct waiting_lines *waiting, size_t size);
void waiting_lines_free(struct waiting_lines *waiting);

#endif
