/* Keeps the folder a copy of the database. A set goes from the copy only if the database says that
 * it was deleted. One that the database has never heard of is stored there instead. */
#ifndef KMPD_DATABASE_COPY_H
#define KMPD_DATABASE_COPY_H

#include <pthread.h>

#include "database/tables.h"

/* Who works on the copy. Each has a session, and does one thing at a time. */
enum role { FOLLOWER, LOOKUPS, CHANGES, ROLES };

struct copy {
    struct store *store;
    struct session sessions[ROLES];
    pthread_mutex_t lock;
    struct set_name claimed[ROLES];
};

/* Whether an earlier run has made the folder a full copy. */
bool copy_was_made(const char *folder);

/* From reading a set's version to writing its file, one role has the set to itself. Otherwise an
 * older version could overtake a newer one. A request waits for it; the follower fails at once. */
bool copy_claim(struct copy *copy, enum role role, struct scope *scope,
                const struct set_name *name);
void copy_release(struct copy *copy, enum role role);

/* For a claimed set, within a transaction. One that only reads is ended before anything compiles.
 */
bool copy_catch_up(struct copy *copy, enum role role, struct scope *scope,
                   const struct set_name *name);
/* For a claimed set. NULL removes it. */
bool copy_write(const struct copy *copy, struct scope *scope, const struct set_name *name,
                const struct set_contents *contents);

/* These need no claim and no transaction. The second goes on past a set that fails. */
bool copy_refresh(struct copy *copy, enum role role, struct scope *scope,
                  const struct set_name *name);
bool copy_refresh_all(struct copy *copy, enum role role, struct scope *scope, bool *has_skipped);

#endif
