/* What the reader of one kind of list file offers. list_reader.c has the table of them. */
#ifndef KMPD_LISTS_LIST_KIND_H
#define KMPD_LISTS_LIST_KIND_H

#include "lists/advice.h"
#include "lists/entries.h"

/* What a reader is given, and what it finds. */
struct list_file {
    struct scope *scope;
    struct list_format format;
    struct sniffer sniffer; /* for its encoding */
    struct entries entries;
    struct advice advice;
    struct bytes separator; /* of a table that has one */
    unsigned warnings;
};

struct list_kind {
    size_t state_size; /* it starts as zeros */
    bool (*open)(void *state, struct list_file *file);
    /* Takes decoded text. How that is cut never matters. */
    kmp_text_fn *push;
    bool (*finish)(void *state);
    /* Also after a failure. */
    void (*close)(void *state);
};

extern const struct list_kind line_list, fasta_list, json_list;

#endif
