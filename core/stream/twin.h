/* A stream's twin searches many short texts as one long one, so that filters and lanes can work.
 *
 * It has the stream's lists and mode, and none of its options for output. Each text is followed by
 * a barrier: a control character that no key holds, that is read as itself, and that is no part of
 * a word or of an escape. No match crosses it, and to every rule it is as good as a text's end:
 *
 *   "a cat", "", "cats"   ->   a cat||cats|   with the starts 0, 6 and 7, and then 12
 */
#ifndef KMP_TWIN_H
#define KMP_TWIN_H

#include "simd/kernels.h"

enum {
    JOINED_SIZE = 32 * 1024, /* stays in the first cache, and is two blocks of the lanes */
    MOST_JOINED = 2048,
    FEWEST_JOINED = 4 /* fewer texts are as quickly searched one by one */
};

struct twin {
    kmp_stream *stream; /* NULL if the texts cannot be joined */
    uint8_t barrier;
    uint64_t origin, end; /* where `bytes` lie in the twin's text */

    /* About the texts that were joined last. */
    size_t text_count;
    size_t searched; /* so many of them have all their matches in `matches` */
    kmp_match *matches;
    size_t match_count, match_capacity;
    uint32_t starts[MOST_JOINED + 1];
    uint8_t bytes[JOINED_SIZE];
};

/* Makes `*twin`, which may be NULL, suit the stream's present options. False if out of memory. */
bool twin_prepare(struct twin **twin, const kmp_stream *stream);
void twin_free(struct twin *twin);
size_t twin_memory(const struct twin *twin);

/* Takes one or more of the first texts. The caller searches those past `searched` by themselves. */
kmp_status twin_search(struct twin *twin, const kmp_text *texts, size_t count);

#endif
