"""The API's worked examples, in fixtures/contract.jsonl. `-k topic_json` runs one topic.

A case has `path`, and `json` or `body`. It may have `method`, `headers` and `status`. `expect` holds
fields of the answer, `says` a part of its text, and `equals` all of it. A case may use the sets of
earlier ones in its topic.
"""
import json

import pytest

from harness import FIXTURES

CASES = [json.loads(line) for line in (FIXTURES / "contract.jsonl").read_bytes().splitlines()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"topic_{case['topic']}: {case['name']}")
def test_contract(kmpd, case):
    reply = kmpd.request(case.get("method", "POST"), case["path"], case.get("json", case.get("body")),
                         case.get("headers", {}))
    text = reply.body.decode()
    assert reply.status in ([case["status"]] if "status" in case else [200, 201]), text
    assert {name: reply.json.get(name) for name in case.get("expect", {})} == case.get("expect", {})
    assert case.get("says", "") in text
    assert text == case.get("equals", text)
