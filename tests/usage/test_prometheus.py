"""/metrics, as Prometheus's own checker reads it."""
from harness import run


def test_promtool_takes_the_metrics(kmpd):
    for path in ["/match?pattern=a", "/match?nope", "/replace?pattern=a&mask=*", "/nowhere"]:
        kmpd.post(path, "aab")
    run("promtool", "check", "metrics", input=kmpd.get("/metrics").body)
