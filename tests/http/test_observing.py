"""Metrics and the access log."""
import json
import resource

from harness import eventually


def test_metrics(start):
    kmpd = start()
    for path in ["/match?pattern=a", "/match?pattern=a", "/match?nope", "/secret-path"]:
        kmpd.post(path, "aab")
    kmpd.begin_upload("/replace?pattern=a&mask=*").close()
    eventually(lambda: kmpd.metric('requests_total{route="/replace",status="499"}') == 1)
    eventually(kmpd.is_idle)
    expected = {'requests_total{route="/match",status="200"}': 2,
                'requests_total{route="/match",status="400"}': 1,
                'requests_total{route="other",status="404"}': 1,
                'request_duration_seconds_bucket{route="/match",le="+Inf"}': 3,
                'request_duration_seconds_count{route="/match"}': 3, "scanned_bytes_total": 6,
                "matches_total": 4, "cache_hits_total": 1, "cache_misses_total": 2}
    assert {name: kmpd.metric(name) for name in expected} == expected


def test_the_access_log_holds_nothing_of_the_clients(start, tmp_path):
    kmpd = start("--access-log", tmp_path / "log", env={"KMPD_AUTH_TOKEN": "secret1"})
    bearer = {"Authorization": "Bearer secret1"}
    kmpd.post("/match?pattern=secret2", "secret3", bearer)
    kmpd.post("/match?pattern=a&cursor=secret4", "", bearer)
    kmpd.request('secret5"', "/secret6", None, bearer)
    kmpd.stop()
    log = (tmp_path / "log").read_text()
    entries = [json.loads(line) for line in log.splitlines()]
    assert [(entry["method"], entry["route"], entry["status"], entry["bytes_in"])
            for entry in entries] == [("POST", "/match", 200, 7), ("POST", "/match", 400, 0),
                                      ("other", "other", 404, 0)]
    assert entries[0]["client"] == "127.0.0.1" and "secret" not in log + kmpd.log()


def test_a_full_disk_leaves_no_half_line_in_the_access_log(start, tmp_path):
    log = tmp_path / "log"
    kmpd = start("--access-log", log, prefix=["prlimit", "--fsize=1000:unlimited"])
    for _ in range(12):
        kmpd.get("/healthz").ok()
    assert log.read_text().endswith("\n")
    resource.prlimit(kmpd.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    kmpd.get("/sets").ok()
    kmpd.stop()
    routes = [json.loads(line)["route"] for line in log.read_text().splitlines()]
    assert 3 < len(routes) < 12 and routes[-1] == "/sets"
