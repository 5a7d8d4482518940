/* Lists that are made from a list, for KMP_BOTH_STRANDS and KMP_BY_LINE. */
#ifndef KMP_VARIANTS_H
#define KMP_VARIANTS_H

#include "list.h"

/* Adds each pattern to `out`, and after it its reverse complement. */
kmp_status add_both_strands(const kmp_list *patterns, kmp_list *out);
/* Adds those that hold no line end; if `framed`, with an LF on each side. */
kmp_status add_lines(const kmp_list *patterns, bool framed, kmp_list *out);

#endif
