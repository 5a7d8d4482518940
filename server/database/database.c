#include "database/database.h"

#include "base/clock.h"
#include "base/log.h"
#include "database/follower.h"
#include "database/standby.h"

struct database {
    struct server server;
    struct copy copy;
    struct follower follower;
};

static struct copy *copy_of(const struct store *store) {
    return &((struct database *)store->self)->copy;
}

static struct session *session_of(const struct change *change) {
    return &copy_of(change->store)->sessions[CHANGES];
}

/* Lookups take turns on one session, so unknown names cannot use up the database's connections. */
static bool refresh(struct store *store, struct scope *scope, const struct set_name *name) {
    struct latch latch = {.key = "a lookup in the database"};
    bool has_skipped;
    if (!pace_blocking(scope) || !latch_enter(scope, &latch))
        return false;
    bool done = name ? copy_refresh(copy_of(store), LOOKUPS, scope, name)
                     : copy_refresh_all(copy_of(store), LOOKUPS, scope, &has_skipped);
    latch_leave(scope, &latch);
    return done;
}

static void unlock(struct change *change) {
    tables_roll_back(session_of(change), change->scope);
    copy_release(copy_of(change->store), CHANGES);
}

static bool lock(struct change *change) {
    struct copy *copy = copy_of(change->store);
    if (!copy_claim(copy, CHANGES, change->scope, change->name))
        return false;
    if (tables_begin_writing(session_of(change), change->scope) &&
        copy_catch_up(copy, CHANGES, change->scope, change->name))
        return true;
    unlock(change);
    return false;
}

static bool measure(struct change *change, struct usage *others) {
    return tables_measure(session_of(change), change->scope, change->name, others);
}

static bool commit(struct change *change, const struct set_contents *contents) {
    struct scope *scope = change->scope;
    if (!tables_store(session_of(change), scope, change->name, contents))
        return false;
    if (!tables_commit(session_of(change), scope))
        return scope_forgive(scope) &&
               refuse(scope, PROBLEM_BUSY,
                      "The database did not confirm the commit, so the change may or may not have "
                      "been made. Send it again shortly.");
    /* The change stands. If the copy cannot take it, it must at least not serve the old version. */
    struct scope trial = {.limits = scope->limits};
    standby_note_position(session_of(change), &trial, change->store->folder);
    if (!copy_write(copy_of(change->store), &trial, change->name, contents))
        copy_write(copy_of(change->store), &trial, change->name, NULL);
    return true;
}

static const struct store_kind database_store = {refresh, lock, measure, commit, unlock};

/* In the environment, it gives way to the URI and to a service file. */
void database_prefer_primary(void) {
    enum { FIRST_WITH_PRIMARY = 140000 };
    setenv("PGTARGETSESSIONATTRS", PQlibVersion() >= FIRST_WITH_PRIMARY ? "primary" : "read-write",
           false);
}

bool database_attach(struct store *store, const char *uri, const struct limits *limits,
                     atomic_uint_least64_t *memory) {
    if (!check_uri(uri))
        return false;
    if (!store->folder)
        return log_error("store needs a folder for this replica's copy; set state-dir");
    struct database *database = calloc(1, sizeof *database);
    if (!database)
        return log_error("out of memory");
    database->server.uri = uri;
    database->copy = (struct copy){.store = store, .lock = PTHREAD_MUTEX_INITIALIZER};
    for (enum role role = 0; role < ROLES; role++)
        database->copy.sessions[role] =
            (struct session){.server = &database->server, .is_patient = role == FOLLOWER};
    database->follower =
        (struct follower){.copy = &database->copy, .limits = limits, .memory = memory};
    store->is_behind = true;
    store->lacks_copy = !copy_was_made(store->folder);
    standby_load_position(&database->server, store->folder, !store->lacks_copy);
    store->compared_at = now_micros();
    if (!follower_start(&database->follower)) {
        free(database);
        return log_error("out of threads or open files");
    }
    store->kind = &database_store;
    store->self = database;
    return true;
}

bool database_detach(struct store *store) {
    struct database *database = store->self;
    if (store->kind != &database_store)
        return true;
    if (!follower_stop(&database->follower))
        return false;
    for (enum role role = 0; role < ROLES; role++)
        session_close(&database->copy.sessions[role]);
    free(database);
    return true;
}
