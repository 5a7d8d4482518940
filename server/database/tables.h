/* All the SQL. The tables are a stored format, which docs/formats.md describes. */
#ifndef KMPD_DATABASE_TABLES_H
#define KMPD_DATABASE_TABLES_H

#include "base/buffer.h"
#include "database/session.h"
#include "sets/store.h"

/* These connect if need be, and make the tables on first use. A transaction that reads sees one
 * moment. One that writes has the lock which all writers take. */
bool tables_begin_reading(struct session *session, struct scope *scope);
bool tables_begin_writing(struct session *session, struct scope *scope);
bool tables_commit(struct session *session, struct scope *scope);
/* Ends whatever transaction is open, and cannot fail. */
void tables_roll_back(struct session *session, struct scope *scope);

/* From its commit on, the session is notified of every change, unless its server is a standby. */
bool tables_listen(struct session *session, struct scope *scope);

/* What the database knows of a name. */
struct record {
    struct set_name name;
    enum { RECORD_NONE, RECORD_DELETED, RECORD_UNREADABLE, RECORD_TOO_NEW, RECORD_STORED } state;
    struct set_header header; /* if it is stored */
};

bool tables_find(struct session *session, struct scope *scope, const struct set_name *name,
                 struct record *record);
/* Fills an empty buffer with a record for each stored set and for each of `names`, which are joined
 * by commas. The smallest come first. */
bool tables_list(struct session *session, struct scope *scope, struct bytes names,
                 struct buffer *records);
bool tables_measure(struct session *session, struct scope *scope, const struct set_name *except,
                    struct usage *usage);

/* The caller frees the contents, also after a failure. */
bool tables_load(struct session *session, struct scope *scope, const struct record *record,
                 struct set_contents *contents);
/* NULL marks the set as deleted. */
bool tables_store(struct session *session, struct scope *scope, const struct set_name *name,
                  const struct set_contents *contents);

#endif
