"""A message in plain words, for the channels that people read."""

import calendar
import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

# A longer message is not read, and chat services cut it off.
_MOST_EVENTS = 30

_Event = Mapping[str, Any]

_INCIDENTS = {
    "overdue": ("A release is overdue: {detail}.", "The overdue release has come."),
    "source_failing": ("The source {subject} is failing: {detail}", "The source {subject} works again."),
    "file_rejected": (
        "A file was rejected, and nothing of it is stored: {detail}",
        "A later file was stored after {subject} was rejected.",
    ),
}


def render_text(payload: str) -> tuple[str, list[str]]:
    """A title that holds no text from users' files, and a paragraph for each event."""
    data = json.loads(payload)["data"]
    events, dataset = data["events"], data["dataset"]
    if dataset is None:
        return "trendwatch: a test", ["This is a test of the channel. No series has turned."]
    if (event := events[0])["event"] in _INCIDENTS:
        is_cleared = event["state"] == "cleared"
        title = f"{dataset}: {event['event'].replace('_', ' ')}" + ", cleared" * is_cleared
        return title, [_INCIDENTS[event["event"]][is_cleared].format_map(event)]
    lines = [_paragraph(dataset, event) for event in events[:_MOST_EVENTS]]
    if more := len(events) - len(lines):
        lines.append(f"And {more:,} less important ones.")
    counts = Counter[str]()
    for event in events:
        noun = event["event"].replace("_", " ") if "turn_id" not in event else f"{event['event']} turn"
        noun = "cleared revision" if event.get("state") == "cleared" else noun
        counts[noun] += 1
    summary = ", ".join(f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items())
    return f"{dataset}, release of {data['released_at'][:10]}: {summary}", lines


def describe_period(period: str) -> str:
    year, _, part = period.partition("-")
    return f"{part} {year}" if part.startswith("Q") else f"{calendar.month_name[int(part)]} {year}"


def describe_phase(turn: _Event) -> str | None:
    """As "a rise of 4.2% over 14 months"."""
    if turn["phase_size"] is None or not turn["phase_length"]:
        return None
    size, percent, length = turn["phase_size"], turn["phase_percent"], int(turn["phase_length"])
    amount = (
        _number(abs(size)) if percent is None else f"{abs(percent):,.{1 if abs(percent) >= 0.1 else 2}f}%"
    )
    unit = "quarter" if "Q" in turn["period"] else "month"
    return f"a {'rise' if size > 0 else 'fall'} of {amount} over {length} {unit}{'s' * (length > 1)}"


def _paragraph(dataset: str, event: _Event) -> str:
    name = f"{dataset}/{event['series']}"
    news = _turn(event) if "turn_id" in event else _anomaly(event)
    name = f"{event['title']} ({name})" if event["title"] else name
    return f"{name}: {news} {event['url'] or ''}".rstrip()


def _turn(event: _Event) -> str:
    kind, when = event["kind"], describe_period(event["period"])
    was = describe_period(event["previous_period"] or event["period"])
    if event["event"] == "withdrawn":
        return f"the {kind} of {was} is withdrawn; the latest data no longer support it."
    turn = f"{'major' if event['is_major'] else 'minor'} {kind}"
    news = {
        "expected": f"a {turn} is expected around {when}, though the trend does not show it yet",
        "flagged": f"the trend had a {turn} in {when}",
        "redated": f"the {turn} of {was} has moved to {when}",
        "confirmed": f"the {turn} of {when} is confirmed",
        "reopened": f"the {turn} of {when} is provisional again",
    }[event["event"]]
    if event["event"] != "confirmed":
        news += " (confirmed)" if event["state"] == "confirmed" else f" ({event['probability']:.0%} likely)"
    return f"{news}. It ends {phase}." if (phase := describe_phase(event)) else f"{news}."


def _anomaly(event: _Event) -> str:
    if event.get("state") == "cleared":
        return "its revisions are back to their usual size."
    when, value, expected = (
        describe_period(event["period"]),
        _number(event["value"]),
        _number(event["expected"]),
    )
    if event["event"] == "large_revision":
        return f"{when} was revised from {expected} to {value}, far more than is usual."
    advice = f'{event["setting"]} = ["{event["period"]}"]'
    advice += (
        " if it will pass, or level_shifts if it will last"
        if event["setting"] == "outliers"
        else ", as it has lasted"
    )
    return (
        f"a shock in {when}: {value} where about {expected} was expected, {event['score']:.0f} times the "
        f"usual error. To keep it from bending the trend, set {advice}."
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:,.5g}"
