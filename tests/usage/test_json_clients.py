"""The recipes of docs/json.md, with the real SDKs and pino, against a mock of the models' APIs."""
import gzip
import json
import re
import shutil
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import npm
from harness import ENVIRONMENT, PATIENCE, ROOT, chunk, run

SECRET = 'plum"Fjörd-8821'
TEXT, MASKED = f"a {SECRET} plum", f"a {'*' * len(SECRET)} plum"
ARGUMENTS = json.dumps({"key": TEXT})
MASKED_ARGUMENT = f"a {'*' * len(json.dumps(SECRET)[1:-1])} plum"
CUTS = ["each", *map(str, range(len(ARGUMENTS)))]


def pieces(text, cut):
    return list(text) if cut == "each" else [text[:int(cut)], text[int(cut):]]


def openai_event(index, finish_reason=None, **delta):
    choice = {"delta": delta, "finish_reason": finish_reason, "index": index}
    return f"data: {json.dumps({'id': 'c', 'object': 'chat.completion.chunk', 'choices': [choice]})}\n\n"


def openai_events(cut):
    """The two choices take turns, and so do their two tool calls."""
    deltas = [{"role": "assistant"}, *({"content": piece} for piece in pieces(TEXT, cut)),
              *({"tool_calls": [{"index": call, "id": f"t{call}", "type": "function",
                                 "function": {"name": "f", "arguments": ""}}]} for call in [0, 1]),
              *({"tool_calls": [{"index": call, "function": {"arguments": piece}}]}
                for piece in pieces(ARGUMENTS, cut) for call in [0, 1]),
              {"finish_reason": "tool_calls"}]
    return [*(openai_event(index, **delta) for delta in deltas for index in [0, 1]), "data: [DONE]\n\n"]


def anthropic_events(cut):
    def event(type, **fields):
        return f"event: {type}\r\ndata: {json.dumps({'type': type, **fields})}\r\n\r\n"

    yield event("message_start", message={"role": "assistant", "content": [], "usage": {}})
    for index, (block, type, name, text) in enumerate([
            ({"type": "thinking", "thinking": ""}, "thinking_delta", "thinking", TEXT),
            ({"type": "text", "text": ""}, "text_delta", "text", TEXT),
            ({"type": "tool_use", "name": "f", "input": {}}, "input_json_delta", "partial_json", ARGUMENTS)]):
        yield event("content_block_start", index=index, content_block=block)
        for piece in pieces(text, cut):
            yield event("content_block_delta", index=index, delta={"type": type, name: piece}) + event("ping")
        yield event("content_block_stop", index=index)
    yield event("message_delta", delta={"stop_reason": "tool_use"}, usage={})
    yield event("message_stop")


class Mock(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *_):
        pass

    def answer(self, status, type, pieces, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": type, "Transfer-Encoding": "chunked", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        for piece in pieces:
            self.wfile.write(chunk(piece.encode() if isinstance(piece, str) else piece))
        self.wfile.write(chunk(b""))

    def stepwise(self):
        yield openai_event(0, content=TEXT[:2]) + openai_event(0, content=TEXT[2:5])
        if self.server.may_go_on.wait(PATIENCE):
            yield openai_event(0, content=TEXT[5:])

    def do_GET(self):
        self.server.may_go_on.set()
        self.answer(200, "text/plain", [])

    def do_POST(self):
        model = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["model"]
        if model == "whole":
            body = json.dumps({"choices": [{"message": {"content": TEXT}}]}, indent=2).encode()
            self.answer(200, "application/json", [gzip.compress(body)], **{"Content-Encoding": "gzip"})
        elif model == "refused":
            self.answer(400, "text/html", [f"<p>{TEXT}"])
        else:
            self.answer(200, "text/event-stream", self.stepwise() if model == "stepwise" else
                        (anthropic_events if self.path.endswith("/messages") else openai_events)(model))


class MockServer(ThreadingHTTPServer):
    request_queue_size = 128


@pytest.fixture(scope="module")
def mock():
    with MockServer(("127.0.0.1", 0), Mock) as server:
        server.may_go_on = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def recipe(kmpd, mock, tmp_path_factory):
    """Runs a command beside the manual's files."""
    folder = npm.install_into(tmp_path_factory.mktemp("recipes"))
    shutil.copy(ROOT / "tests/usage/model_clients.mjs", folder)
    for page in ["live.md", "json.md"]:
        text = (ROOT / "docs" / page).read_text().replace("localhost:8080", kmpd.url.removeprefix("http://"))
        for block, name in re.findall(r"^```\w+\n((?:#|//) ([\w-]+\.\w+)\b.*?)^```", text, re.M | re.S):
            (folder / name).write_text(block)
    kmpd.put_set("secrets", {"patterns": [SECRET]})
    # Nothing of this machine's own accounts may reach the SDKs.
    environment = {"PATH": ENVIRONMENT["PATH"], "LC_ALL": "C.UTF-8",
                   "OPENAI_BASE_URL": mock, "OPENAI_API_KEY": "none",
                   "ANTHROPIC_BASE_URL": mock, "ANTHROPIC_API_KEY": "none"}
    return lambda *command, **options: run(*command, cwd=folder, env=environment, **options)


def ask(recipe, kind, *models):
    return json.loads(recipe("node", "model_clients.mjs", kind, *models))


def test_openai_with_the_secret_cut_at_every_place(recipe):
    assert ask(recipe, "openai", *CUTS) == [[[MASKED, MASKED_ARGUMENT, MASKED_ARGUMENT]] * 2] * len(CUTS)


def test_anthropic_with_the_secret_cut_at_every_place(recipe):
    assert ask(recipe, "anthropic", *CUTS) == [[MASKED, MASKED, MASKED_ARGUMENT]] * len(CUTS)


def test_words_arrive_before_the_answer_has_ended(recipe):
    assert ask(recipe, "stepwise", "stepwise") == [MASKED]


def test_whole_answers_and_errors(recipe):
    assert ask(recipe, "whole", "whole", "refused") == [MASKED, {"error": f"400 <p>{MASKED}"}]


def test_python(recipe, mock):
    script = ("import sys; from masked_chat import masked_chat; "
              "sys.stdout.buffer.writelines(masked_chat(sys.argv[1], 'none', model='each'))")
    events = recipe(sys.executable, "-c", script, mock).split("\n\n")
    choices = [json.loads(event.removeprefix("data: "))["choices"][0] for event in events[:-2]]
    assert "".join(choice["delta"].get("content", "") for choice in choices if choice["index"]) == MASKED
    assert events[-2:] == ["data: [DONE]", ""]


def test_pino(recipe):
    script = """import { log, upload } from "./log.mjs";
                const text = process.argv[1];
                log.info({ user: { key: text }, body: JSON.stringify({ text }) }, "sent %s", text);
                log.error(new Error(text));
                upload.end();"""
    info, error = map(json.loads, recipe("node", "--input-type=module", "-e", script, TEXT).splitlines())
    assert (info["user"], info["msg"]) == ({"key": MASKED}, f"sent {MASKED}")
    assert json.loads(info["body"]) == {"text": MASKED.replace("*", "**", 1)}
    assert error["err"]["stack"].startswith(f"Error: {MASKED}\n")


def test_a_log_through_a_pipe(recipe):
    log = f"{ARGUMENTS}\nValueError: {TEXT}\n{ARGUMENTS[:-3]}"
    assert recipe(sys.executable, "mask_log.py", input=log.encode()).splitlines() == [
        json.dumps({"key": MASKED}), f"ValueError: {MASKED}", json.dumps({"key": MASKED_ARGUMENT})[:-3]]
