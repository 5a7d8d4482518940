/* The reading stage, in front of the scanner for a loose search. It passes on what each character
 * is read as, once no further byte can change that. */
#ifndef KMP_READER_H
#define KMP_READER_H

#include "stream/characters.h"
#include "stream/offset_map.h"

enum { MEMO_BITS = 8, MEMO_BYTES = 7 };

/* What a short character was last read as. */
struct memo {
    uint64_t sent; /* its bytes, and above them their number */
    uint8_t size, read[MEMO_BYTES];
};

struct reader {
    const struct loose *loose;
    const struct kernels *kernels;
    bool escapes;
    scan_fn *scan;
    void *sink;

    struct offset_map map;
    uint64_t gap; /* characters dropped in a row */
    bool after_space, after_most_marks;
    size_t held_size; /* a character that may go on, and a piece of a code after it */
    uint8_t held[2 * (MAX_CHARACTER + UTF8_MAX)];
    struct memo memos[1 << MEMO_BITS];
};

/* The members above `map` are the caller's to set. */
void reader_start(struct reader *reader, uint64_t origin);
void reader_free(struct reader *reader);

/* Both return false if out of memory. A piece has at most MAX_PIECE bytes. */
bool reader_feed(struct reader *reader, const uint8_t *text, size_t size);
bool reader_finish(struct reader *reader);

/* What `after_space` must be, to read again from the character that this read offset came from. */
bool reader_was_after_space(const struct reader *reader, uint64_t offset);

#endif
