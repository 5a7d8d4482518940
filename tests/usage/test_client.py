"""The usual tools take /openapi.json, and the client that they generate works."""
import json
import shutil

import pytest

import npm
from harness import ENVIRONMENT, ROOT, run

QUIET = {**ENVIRONMENT, "REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}


@pytest.fixture(scope="module")
def project(kmpd, tmp_path_factory):
    folder = npm.install_into(tmp_path_factory.mktemp("client"))
    shutil.copy(ROOT / "tests/usage/client.ts", folder)
    (folder / "openapi.json").write_bytes(kmpd.get("/openapi.json").body)
    return folder


def tool(project, name, *arguments):
    return run(project / "node_modules/.bin" / name, *arguments, cwd=project, env=QUIET)


def test_redocly_misses_only_a_licence(project):
    report = json.loads(tool(project, "redocly", "lint", "--format=json", "openapi.json"))
    assert [problem for problem in report["problems"] if problem["ruleId"] != "info-license"] == []


def test_a_generated_client_calls_every_route(project, kmpd):
    tool(project, "openapi-typescript", "openapi.json", "--output", "api.d.ts")
    tool(project, "tsc", "--strict", "--target", "es2022", "--module", "nodenext", "client.ts")
    called = json.loads(run("node", "client.js", kmpd.url, cwd=project))
    assert set(called) == {f"{method.upper()} {path}" for path, item in kmpd.get("/openapi.json").ok()[
        "paths"].items() for method in item if method != "parameters"}
