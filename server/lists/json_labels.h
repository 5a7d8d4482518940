/* Pairs each pattern of a JSON list with a member of the nearest object around it. That member may
 * come after the pattern, and after other objects' patterns. */
#ifndef KMPD_LISTS_JSON_LABELS_H
#define KMPD_LISTS_JSON_LABELS_H

#include "lists/entries.h"
#include "json/reader.h"

struct json_labels {
    struct scope *scope;
    size_t depth; /* in objects */
    struct holder {
        struct buffer label;
        size_t last_pattern; /* from 1, or 0 */
        bool has_label;
    } holders[MAX_JSON_NESTING + 1];

    struct entries found; /* the labels of the closed objects that held a pattern */
    /* A size_t for each pattern, counting from 1, with 0 for none. While its object is open: that
     * object's pattern before it. Then: its label in `found`. */
    struct buffer links;
};

void json_labels_open_object(struct json_labels *labels);
/* These two are about the innermost open object. */
bool json_labels_set(struct json_labels *labels, struct bytes label);
bool json_labels_add_pattern(struct json_labels *labels);
bool json_labels_close_object(struct json_labels *labels, struct entry_place place);

/* Gives each of the patterns its label, or an empty one. */
bool json_labels_finish(struct json_labels *labels, struct entries *entries);
void json_labels_free(struct json_labels *labels);

#endif
