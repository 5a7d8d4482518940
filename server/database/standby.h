/* Keeps a standby that lags from taking the copy back in time. A position is an offset in the
 * database's write-ahead log, and a standby counts only once it has reached the copy's. */
#ifndef KMPD_DATABASE_STANDBY_H
#define KMPD_DATABASE_STANDBY_H

#include "database/session.h"

/* Loads the copy's position, if the user has let libpq choose standbys. Otherwise none is kept, and
 * no standby counts. `was_copied` says that the folder has been a copy before. */
void standby_load_position(struct server *server, const char *folder, bool was_copied);
/* Before a transaction: refuses a standby that may be behind the copy. */
bool standby_check(struct session *session, struct scope *scope);
/* After the session has read or committed a change, and before the folder gets it. */
bool standby_note_position(struct session *session, struct scope *scope, const char *folder);

#endif
