"""Sets in PostgreSQL: all that holds for sets anywhere, and what happens in each failure."""
import contextlib
import itertools
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import BUILD, ENVIRONMENT, FIXTURES, ROOT, SANITIZER, Daemon, eventually, run
from postgres import PASSWORD, Postgres, program

sys.path.append(str(ROOT / "tests/http"))
from test_set_options import test_options_come_back_and_the_etag_covers_them  # noqa: E402, F401
from test_sets import *  # noqa: E402, F401, F403
from test_sets import WORDS, patch  # noqa: E402


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="module")
def kmpd(postgres, tmp_path_factory):
    uri = postgres.uri(postgres.new_database())
    with Daemon(tmp_path_factory.mktemp("state"), env={"KMPD_STORE": uri}) as daemon:
        yield daemon


@pytest.fixture
def database(postgres):
    return postgres.new_database()


@pytest.fixture
def start(postgres, database, tmp_path):
    """Starts replicas that share the database, and no folder."""
    def start_one(*flags, state=None, env=()):
        return stack.enter_context(Daemon(state or tmp_path / f"copy{next(numbers)}", *flags,
                                          env={"KMPD_STORE": postgres.uri(database), **dict(env)}))

    numbers = itertools.count()
    with contextlib.ExitStack() as stack:
        yield start_one


def found(replica, name, text, headers=()):
    return replica.post(f"/match?set={name}&limit=0", text, headers).ok()["count"]


def is_following(replica):
    return replica.metric("store_up") == 1


def test_replicas_that_start_at_once_make_the_tables_once(start, postgres, database):
    with ThreadPoolExecutor(4) as pool:
        replicas = list(pool.map(lambda _: start(), range(4)))
    assert all(is_following(replica) and replica.log() == "" for replica in replicas)
    assert postgres.sql(database, "SELECT version FROM kmpd_schema") == "1"


def test_others_follow_and_compile_before_they_switch(start):
    one, other = start(), start()
    one.put_set("s", "a").ok(201)
    assert found(other, "s", "ab") == 1
    other.post("/replace?set=s&mask=*", "ab")
    patch(one, "s", add=["b"]).ok()
    replies = []
    eventually(lambda: replies.append(other.post("/replace?set=s&mask=*", "ab")) or replies[-1].body == b"**")
    assert {reply.headers["kmpd-cache"] for reply in replies} == {"hit"}
    assert one.request("DELETE", "/sets/s").status == 204
    eventually(lambda: other.post("/match?set=s", "").status == 404)


def test_changes_are_announced_and_are_noticed_without_that_too(start, postgres, database):
    replica = start()
    replica.put_set("s", "a").ok(201)
    heard = postgres.sql(database, f"LISTEN kmpd_sets;\n\\! curl -sXPUT -d b {replica.url}/sets/t\nSELECT;")
    assert 'notification "kmpd_sets"' in heard
    postgres.sql(database, "UPDATE kmpd_sets SET header = NULL, size = 0 WHERE name = 's'")
    eventually(lambda: replica.post("/match?set=s", "").status == 404)


def test_a_search_with_if_match_runs_on_that_version(start):
    one, other = start(), start()
    tags = []
    for length in range(1, 30):
        tags.append({"If-Match": one.put_set("s", "a" * length).headers["etag"]})
        assert found(other, "s", "a" * 30, tags[-1]) == 31 - length
    other.post("/match?set=s", "", tags[0]).problem(412, "precondition_failed")


def assert_only_the_copy_serves(replica):
    assert found(replica, "s", "old new") == 1
    for reply in [replica.put_set("s", "new"), patch(replica, "s", add=["new"]),
                  replica.request("DELETE", "/sets/s"), replica.post("/match?set=unknown", ""),
                  replica.post("/match?set=s", "", {"If-Match": '"other"'}), replica.get("/sets/unknown")]:
        reply.problem(503, "busy", "database")
    assert replica.get("/sets/s").ok()["patterns"] == ["old"]
    assert replica.get("/sets").ok() == {"sets": [{"name": "s", "size": 1}]}
    eventually(lambda: not is_following(replica) and replica.get("/readyz").status == 200)
    assert "serving this replica's copy" in replica.log() and PASSWORD not in replica.log()


