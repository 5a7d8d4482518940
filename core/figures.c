/* What callers may read of the library's opaque objects. */
#include "compile/matcher.h"
#include "simd/kernels.h"

uint64_t kmp_list_read(const kmp_list *list, kmp_list_figure figure) {
    switch (figure) {
    case KMP_LIST_MEMORY:
        return sizeof *list + list->wire_capacity + list->starts_capacity * sizeof *list->starts;
    case KMP_LIST_LONGEST:
        return list->longest;
    }
    return 0;
}

const void *kmp_list_wire(const kmp_list *list, size_t *size) {
    *size = list->wire_size;
    return list->wire ? (const void *)list->wire : "";
}

uint64_t kmp_matcher_read(const kmp_matcher *matcher, kmp_matcher_figure figure) {
    switch (figure) {
    case KMP_MATCHER_MEMORY:
        return matcher->bytes;
    case KMP_MATCHER_PATTERNS:
        return matcher->pattern_count;
    case KMP_MATCHER_LONGEST:
        return matcher->longest_pattern;
    case KMP_MATCHER_MOST_AT_ONCE:
        return matcher->automaton.longest_chain;
    case KMP_MATCHER_IS_ASCII:
        return matcher->all_ascii;
    case KMP_MATCHER_HAS_NUL:
        return matcher->holds[0];
    case KMP_MATCHER_TAKEN_OUT:
        return matcher->taken_out;
    case KMP_MATCHER_BLANKS:
        return matcher->loose ? matcher->loose->blanks->count : 0;
    }
    return 0;
}

bool kmp_matcher_may_hold(const kmp_matcher *matcher, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (!matcher->holds[((const uint8_t *)bytes)[i]])
            return false;
    return true;
}

const void *kmp_matcher_only_pattern(const kmp_matcher *matcher, size_t *size) {
    *size = matcher->only_pattern ? matcher->longest_pattern : 0;
    return matcher->only_pattern;
}

const void *kmp_matcher_blank(const kmp_matcher *matcher, size_t nth, size_t *size,
                              uint32_t *pattern) {
    *size = 0;
    const uint8_t *blank = matcher->loose ? kmp_list_get(matcher->loose->blanks, nth, size) : NULL;
    if (!blank)
        return NULL;
    memcpy(pattern, blank, sizeof *pattern);
    *size -= sizeof *pattern;
    return blank + sizeof *pattern;
}

uint64_t kmp_matcher_oddity(const kmp_matcher *matcher, kmp_oddity oddity, size_t *first) {
    struct oddity found =
        (size_t)oddity < ODDITIES ? matcher->oddities[oddity] : (struct oddity){0};
    *first = found.first;
    return found.count;
}

kmp_matcher *kmp_matcher_retain(kmp_matcher *matcher) {
    return matcher_retain(matcher);
}

bool kmp_kernel_runs(kmp_kernel kernel) {
    return kernels_for(kernel) != NULL;
}
