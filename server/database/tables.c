#include "database/tables.h"

#include <endian.h>

#include "base/clock.h"
#include "database/standby.h"

/* A set moves in pieces, so that one deadline fits all calls and libpq never holds a whole one. */
#define PIECE_SIZE MIB
#define LOCK_PATIENCE (30 * MICROS_PER_SECOND)

enum { SCHEMA_VERSION = 1 };

/* Only settings of the transaction, since a pooler passes no others on. The server must give up
 * before we do: a backend that waits for a lock does not notice that its client has gone. The last
 * keeps a replica that freezes from holding locks for ever. */
#define BEGIN(mode)                                                                                \
    "BEGIN ISOLATION LEVEL " mode "; SET LOCAL lock_timeout = '3s';"                               \
    "SET LOCAL statement_timeout = '4500ms'; SET LOCAL idle_in_transaction_session_timeout = "     \
    "'120s';"
#define BEGIN_WRITING BEGIN("READ COMMITTED") "SELECT FROM kmpd_schema FOR UPDATE"
#define BEGIN_READING BEGIN("REPEATABLE READ, READ ONLY")

/* The advisory lock, whose number spells "kmpd", lets several daemons do this at once. */
static const char creation[] = BEGIN(
    "READ COMMITTED") "SELECT pg_advisory_xact_lock(1802334308);"
                      "CREATE TABLE IF NOT EXISTS kmpd_schema (version bigint NOT NULL, identity "
                      "bigint NOT NULL);"
                      "CREATE TABLE IF NOT EXISTS kmpd_sets (name text PRIMARY KEY, header bytea,"
                      "  size bigint NOT NULL);"
                      "CREATE TABLE IF NOT EXISTS kmpd_pieces (name text REFERENCES kmpd_sets ON "
                      "DELETE CASCADE,"
                      "  start bigint, bytes bytea NOT NULL, PRIMARY KEY (name, start));"
                      "ALTER TABLE kmpd_pieces ALTER bytes SET STORAGE EXTERNAL;"
                      "INSERT INTO kmpd_schema SELECT 1, extract(epoch FROM clock_timestamp()) * "
                      "1000000"
                      "  WHERE NOT EXISTS (SELECT FROM kmpd_schema);"
                      "COMMIT";

/* The header of a set with options is its first piece. Release 1.1 then takes the set for deleted,
 * and drops its copy. Given a header that it cannot read, it would search that copy for ever. */
#define SELECT_RECORDS                                                                             \
    "SELECT name, coalesce(header, (SELECT bytes FROM kmpd_pieces AS piece"                        \
    "  WHERE piece.name = kmpd_sets.name AND start = 0)), size FROM kmpd_sets"

/* A bigint parameter. */
#define NUMBER(value) ((struct bytes){(const uint8_t *)&(uint64_t){htobe64(value)}, 8})

/* For a statement that answers up to three bigints. */
static bool ask(struct session *session, struct scope *scope, const char *statement,
                const struct bytes *parameters, int count, uint64_t numbers[3]) {
    PGresult *result = session_query(session, scope, statement, parameters, count);
    for (int i = 0; result && numbers && i < PQnfields(result); i++)
        numbers[i] = result_number(result, 0, i);
    PQclear(result);
    return result != NULL;
}

/* It asks first, so that a role which may not create tables can use those that are there. */
static bool create_if_missing(struct session *session, struct scope *scope) {
    uint64_t missing[3] = {0};
    return ask(session, scope,
               "SELECT num_nulls(to_regclass('kmpd_schema'), to_regclass('kmpd_sets'),"
               "  to_regclass('kmpd_pieces'))::bigint",
               NULL, 0, missing) &&
           (!missing[0] || session_run(session, scope, creation));
}

