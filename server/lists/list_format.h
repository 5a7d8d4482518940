/* How a list is to be read. */
#ifndef KMPD_LISTS_LIST_FORMAT_H
#define KMPD_LISTS_LIST_FORMAT_H

#include "base/bytes.h"

enum list_layout { LIST_OF_LINES, LIST_IN_FASTA, LIST_IN_JSON, LIST_IN_NDJSON };

/* What is not given is NULL, or has NULL data. */
struct list_format {
    enum list_layout layout;
    struct bytes column, label_column, separator, comment;
    const kmp_list *paths;
    bool has_header, trims, allows_binary;
    bool has_syntax, is_literal; /* `syntax` is given; it is given as `literal` */
};

#endif