@pytest.mark.parametrize("failure", [Postgres.killed, Postgres.frozen])
def test_while_the_database_is_away(start, postgres, failure):
    one, other = start("--workers", 1, "--threads", 1), start()
    one.put_set("s", "old").ok(201)
    assert found(other, "s", "old") == 1
    other.stop()
    with failure(postgres), ThreadPoolExecutor() as pool:
        restarted = pool.submit(start, state=other.state)
        assert_only_the_copy_serves(one)
        assert_only_the_copy_serves(other := restarted.result())
    eventually(lambda: is_following(one))
    patch(one, "s", add=["new"]).ok()
    eventually(lambda: found(other, "s", "old new") == 2 and is_following(other))


def test_killed_in_mid_commit(start, postgres, database):
    one, other = start(), start()
    one.put_set("s", "old").ok(201)
    postgres.sql(database, """
        CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_sleep(60); RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER linger AFTER UPDATE ON kmpd_sets INITIALLY DEFERRED
            FOR EACH ROW EXECUTE FUNCTION linger()""")
    with ThreadPoolExecutor() as pool:
        put = pool.submit(one.put_set, "s", "lost")
        eventually(lambda: postgres.sql(
            database, "SELECT query FROM pg_stat_activity WHERE wait_event = 'PgSleep'") == "COMMIT")
        with postgres.killed():
            put.result().problem(503, "busy", "may or may not")
    postgres.sql(database, "DROP TRIGGER linger ON kmpd_sets")
    patch(other, "s", add=["new"]).ok()
    assert one.get("/sets/s").ok()["patterns"] == ["old", "new"]


def test_a_long_labelled_set_reaches_a_new_replica_with_an_empty_folder(start):
    count = 100_000 if SANITIZER else 1_000_000
    first = start()
    table = "".join(f"<{number}>,{number % 7}\n" for number in range(count))
    tag = first.put_set("s?column=1&label_column=2", table).headers["etag"]
    second = start()
    match, = second.post("/match?set=s", f"<{count - 1}>", {"If-Match": tag}).ok()["matches"]
    assert (match["pattern"], match["label"]) == (count - 1, str((count - 1) % 7))
    assert (second.state / "s.kmpset").read_bytes() == (first.state / "s.kmpset").read_bytes()


def test_moving_from_folders_loses_nothing(start, tmp_path):
    shutil.copytree(FIXTURES / "sets-v1", tmp_path / "first")
    shutil.copytree(FIXTURES / "sets-v2", tmp_path / "second")
    shutil.copy(FIXTURES / "sets-v2/labelled.kmpset", tmp_path / "second/words.kmpset")
    (tmp_path / "first/junk.kmpset").write_text("junk")
    first, second = start("--max-sets", 1, state=tmp_path / "first"), start(state=tmp_path / "second")
    for replica in (first, second, start()):
        assert [each["name"] for each in replica.get("/sets").ok()["sets"]] == [
            "bytes", "empty", "labelled", "words"]
        assert replica.get("/sets/words").ok() == {"name": "words", "size": 3, "patterns": WORDS}
    kept, = second.state.glob("words.kmpset.*")
    assert kept.read_bytes() == (FIXTURES / "sets-v2/labelled.kmpset").read_bytes()
    assert kept.name in second.log()
    assert (first.state / "junk.kmpset.damaged").read_text() == "junk"
    second.stop()
    with Daemon(second.state) as without_database:
        assert without_database.get("/sets/bytes").ok()["size"] == 1


def test_a_deleted_set_stays_deleted_and_a_lost_one_is_stored_again(start, postgres, database):
    one, other = start(), start()
    for name in ("deleted", "kept"):
        one.put_set(name, "a").ok(201)
        assert found(other, name, "a") == 1
    other.stop()
    one.request("DELETE", "/sets/deleted")
    assert start(state=other.state).get("/sets").ok() == {"sets": [{"name": "kept", "size": 1}]}
    assert sorted(path.name for path in other.state.glob("*.kmpset*")) == ["kept.kmpset"]
    postgres.sql(database, "DROP TABLE kmpd_pieces, kmpd_sets, kmpd_schema")
    assert found(one, "kept", "a") == 1
    newcomer = start()
    eventually(lambda: newcomer.post("/match?set=kept", "a").status == 200)


def test_damage_on_either_side(start, postgres, database):
    replica = start()
    replica.put_set("s", "a").ok(201)
    (replica.state / "s.kmpset").write_text("junk")
    assert found(replica, "s", "a") == 1
    postgres.sql(database, "UPDATE kmpd_pieces SET bytes = '\\x0100000062'")
    newcomer = start()
    newcomer.post("/match?set=s", "").problem(500, "damaged_set", "database")
    assert not is_following(newcomer) and "damaged" in newcomer.log()
    postgres.sql(database, "DELETE FROM kmpd_sets WHERE name = 's'")
    eventually(lambda: newcomer.post("/match?set=s", "a").status == 200)