static bool check_schema(struct session *session, struct scope *scope) {
    static const char unknown[] = "its schema version is unknown to this release of kmpd",
                      mixed[] = "kmpd_schema must have one row, and has not, as when a dump is "
                                "restored over live tables; restore it with pg_restore --clean "
                                "--single-transaction";
    uint64_t row[3] = {0};
    if (!ask(session, scope, "SELECT max(version), max(identity), count(*) FROM kmpd_schema", NULL,
             0, row))
        return false;
    session->identity = row[1];
    const char *fault = row[2] != 1 ? mixed : row[0] != SCHEMA_VERSION ? unknown : NULL;
    return !fault || session_fail(session, scope, fault, fault);
}

/* A server that was the primary stays so as long as the connection does. */
static bool begin(struct session *session, struct scope *scope, const char *statements) {
    if (!pace_blocking(scope))
        return false;
    /* A connection that has lain idle may have been lost meanwhile, so that failure is not final.
     */
    if (session->connection && (!session->is_standby || standby_check(session, scope)) &&
        session_run(session, scope, statements))
        return check_schema(session, scope);
    return scope_forgive(scope) && session_connect(session, scope) &&
           standby_check(session, scope) && create_if_missing(session, scope) &&
           session_run(session, scope, statements) && check_schema(session, scope);
}

bool tables_begin_reading(struct session *session, struct scope *scope) {
    return begin(session, scope, BEGIN_READING);
}

bool tables_begin_writing(struct session *session, struct scope *scope) {
    uint64_t deadline = now_micros() + LOCK_PATIENCE;
    while (!begin(session, scope, BEGIN_WRITING))
        if (!session->was_locked_out || now_micros() > deadline || !scope_forgive(scope))
            return false;
    return true;
}

bool tables_commit(struct session *session, struct scope *scope) {
    return session_run(session, scope, "COMMIT");
}

void tables_roll_back(struct session *session, struct scope *scope) {
    struct scope trial = {.limits = scope->limits};
    if (session->connection && PQtransactionStatus(session->connection) != PQTRANS_IDLE)
        session_run(session, &trial, "ROLLBACK");
}

bool tables_listen(struct session *session, struct scope *scope) {
    return begin(session, scope, BEGIN("READ COMMITTED")) &&
           session_run(session, scope, session->is_standby ? "COMMIT" : "LISTEN kmpd_sets; COMMIT");
}

/* From the columns name, header and size. False for a name that kmpd would never store. */
static bool read_record(const PGresult *result, int row, struct record *record) {
    struct bytes header = result_bytes(result, row, 1);
    uint64_t size = result_number(result, row, 2);
    if (!header.data && size == 0)
        record->state = result_bytes(result, row, 2).data ? RECORD_DELETED : RECORD_NONE;
    else if (set_header_is_later(header))
        record->state = RECORD_TOO_NEW;
    else if (set_header_decode(header, size, &record->header))
        record->state = RECORD_UNREADABLE;
    else
        record->state = RECORD_STORED;
    return is_set_name(result_bytes(result, row, 0), &record->name);
}

bool tables_find(struct session *session, struct scope *scope, const struct set_name *name,
                 struct record *record) {
    PGresult *result = session_query(session, scope, SELECT_RECORDS " WHERE name = $1",
                                     (struct bytes[]){bytes_of(name->text)}, 1);
    *record = (struct record){.name = *name};
    if (result)
        read_record(result, 0, record);
    PQclear(result);
    return result != NULL;
}

bool tables_list(struct session *session, struct scope *scope, struct bytes names,
                 struct buffer *records) {
    PGresult *result = session_query(
        session, scope,
        SELECT_RECORDS
        "  FULL JOIN unnest(string_to_array($1::text, ',')) AS named (name) USING (name)"
        "  WHERE size > 0 OR named.name IS NOT NULL ORDER BY size",
        &names, 1);
    bool going = result != NULL;
    for (int row = 0; going && row < PQntuples(result); row++) {
        struct record record = {0};
        going = !read_record(result, row, &record) ||
                buffer_append(scope, records, &record, sizeof record, SIZE_MAX);
    }
    PQclear(result);
    return going;
}

bool tables_measure(struct session *session, struct scope *scope, const struct set_name *except,
                    struct usage *usage) {
    uint64_t row[3] = {0};
    bool done =
        ask(session, scope,
            "SELECT count(*), sum(size)::bigint FROM kmpd_sets WHERE name <> $1 AND size > 0",
            (struct bytes[]){bytes_of(except->text)}, 1, row);
    *usage = (struct usage){row[0], row[1]};
    return done;
}

