#include "sets/patch.h"

#include "base/charged_list.h"
#include "text/utf8.h"
#include "work/pace.h"

enum { ENTRIES_PER_SLICE = 4096 };

/* The distinct entries of a list, sorted, since no choice of entries can slow that down. */
struct index {
    struct item {
        struct bytes entry;
        uint32_t last; /* where it last stands in the list */
        bool is_in_set;
    } * items;
    size_t count;
};

static int compare_entries(const void *left, const void *right) {
    struct bytes one = ((const struct item *)left)->entry,
                 other = ((const struct item *)right)->entry;
    return one.size != other.size ? (one.size > other.size) - (one.size < other.size)
                                  : memcmp(one.data, other.data, one.size);
}

static bool index_build(struct scope *scope, const kmp_list *list, struct index *index) {
    size_t count = list ? kmp_list_count(list) : 0;
    struct item *items = index->items = scope_array(scope, count, sizeof *items);
    if (!items)
        return false;
    for (uint32_t i = 0; i < count; i++)
        items[i] = (struct item){list_entry(list, i), i, false};
    qsort(items, count, sizeof *items, compare_entries);
    for (size_t i = 0; i < count; i++) {
        struct item *kept = index->count ? &items[index->count - 1] : NULL;
        if (!kept || compare_entries(kept, &items[i]) != 0)
            items[index->count++] = items[i];
        else if (kept->last < items[i].last)
            kept->last = items[i].last;
    }
    return true;
}

static struct item *index_find(const struct index *index, struct bytes entry) {
    return bsearch(&(struct item){.entry = entry}, index->items, index->count, sizeof(struct item),
                   compare_entries);
}

struct patcher {
    struct scope *scope;
    struct patch *patch;
    struct index to_remove, to_add;
    struct set_contents *next;
    bool is_base64;
};

/* `item` is the entry's place among those to add, or NULL. */
static bool append(struct patcher *patcher, struct bytes entry, struct bytes label,
                   struct item *item) {
    kmp_list **lists = patcher->next->lists;
    if (item && patcher->patch->labels)
        label = list_entry(patcher->patch->labels, item->last);
    if (item)
        item->is_in_set = true;
    return list_append(patcher->scope, &lists[SET_PATTERNS], entry, "patterns") &&
           (!lists[SET_LABELS] || list_append(patcher->scope, &lists[SET_LABELS], label, "labels"));
}

static bool carry_over(struct patcher *patcher, const struct set_contents *last) {
    const kmp_list *labels = last->lists[SET_LABELS];
    for (size_t i = 0; i < last->header.count; i++) {
        struct bytes entry = list_entry(last->lists[SET_PATTERNS], i);
        if (index_find(&patcher->to_remove, entry))
            patcher->patch->removed++;
        else if (!append(patcher, entry, labels ? list_entry(labels, i) : bytes_of(""),
                         index_find(&patcher->to_add, entry)))
            return false;
        if (i % ENTRIES_PER_SLICE == 0 && !pace(patcher->scope))
            return false;
    }
    return true;
}

static bool add_missing(struct patcher *patcher) {
    const kmp_list *add = patcher->patch->add;
    for (size_t i = 0; add && i < kmp_list_count(add); i++) {
        struct bytes entry = list_entry(add, i);
        struct item *item = index_find(&patcher->to_add, entry);
        if (item->is_in_set)
            continue;
        patcher->patch->added++;
        patcher->is_base64 |= !utf8_is_valid(entry.data, entry.size);
        if (!append(patcher, entry, bytes_of(""), item) ||
            (i % ENTRIES_PER_SLICE == 0 && !pace(patcher->scope)))
            return false;
    }
    return true;
}

bool patch_apply(struct scope *scope, struct patch *patch, const struct set_contents *last,
                 struct set_contents *next) {
    struct patcher patcher = {scope, patch, .next = next, .is_base64 = last->header.is_base64};
    bool has_labels = last->header.has_labels || (patch->labels && kmp_list_count(patch->labels));
    patch->removed = patch->added = 0;
    bool done = list_begin(scope, &next->lists[SET_PATTERNS]) &&
                (!has_labels || list_begin(scope, &next->lists[SET_LABELS])) &&
                index_build(scope, patch->remove, &patcher.to_remove) &&
                index_build(scope, patch->add, &patcher.to_add) && carry_over(&patcher, last) &&
                add_missing(&patcher);
    free(patcher.to_remove.items);
    free(patcher.to_add.items);
    if (done)
        set_describe(next, patcher.is_base64);
    return done;
}
