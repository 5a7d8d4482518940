/* Lists of patterns that are charged to a request, and kept within its limits. */
#ifndef KMPD_BASE_CHARGED_LIST_H
#define KMPD_BASE_CHARGED_LIST_H

#include "base/scope.h"

/* The memory of a list. The spare room of a long one is never touched, so it does not count. */
static inline uint64_t list_charge(uint64_t wire_size, uint64_t count) {
    return wire_size + count * sizeof(size_t);
}

uint64_t list_charge_of(const kmp_list *list);
/* Refunds that too. */
void list_free(struct scope *scope, kmp_list *list);
/* Makes an empty list, unless there is one. */
bool list_begin(struct scope *scope, kmp_list **list);
/* Adds to a list, made on first use, within the limits on patterns. `name` is for messages. */
bool list_append(struct scope *scope, kmp_list **list, struct bytes entry, const char *name);

#endif