/* A piece that is missing is left for the reader to notice. */
static bool load_pieces(struct session *session, const struct record *record,
                        struct part_reader *reader) {
    uint64_t start = set_offset_of(&record->header, reader->part),
             end = start + record->header.parts[reader->part].size;
    bool going = true;
    for (size_t size = 1; going && size && start < end; start += size) {
        PGresult *result = session_query(
            session, reader->scope, "SELECT bytes FROM kmpd_pieces WHERE name = $1 AND start = $2",
            (struct bytes[]){bytes_of(record->name.text), NUMBER(start)}, 2);
        size = result ? result_bytes(result, 0, 0).size : 0;
        going = result && part_reader_push(reader, result_bytes(result, 0, 0));
        PQclear(result);
    }
    return going;
}

bool tables_load(struct session *session, struct scope *scope, const struct record *record,
                 struct set_contents *contents) {
    const char *fault = record->state == RECORD_STORED ? NULL : "this release cannot read it";
    bool going = !fault;
    *contents = (struct set_contents){.header = record->header};
    for (enum set_part part = 0; going && part < SET_PARTS; part++) {
        if (!set_has_part(&record->header, part))
            continue;
        struct part_reader reader;
        going = part_reader_open(&reader, scope, &record->header, part) &&
                load_pieces(session, record, &reader);
        going = (contents->lists[part] = part_reader_close(&reader, going)) != NULL;
        fault = reader.fault;
    }
    return going || refuse(scope, PROBLEM_DAMAGED_SET,
                           "The set `%s` is damaged in the database: %s. Delete its row from "
                           "kmpd_sets, and a replica stores its copy again.",
                           record->name.text, fault ? fault : "");
}

static bool store_piece(struct session *session, struct scope *scope, struct bytes name,
                        uint64_t start, struct bytes piece) {
    return ask(session, scope, "INSERT INTO kmpd_pieces VALUES ($1, $2, $3)",
               (struct bytes[]){name, NUMBER(start), piece}, 3, NULL);
}

static bool store_pieces(struct session *session, struct scope *scope, struct bytes name,
                         const struct set_contents *contents, enum set_part part) {
    struct bytes rest;
    rest.data = kmp_list_wire(contents->lists[part], &rest.size);
    for (uint64_t start = set_offset_of(&contents->header, part); rest.size;) {
        struct bytes piece = {rest.data, min_u64(rest.size, PIECE_SIZE)};
        if (!store_piece(session, scope, name, start, piece))
            return false;
        start += piece.size;
        rest = bytes_after(rest, piece.size);
    }
    return true;
}

bool tables_store(struct session *session, struct scope *scope, const struct set_name *name,
                  const struct set_contents *contents) {
    uint8_t encoded[MAX_SET_HEADER];
    struct bytes key = bytes_of(name->text), header = {0};
    uint64_t size = contents ? set_offset_of(&contents->header, SET_PARTS) : 0;
    bool hides_header = contents && contents->header.has_options;
    if (contents)
        header = (struct bytes){encoded, set_header_encode(&contents->header, encoded)};
    bool going = ask(session, scope, "DELETE FROM kmpd_pieces WHERE name = $1", &key, 1, NULL) &&
                 ask(session, scope,
                     "INSERT INTO kmpd_sets VALUES ($1, $2, $3)"
                     "  ON CONFLICT (name) DO UPDATE SET header = $2, size = $3",
                     (struct bytes[]){key, hides_header ? (struct bytes){0} : header, NUMBER(size)},
                     3, NULL) &&
                 (!hides_header || store_piece(session, scope, key, 0, header));
    for (enum set_part part = 0; going && contents && part < SET_PARTS; part++)
        going = !set_has_part(&contents->header, part) ||
                store_pieces(session, scope, key, contents, part);
    return going && session_run(session, scope, "NOTIFY kmpd_sets");
}
