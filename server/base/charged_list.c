#include "base/charged_list.h"

uint64_t list_charge_of(const kmp_list *list) {
    size_t wire_size;
    kmp_list_wire(list, &wire_size);
    return list_charge(wire_size, kmp_list_count(list));
}

void list_free(struct scope *scope, kmp_list *list) {
    scope_refund(scope, list ? list_charge_of(list) : 0);
    kmp_list_free(list);
}

bool list_begin(struct scope *scope, kmp_list **list) {
    return *list || (*list = kmp_list_new()) || refuse_out_of_memory(scope);
}

bool list_append(struct scope *scope, kmp_list **list, struct bytes entry, const char *name) {
    const struct limits *limits = scope->limits;
    if (!list_begin(scope, list))
        return false;
    size_t index = kmp_list_count(*list);
    if (entry.size > limits->max_pattern)
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "Entry %zu of `%s` has %zu bytes, and the limit is %lu. Shorten it, or raise "
                      "max-pattern.",
                      index, name, entry.size, limits->max_pattern);
    if (index >= limits->max_patterns)
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "`%s` has more than %lu entries. Split the list, or raise max-patterns.",
                      name, limits->max_patterns);
    return scope_charge(scope, list_charge(KMP_WIRE_LENGTH_SIZE + entry.size, 1)) &&
           scope_check(scope, kmp_list_add(*list, entry.data, entry.size));
}
