/* Reads a list file as people save it, while it arrives: lines, a table, FASTA or JSON. */
#ifndef KMPD_LISTS_LIST_READER_H
#define KMPD_LISTS_LIST_READER_H

#include "base/buffer.h"
#include "lists/list_kind.h"
#include "lists/rows.h"

struct list_reader {
    /* The result, once it is finished. The caller may take the lists. */
    kmp_list *patterns, *labels;
    bool is_binary;          /* some pattern is not UTF-8 */
    struct bytes separator;  /* of a table that has one */
    unsigned warnings;       /* as in diagnosis/warnings.h */
    char advice[MAX_ADVICE]; /* a further warning, unless it is empty */

    struct list_file file;
    const struct list_kind *kind;
    void *state;

    /* The start of a file with a `format` is held until it can be checked, and all that begins like
     * a JSON array of strings, since only its end tells. */
    bool is_holding;
    unsigned opening_seen; /* how much of `["` */
    struct buffer held;
};

/* The format's strings must outlast the reader. Free it also after a failure. */
bool list_reader_open(struct list_reader *reader, struct scope *scope,
                      const struct list_format *format);
/* A sink for decoded text. How that is cut never matters. */
bool list_reader_push(void *self, const void *bytes, size_t size);
bool list_reader_finish(struct list_reader *reader);
void list_reader_free(struct list_reader *reader);

#endif
