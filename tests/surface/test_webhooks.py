import json

from tests.surface.facts import assert_kept

TURN_EVENTS = {"expected", "flagged", "redated", "confirmed", "reopened", "withdrawn"}


def field_facts(owner, fields):
    for name, value in fields.items():
        yield f"{owner}: has {name}"
        if value is not None:
            kind = "number" if type(value) in (int, float) else type(value).__name__
            yield f"{owner}: {name} is a {kind}"


def test_payloads_are_kept(office_in_use):
    _, requests = office_in_use
    facts = []
    for request in requests:
        message = json.loads(request.body)
        kind = message["type"]
        facts += [f"{kind}: has header {name}" for name in request.headers if name.startswith("webhook-")]
        facts += field_facts(kind, message)
        facts += field_facts(f"{kind} data", message["data"])
        for event in message["data"]["events"]:
            name = "turn" if event["event"] in TURN_EVENTS else event["event"]
            facts += field_facts(f"{kind} {name} event", event)
    assert_kept("webhooks", facts)
