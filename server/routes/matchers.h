/* Gets a request its compiled patterns, within the limits and without holding up other clients. */
#ifndef KMPD_MATCHERS_H
#define KMPD_MATCHERS_H

#include "compile/matcher.h"
#include "http/request.h"

struct compiled {
    kmp_matcher *matcher;
    bool was_cached;
    bool is_base64; /* of a stored set */
};

/* Both follow the rules of a step_fn. */
bool compile_list(struct request *request, const kmp_list *patterns, unsigned flags,
                  struct compiled *compiled);
bool compile_set(struct request *request, struct bytes name, unsigned flags,
                 struct compiled *compiled);

#endif
