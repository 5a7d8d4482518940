/* Finds the wanted columns of a table, by number or by their names in its header. */
#ifndef KMPD_LISTS_COLUMNS_H
#define KMPD_LISTS_COLUMNS_H

#include "lists/rows.h"

enum { MAX_COLUMNS = 2, MAX_LISTED_HEADERS = 300 };

struct column {
    const char *option; /* for messages */
    struct bytes given;
    kmp_matcher *name; /* NULL for a number */
    size_t index;      /* of a named one, once the header is found */
};

struct columns {
    struct column of[MAX_COLUMNS];
    size_t count;
    bool awaits_header;
    size_t widest;

    /* The row that is most like the header that was asked for. */
    struct {
        size_t names_found, filled, line;
        const struct column *missing;
        char cells[MAX_LISTED_HEADERS];
    } nearest;
};

/* `given` is a number from 1, or else a name. */
bool columns_add(struct scope *scope, struct columns *columns, const char *option,
                 struct bytes given);
/* Takes each row in turn. It holds data if `awaits_header` was false before the call. */
bool columns_see_row(struct scope *scope, struct columns *columns, const struct row *row,
                     size_t line);
/* Whether some row so far had each of them. */
bool columns_are_found(const struct columns *columns);
/* Fails if no row had one of them. */
bool columns_finish(struct scope *scope, const struct columns *columns);
void columns_free(struct columns *columns);

#endif
