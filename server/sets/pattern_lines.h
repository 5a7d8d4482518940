/* A pattern list as people save it: one pattern a line. */
#ifndef KMPD_SETS_PATTERN_LINES_H
#define KMPD_SETS_PATTERN_LINES_H

#include "base/scope.h"

struct pattern_lines {
    kmp_list *patterns; /* the caller frees it, also after a failure */
    unsigned warnings;
    bool is_binary; /* some line is not UTF-8 */
};

/* `text` is already decoded. Lines that are not UTF-8 are an error unless `allow_binary`. */
bool read_pattern_lines(struct scope *scope, struct bytes text, bool allow_binary,
                        struct pattern_lines *lines);

#endif
