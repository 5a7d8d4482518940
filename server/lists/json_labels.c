#include "lists/json_labels.h"

#include "base/charged_list.h"
#include "work/pace.h"

enum { LABELS_PER_SLICE = 1024 };

void json_labels_open_object(struct json_labels *labels) {
    struct holder *holder = &labels->holders[++labels->depth];
    holder->last_pattern = 0;
    holder->has_label = false;
}

bool json_labels_set(struct json_labels *labels, struct bytes label) {
    struct holder *holder = &labels->holders[labels->depth];
    holder->has_label = true;
    holder->label.size = 0;
    return buffer_append(labels->scope, &holder->label, label.data, label.size, SIZE_MAX);
}

bool json_labels_add_pattern(struct json_labels *labels) {
    struct holder *holder = &labels->holders[labels->depth];
    if (!buffer_append(labels->scope, &labels->links, &holder->last_pattern, sizeof(size_t),
                       SIZE_MAX))
        return false;
    holder->last_pattern = labels->depth ? labels->links.size / sizeof(size_t) : 0;
    return true;
}

bool json_labels_close_object(struct json_labels *labels, struct entry_place place) {
    struct holder *holder = &labels->holders[labels->depth--];
    size_t *links = (size_t *)labels->links.data, label = 0;
    if (holder->last_pattern && holder->has_label) {
        if (!entries_add_label(&labels->found,
                               (struct bytes){holder->label.data, holder->label.size}, place))
            return false;
        label = kmp_list_count(labels->found.labels);
    }
    for (size_t pattern = holder->last_pattern, before; pattern; pattern = before) {
        before = links[pattern - 1];
        links[pattern - 1] = label;
    }
    return true;
}

bool json_labels_finish(struct json_labels *labels, struct entries *entries) {
    const size_t *links = (const size_t *)labels->links.data;
    for (size_t i = 0; i < labels->links.size / sizeof *links; i++) {
        struct bytes label =
            links[i] ? list_entry(labels->found.labels, links[i] - 1) : bytes_of("");
        if (!list_append(labels->scope, &entries->labels, label, "labels") ||
            ((i + 1) % LABELS_PER_SLICE == 0 && !pace(labels->scope)))
            return false;
    }
    return true;
}

void json_labels_free(struct json_labels *labels) {
    for (size_t i = 0; i < COUNT_OF(labels->holders); i++)
        free(labels->holders[i].label.data);
    kmp_list_free(labels->found.labels);
    free(labels->links.data);
}