def test_schema_1_opens_and_a_later_one_is_left_alone(start, postgres, database):
    postgres.sql(database, "SET ROLE kmpd;" + (FIXTURES / "database-v1.sql").read_text())
    replica = start()
    assert replica.get("/sets").ok()["sets"] == [{"name": name, "size": 3} for name in ("labelled", "words")]
    assert replica.get("/sets/labelled").ok()["labels"] == ["é", "", "zh"]
    postgres.sql(database, "UPDATE kmpd_schema SET version = 2")
    replica.put_set("words", "a").problem(503, "busy", "schema version")
    assert found(replica, "words", WORDS[0]) == 1


def test_a_set_with_options_looks_deleted_to_release_1_1_and_not_to_us(start, postgres, database):
    postgres.sql(database, "SET ROLE kmpd;" + "".join(
        (FIXTURES / name).read_text() for name in ("database-v1.sql", "database-v1-options.sql")))
    one, other = start("--max-sets", 3), start()
    assert (one.state / "loose.kmpset").read_bytes() == (FIXTURES / "sets-v3/loose.kmpset").read_bytes()
    one.put_set("fourth", "a").problem(507, "insufficient_storage", "max-sets")
    headless = "SELECT name FROM kmpd_sets WHERE header IS NULL AND size > 0 ORDER BY name"
    patch(one, "words", ignore_case=True).ok()
    assert postgres.sql(database, headless).split() == ["loose", "words"]
    eventually(lambda: found(other, "words", "CAFÉ") == 1)
    patch(one, "words", ignore_case=None).ok()
    assert one.request("DELETE", "/sets/loose").status == 204
    assert postgres.sql(database, headless) == ""
    eventually(lambda: found(other, "words", "CAFÉ") == 0)


def test_a_set_of_a_later_format_is_refused_and_the_others_are_followed(start, postgres, database):
    replica = start()
    for name in ("later", "other"):
        replica.put_set(name, "a").ok(201)
    postgres.sql(database, "UPDATE kmpd_sets SET header = set_byte(header, 8, 99) WHERE name = 'later';"
                           "NOTIFY kmpd_sets")
    eventually(lambda: replica.post("/match?set=later", "a").status != 200)
    for each in (replica, start()):
        for reply in (each.post("/match?set=later", "a"), each.put_set("later", "b")):
            reply.problem(500, "damaged_set", "later release")
        assert is_following(each) and found(each, "other", "a") == 1


def test_a_replica_that_has_never_had_a_copy_is_not_ready(start, postgres):
    replica = start(env={"KMPD_STORE": postgres.uri("late")})
    assert replica.get("/healthz").status == 200
    replica.get("/readyz").problem(503, "busy", "copy")
    replica.get("/sets").problem(503, "busy", "database")
    postgres.sql("postgres", "CREATE DATABASE late OWNER kmpd")
    eventually(lambda: replica.get("/readyz").status == 200)
    assert replica.get("/sets").ok() == {"sets": []}


def test_a_lagging_standby_never_takes_a_copy_back(start, postgres, database):
    def is_caught_up():
        wanted = postgres.sql(database, "SELECT pg_current_wal_lsn()")
        return standby.sql(database, f"SELECT pg_last_wal_replay_lsn() >= '{wanted}'") == "t"

    def start_on(*servers, wanted="", **more):
        hosts = ",".join(str(server.folder) for server in servers)
        uri = postgres.uri(database).replace(str(postgres.folder), hosts)
        return start(env={"KMPD_STORE": uri + (wanted and f"&target_session_attrs={wanted}")}, **more)

    start().put_set("s", "old").ok(201)
    with Postgres(primary=postgres) as standby:
        eventually(is_caught_up)
        standby.sql(database, "SELECT pg_wal_replay_pause()")
        usual, lenient = start_on(standby, postgres), start_on(postgres, wanted="any")
        patch(usual, "s", add=["new"]).ok()
        patch(lenient, "s", add=["newer"]).ok()
        assert is_following(usual) and usual.get("/sets/s").ok()["size"] == 3
        usual.stop()
        lenient.stop()
        replicas = [start_on(standby, wanted="any", state=each.state) for each in (usual, lenient)]
        for replica in replicas:
            assert replica.get("/sets/s").ok()["size"] == 3 and "standby" in replica.log()
        standby.sql(database, "SELECT pg_wal_replay_resume()")
        patch(start(), "s", add=["newest"]).ok()
        eventually(lambda: replicas[1].get("/sets/s").ok()["size"] == 4 and is_following(replicas[1]))


