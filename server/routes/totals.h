/* The fields `counts` and `tally` of /match: how often each entry occurred in a text. */
#ifndef KMPD_ROUTES_TOTALS_H
#define KMPD_ROUTES_TOTALS_H

#include "routes/search_job.h"

struct totals {
    struct search_job *job;
    struct buffer rows; /* of the present text */
};

/* Takes over the main stream's totals, before that stream and its lists are let go of. */
bool totals_keep(struct totals *totals);
/* Writes the fields that the request asks for, and forgets the text. */
void totals_write(struct totals *totals);
void totals_free(struct totals *totals);

/* Its data is NULL if the list has no labels. */
static inline struct bytes label_of(const struct search_list *list, uint32_t index) {
    return list->dictionary.lists[SET_LABELS] ? dictionary_label(&list->dictionary, index)
                                              : (struct bytes){0};
}

/* These fields of a match or of a row of the tally. Each is left out if it is NULL. */
void write_label_and_set(struct answer *answer, struct bytes label, const char *set);

#endif
