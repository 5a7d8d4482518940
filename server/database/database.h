/* The store in which PostgreSQL has the last word, and the folder is this replica's copy. */
#ifndef KMPD_DATABASE_DATABASE_H
#define KMPD_DATABASE_DATABASE_H

#include "sets/store.h"

/* Before any thread starts: of several hosts, libpq is to choose the primary unless told otherwise.
 */
void database_prefer_primary(void);
/* Makes the store one of this kind, whether or not the database is there now. `uri` must last.
 * `memory` is the total of all requests. A failure is logged. */
bool database_attach(struct store *store, const char *uri, const struct limits *limits,
                     atomic_uint_least64_t *memory);
/* Takes any store. False if work is under way that will not stop, and nothing may be freed. */
bool database_detach(struct store *store);

#endif