def test_a_locked_table_does_not_gather_waiting_backends(start, postgres, database):
    def waiting():
        return set(postgres.sql(database, f"SELECT pid FROM pg_stat_activity WHERE datname = '{database}'"
                                          " AND wait_event_type = 'Lock'").split())

    replica = start()
    replica.put_set("s", "a").ok(201)
    with postgres.holding(database, "LOCK kmpd_sets"):
        postgres.sql(database, "NOTIFY kmpd_sets")
        eventually(waiting)
        first = waiting()
        eventually(lambda: not first & waiting())
        assert found(replica, "s", "a") == 1
    eventually(lambda: patch(replica, "s", add=["b"]).status == 200)


def test_a_dump_is_restored_while_replicas_run(start, postgres, database, tmp_path):
    def tool(name, *arguments):
        return run(program(name), *postgres.as_admin, "-d", database, *arguments)

    replica = start()
    replica.put_set("s?ignore_case", "old").ok(201)
    tool("pg_dump", "-Fc", "-f", tmp_path / "dump")
    tool("pg_dump", "-f", tmp_path / "dump.sql")
    replica.put_set("s", "new").ok()
    tool("psql", "-Xf", tmp_path / "dump.sql")
    replica.put_set("s", "newer").problem(503, "busy", "kmpd_schema", "pg_restore")
    tool("pg_restore", "--clean", "--single-transaction", tmp_path / "dump")
    eventually(lambda: found(replica, "s", "OLD") == 1 and is_following(replica))


def test_a_role_that_may_not_create_tables_is_told_the_grant(start, postgres):
    postgres.sql("postgres", "CREATE DATABASE borrowed")
    postgres.sql("borrowed", "REVOKE CREATE ON SCHEMA public FROM PUBLIC")  # as from PostgreSQL 15 on
    replica = start(env={"KMPD_STORE": postgres.uri("borrowed")})
    assert "GRANT CREATE ON SCHEMA public" in replica.log()
    postgres.sql("borrowed", "GRANT CREATE ON SCHEMA public TO kmpd")
    replica.put_set("s", "a").ok(201)


def test_the_password_may_come_from_libpq_or_a_file_and_is_never_shown(start, postgres, database, tmp_path):
    (tmp_path / "pgpass").touch(0o600)
    (tmp_path / "pgpass").write_text(f"*:*:*:kmpd:{PASSWORD}\n")
    (tmp_path / "uri").write_text(postgres.uri(database) + "\n")
    assert is_following(start(env={"KMPD_STORE": "postgresql://", "PGHOST": postgres.folder, "PGPORT": "5432",
                                   "PGUSER": "kmpd", "PGDATABASE": database,
                                   "PGPASSFILE": tmp_path / "pgpass"}))
    assert is_following(start("--store-file", tmp_path / "uri", env={"KMPD_STORE": postgres.uri("none")}))
    wrong = start(env={"KMPD_STORE": postgres.uri(database, "hunter2")})
    reply = wrong.put_set("s", "a")
    assert reply.status == 503 and "authentication failed" in wrong.log()
    assert "hunter2" not in wrong.log() + reply.body.decode() + wrong.get("/metrics").body.decode()


@pytest.mark.parametrize("password, scheme, as_flag", [
    ("hunter2", "postgresql", True), ("hunter2", "mysql", False), ("hunter2%", "postgresql", False),
    ("a@hunter2", "postgresql", False), ("hunter2/a", "postgresql", False)])
def test_a_bad_uri_stops_the_start_unseen(postgres, tmp_path, password, scheme, as_flag):
    uri = postgres.uri("none", password).replace("postgresql", scheme)
    done = subprocess.run([BUILD / "kmpd", "--listen", "127.0.0.1:0", "--state-dir", tmp_path,
                           *[f"--store={uri}"] * as_flag], capture_output=True, text=True, timeout=20,
                          env={**ENVIRONMENT, **({} if as_flag else {"KMPD_STORE": uri})})
    assert done.returncode and "store" in done.stderr and "hunter2" not in done.stderr
