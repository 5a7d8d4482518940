/* libarchive pulls its input, but a body is pushed, over many steps. So the library runs on a stack
 * of its own, and stops there whenever it has something to tell or needs more input. Its caller
 * stays on the step's stack, and does all the work that may pace. */
#ifndef KMPD_INPUT_ARCHIVE_READER_H
#define KMPD_INPUT_ARCHIVE_READER_H

#include "base/scope.h"

/* What it points to lasts until the next call. */
struct archive_event {
    enum {
        NEEDS_INPUT,
        FILE_BEGINS, /* a regular file; `bytes` is its path */
        FILE_GOES_ON,
        FILE_ENDS,
        OTHER_ENTRY, /* a folder, a link or a device */
        ARCHIVE_ENDS
    } kind;
    struct bytes bytes;
    uint64_t hole;        /* in a sparse file: so many zeros come first */
    uint64_t offset;      /* at the beginning of a file: where its data is in the archive */
    bool is_unchecked;    /* these bytes: the library will not compare them with a zip's checksum */
    const char *obstacle; /* at the end of a file that could not be read: "is encrypted" */
};

struct archive_reader *archive_reader_new(struct scope *scope, bool is_zip);
/* At first, and after NEEDS_INPUT. The piece must last until the next of those. An empty one says
 * that there is no more. */
void archive_reader_supply(struct archive_reader *reader, struct bytes piece);
/* Nothing follows ARCHIVE_ENDS, or a failure. */
bool archive_reader_next(struct archive_reader *reader, struct archive_event *event);
/* At any point. It accepts NULL. */
void archive_reader_free(struct archive_reader *reader);

/* Refuses an archive for a `fault` such as "its end is missing". */
bool refuse_archive(struct scope *scope, bool is_zip, const char *fault);

#endif
