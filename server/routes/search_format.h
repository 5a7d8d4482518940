/* A `format` whose texts lie inside the body's own text, as the strings of JSON do. It takes the
 * place of the plain search, and gets the body's bytes, unpacked and decoded.
 *
 * For /match it hands its texts to search_texts.h. For /replace and /grep it searches them with
 * streams of its own (search_stream.h), writes the reply's answer, and adds to the job's `count`.
 */
#ifndef KMPD_ROUTES_SEARCH_FORMAT_H
#define KMPD_ROUTES_SEARCH_FORMAT_H

#include "routes/search_job.h"

struct search_format {
    const char *type;  /* of the answer of /replace and /grep */
    size_t state_size; /* `self` has so many bytes, zeroed at first */
    /* Once the lists are ready. */
    bool (*open)(void *self, struct search_job *job);
    /* Around the body, or around each of its parts. A push has at most SLICE_SIZE bytes. */
    bool (*begin)(void *self);
    bool (*push)(void *self, const void *bytes, size_t size);
    bool (*end)(void *self);
    /* After `open`, however far the request came. */
    void (*close)(void *self);
};

#endif
