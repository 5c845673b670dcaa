"""Payloads of messages, made without a store."""

import json


def turn(number, **fields):
    return {
        "series": f"s{number}",
        "period": "2024-01",
        "kind": "peak",
        "event": "flagged",
        "turn_id": number,
        "previous_period": None,
        "state": "provisional",
        "probability": 0.87,
        "is_major": True,
        "phase_length": 14,
        "phase_size": 4.1,
        "phase_percent": 4.2,
        "title": "Manufacture of <basic> metals & alloys (seasonally_adjusted) *",
        "url": f"https://trends.example.org/series/d/s{number}",
        **fields,
    }


def incident(event, detail, subject="file.csv", state="started"):
    return {"event": event, "state": state, "subject": subject, "detail": detail}


def payload(*events):
    return json.dumps({"data": {"dataset": "d", "released_at": "2024-06-04T22:00:00Z", "events": events}})
