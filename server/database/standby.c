#include "database/standby.h"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include "base/files.h"
#include "sets/folder.h"

#define POSITION_FILE ".position"
#define UNKNOWN_POSITION UINT64_MAX

struct position_path {
    char text[PATH_MAX + sizeof POSITION_FILE];
};

static struct position_path path_in(const char *folder) {
    struct position_path path;
    (void)snprintf(path.text, sizeof path.text, "%s/" POSITION_FILE, folder);
    return path;
}

static const char *wanted_servers(const PQconninfoOption *options) {
    for (; options && options->keyword; options++)
        if (options->val && strcmp(options->keyword, "target_session_attrs") == 0)
            return options->val;
    return NULL;
}

static bool allows_standbys(const char *uri) {
    PQconninfoOption *given = PQconninfoParse(uri, NULL), *defaults = PQconndefaults();
    const char *wanted = wanted_servers(given) ? wanted_servers(given) : wanted_servers(defaults);
    bool allows = wanted && strcmp(wanted, "primary") != 0 && strcmp(wanted, "read-write") != 0;
    PQconninfoFree(given);
    PQconninfoFree(defaults);
    return allows;
}

void standby_load_position(struct server *server, const char *folder, bool was_copied) {
    server->allows_standbys = allows_standbys(server->uri);
    server->position = was_copied ? UNKNOWN_POSITION : 0;
    if (!server->allows_standbys) {
        unlink(path_in(folder).text); /* it would go out of date */
        return;
    }
    uint8_t stored[sizeof(uint64_t)];
    int file = open(path_in(folder).text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return;
    if (read_all(file, stored, sizeof stored) == sizeof stored)
        server->position = get_le(stored, sizeof stored);
    close(file);
}

static bool ask_position(struct session *session, struct scope *scope, uint64_t *position) {
    /* Not every server that speaks as PostgreSQL has positions, so they are asked for only here. */
    PGresult *result = session_query(
        session, scope,
        session->server->allows_standbys
            ? "SELECT pg_is_in_recovery()::int::bigint, (CASE WHEN pg_is_in_recovery() THEN"
              "  pg_last_wal_replay_lsn() ELSE pg_current_wal_lsn() END - '0/0')::bigint"
            : "SELECT pg_is_in_recovery()::int::bigint, 0::bigint",
        NULL, 0);
    if (result) {
        session->is_standby = result_number(result, 0, 0);
        *position = result_number(result, 0, 1);
    }
    PQclear(result);
    return result != NULL;
}

bool standby_check(struct session *session, struct scope *scope) {
    static const char unwanted[] = "it is a standby; name the primary in the URI",
                      behind[] = "it is a standby that may be behind this replica's copy";
    struct server *server = session->server;
    uint64_t known = server->position, position;
    if (!ask_position(session, scope, &position))
        return false;
    if (session->is_standby && !server->allows_standbys)
        return session_fail(session, scope, unwanted, unwanted);
    if (session->is_standby)
        return position >= known || session_fail(session, scope, behind, behind);
    if (position < known) /* a primary has the last word, also after a failover or a restore */
        atomic_compare_exchange_strong(&server->position, &known, position);
    return true;
}

static bool save(const struct server *server, const char *folder) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    uint8_t stored[sizeof(uint64_t)];
    int file = make_folders(folder)
                   ? open(path_in(folder).text, O_WRONLY | O_CREAT | O_CLOEXEC, 0640)
                   : -1;
    if (file < 0)
        return false;
    pthread_mutex_lock(&lock);
    put_le(stored, server->position, sizeof stored);
    bool done = write_all(file, stored, sizeof stored) && fsync(file) == 0;
    pthread_mutex_unlock(&lock);
    return close(file) == 0 && done;
}

bool standby_note_position(struct session *session, struct scope *scope, const char *folder) {
    struct server *server = session->server;
    uint64_t position = UNKNOWN_POSITION, known = server->position;
    if (!server->allows_standbys)
        return true;
    struct scope trial = {.limits = scope->limits};
    if (session->connection)
        ask_position(session, &trial, &position);
    while (known < position && !atomic_compare_exchange_weak(&server->position, &known, position))
        continue;
    return save(server, folder) || refuse_folder_error(scope, folder, "note the copy's position");
}
