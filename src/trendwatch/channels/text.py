"""Puts a message's JSON payload into plain words, for the channels that people read."""

import calendar
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# A longer message is not read, and chat services cut it off.
_MAX_EVENTS = 30

# Numbers of these sizes are written as whole numbers. Others get five significant digits.
_MIN_WHOLE_NUMBER = 1e4
_MAX_WHOLE_NUMBER = 1e15

# A smaller percentage gets a second decimal, so that it does not read as 0.0%.
_MIN_PERCENT_WITH_ONE_DECIMAL = 0.1

# One item of a payload's list of events.
_Event = Mapping[str, Any]


class MessageText(NamedTuple):
    """A message in plain words.

    The title holds no text from users' files, because Apprise does not escape it.
    """

    title: str
    paragraphs: list[str]


class _IncidentWording(NamedTuple):
    """The sentences for one type of incident, as templates over the fields of its event."""

    started: str
    cleared: str


_INCIDENT_WORDING = {
    "overdue": _IncidentWording(
        started="A release is overdue: {detail}.",
        cleared="The overdue release has come.",
    ),
    "source_failing": _IncidentWording(
        started="The source {subject} is failing: {detail}",
        cleared="The source {subject} works again.",
    ),
    "file_rejected": _IncidentWording(
        started="A file was rejected, and nothing of it is stored: {detail}",
        cleared="A later file was stored after {subject} was rejected.",
    ),
    "suspect_release": _IncidentWording(
        started="A release was stored, but may be wrong: {detail}",
        cleared="The suspect release from {subject} was retracted, or a later one was stored.",
    ),
}


def render_text(payload: str) -> MessageText:
    """Return a title for the message, and a paragraph for each of its events."""
    data = json.loads(payload)["data"]
    dataset = data["dataset"]
    events = data["events"]
    if dataset is None:
        return MessageText("trendwatch: a test", ["This is a test of the channel. No series has turned."])
    if events[0]["event"] in _INCIDENT_WORDING:
        return _render_incident(dataset, events[0])
    return _render_release(dataset, data["released_at"], events)


def _render_incident(dataset: str, event: _Event) -> MessageText:
    wording = _INCIDENT_WORDING[event["event"]]
    title = f"{dataset}: {event['event'].replace('_', ' ')}"
    if event["state"] == "cleared":
        return MessageText(f"{title}, cleared", [wording.cleared.format_map(event)])
    return MessageText(title, [wording.started.format_map(event)])


def _render_release(dataset: str, released_at: str, events: Sequence[_Event]) -> MessageText:
    """Describe the first events, which are the most important ones, and count all of them in the title."""
    paragraphs = [_describe_event(dataset, event) for event in events[:_MAX_EVENTS]]
    left_out = len(events) - len(paragraphs)
    if left_out:
        paragraphs.append(f"And {left_out:,} less important ones.")

    counts = Counter(_event_noun(event) for event in events)
    summary = ", ".join(f"{count:,} {_pluralize(noun, count)}" for noun, count in counts.items())
    release_day = released_at.partition("T")[0]
    return MessageText(f"{dataset}, release of {release_day}: {summary}", paragraphs)


def _event_noun(event: _Event) -> str:
    """Return what the title calls an event, such as "flagged turn" or "large revision"."""
    name: str = event["event"]
    if _is_cleared_revision(event):
        return "cleared revision"
    if _is_turn(event):
        return f"{name} turn"
    return name.replace("_", " ")


def _is_turn(event: _Event) -> bool:
    return "turn_id" in event


def _is_cleared_revision(event: _Event) -> bool:
    return event.get("state") == "cleared"


def _describe_event(dataset: str, event: _Event) -> str:
    """Return an event's paragraph: the series, what happened to it, and the link to its page."""
    name = f"{dataset}/{event['series']}"
    if event["title"]:
        name = f"{event['title']} ({name})"

    if _is_turn(event):
        description = _describe_turn(event)
    elif _is_cleared_revision(event):
        description = "its revisions are back to their usual size."
    elif event["event"] == "large_revision":
        description = _describe_large_revision(event)
    else:
        description = _describe_shock(event)

    link = event["url"] or ""
    return f"{name}: {description} {link}".rstrip()


def _describe_turn(event: _Event) -> str:
    period = _describe_period(event["period"])
    previous_period = _describe_period(event["previous_period"] or event["period"])
    if event["event"] == "withdrawn":
        return f"the {event['kind']} of {previous_period} is withdrawn; the latest data no longer support it."

    importance = "major" if event["is_major"] else "minor"
    turn = f"{importance} {event['kind']}"
    clauses = {
        "expected": f"a {turn} is expected around {period}, though the trend does not show it yet",
        "flagged": f"the trend had a {turn} in {period}",
        "redated": f"the {turn} of {previous_period} has moved to {period}",
        "confirmed": f"the {turn} of {period} is confirmed",
        "reopened": f"the {turn} of {period} is provisional again",
    }
    sentence = clauses[event["event"]]
    if event["event"] != "confirmed":
        certainty = "confirmed" if event["state"] == "confirmed" else f"{event['probability']:.0%} likely"
        sentence += f" ({certainty})"

    phase = describe_phase(event)
    return f"{sentence}. It ends {phase}." if phase else f"{sentence}."


def describe_phase(turn: _Event) -> str | None:
    """Describe the phase that a turn ends, as in "a rise of 4.2% over 14 months", if its size is known."""
    size = turn["phase_size"]
    if size is None or not turn["phase_length"]:
        return None
    direction = "rise" if size > 0 else "fall"
    percent = turn["phase_percent"]
    amount = _format_number(abs(size)) if percent is None else _format_percent(abs(percent))
    length = int(turn["phase_length"])
    unit = "quarter" if "Q" in turn["period"] else "month"
    return f"a {direction} of {amount} over {length} {_pluralize(unit, length)}"


def _describe_large_revision(event: _Event) -> str:
    period = _describe_period(event["period"])
    old_value = _format_number(event["expected"])
    new_value = _format_number(event["value"])
    return f"{period} was revised from {old_value} to {new_value}, far more than is usual."


def _describe_shock(event: _Event) -> str:
    """Describe a shock, with the line of configuration that would declare it as an intervention."""
    period = _describe_period(event["period"])
    value = _format_number(event["value"])
    forecast = _format_number(event["expected"])
    setting = f'{event["setting"]} = ["{event["period"]}"]'
    if event["setting"] == "outliers":
        advice = f"{setting} if it will pass, or level_shifts if it will last"
    else:
        advice = f"{setting}, as it has lasted"
    return (
        f"a shock in {period}: {value} where about {forecast} was expected, {event['score']:.0f} times the "
        f"usual error. To keep it from bending the trend, set {advice}."
    )


def _describe_period(period: str) -> str:
    """Return "June 2024" for "2024-06", and "Q2 2024" for "2024-Q2"."""
    year, _, month_or_quarter = period.partition("-")
    if month_or_quarter.startswith("Q"):
        return f"{month_or_quarter} {year}"
    return f"{calendar.month_name[int(month_or_quarter)]} {year}"


def _format_number(value: float) -> str:
    if _MIN_WHOLE_NUMBER <= abs(value) < _MAX_WHOLE_NUMBER:
        return f"{value:,.0f}"
    return f"{value:,.5g}"


def _format_percent(percent: float) -> str:
    decimals = 1 if percent >= _MIN_PERCENT_WITH_ONE_DECIMAL else 2
    return f"{percent:,.{decimals}f}%"


def _pluralize(noun: str, count: int) -> str:
    return f"{noun}s" if count > 1 else noun
