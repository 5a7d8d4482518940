/* Reads a list file as people save it, while it arrives: a pattern a line, or a table. */
#ifndef KMPD_LISTS_LIST_READER_H
#define KMPD_LISTS_LIST_READER_H

#include "base/buffer.h"
#include "lists/advice.h"
#include "lists/columns.h"

struct list_reader {
    /* The result. The caller may take the lists. */
    kmp_list *patterns, *labels;
    bool is_binary;         /* some pattern is not UTF-8 */
    struct bytes separator; /* of a table that has one */
    unsigned warnings;
    char advice[MAX_ADVICE]; /* a further warning, unless it is empty */

    struct scope *scope;
    struct list_format format;
    struct buffer pending; /* an unfinished line, and then what has come since */
    uint64_t seen;
    size_t lines, row_line;
    uint8_t declared; /* holds the separator of a `sep=` line */
    struct {
        uint8_t first, last; /* blanks aside */
        bool has_quote;
    } outline;
    struct columns columns;
    struct row row;
};

/* The format's strings must outlast the reader. Free it also after a failure. */
bool list_reader_open(struct list_reader *reader, struct scope *scope,
                      const struct list_format *format);
/* A sink for decoded text. How that is cut never matters. */
bool list_reader_push(void *self, const void *bytes, size_t size);
bool list_reader_finish(struct list_reader *reader);
void list_reader_free(struct list_reader *reader);

#endif
