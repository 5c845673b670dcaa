"""Each cell of the table of alert rules, without a store."""

import pytest

from trendwatch._turns import Event
from trendwatch.alerts.channel_filter import ChannelFilter
from trendwatch.alerts.events import TurnChange
from trendwatch.channels import Subscription
from trendwatch.storage.outbox import LastSent

EVERY_EVENT = ("expected", "flagged", "redated", "confirmed", "reopened", "withdrawn")
UNCHANGED = TurnChange(
    series="a",
    series_id=1,
    periods_per_year=12,
    turn_id=7,
    events=0,
    kind="peak",
    period=100,
    previous_period=100,
    state="provisional",
    is_gone=False,
    is_recent=True,
    probability=0.9,
    previous_probability=0.9,
    is_major=True,
    was_major=True,
    phase_length=10,
    phase_size=1.0,
    phase_percent=1.0,
    relative_size=1.0,
)
EXPECTED = UNCHANGED._replace(state="expected", previous_probability=0.0)
FLAGGED = UNCHANGED._replace(events=Event.FLAGGED)
LIKELIER = UNCHANGED._replace(previous_probability=0.5)
REDATED = UNCHANGED._replace(events=Event.REDATED, period=101)
CONFIRMED = UNCHANGED._replace(events=Event.CONFIRMED, state="confirmed")
GONE = UNCHANGED._replace(events=Event.WITHDRAWN, is_gone=True)


def decide(changes, last_sent=None, **subscription):
    channel = Subscription(name="desk", type="log", **{"events": EVERY_EVENT, **subscription})
    known = {7: LastSent(1, 7, last_sent, "peak", 100)} if last_sent else {}
    return ChannelFilter(channel, "d", retired_series=()).decide(changes, known)


@pytest.mark.parametrize(
    ("last_sent", "change", "subscription", "events", "remembered"),
    [
        (None, EXPECTED, {}, ["expected"], "expected"),
        (None, FLAGGED, {}, ["flagged"], "flagged"),
        (None, FLAGGED, {"events": ("shock",)}, [], None),
        (None, FLAGGED, {"min_probability": 0.95}, [], None),
        (None, FLAGGED._replace(is_major=False), {"major_only": True}, [], None),
        (None, FLAGGED._replace(is_recent=False), {}, [], None),
        (None, FLAGGED._replace(is_recent=False), {"history": True}, ["flagged"], "flagged"),
        (None, LIKELIER, {"min_probability": 0.8}, ["flagged"], "flagged"),
        (None, LIKELIER, {"min_probability": 0.4}, [], None),
        (None, REDATED, {}, ["redated"], "flagged"),
        (None, REDATED, {"min_probability": 0.95}, [], None),
        (None, GONE, {}, ["withdrawn"], "withdrawn"),
        (None, GONE, {"events": ("flagged",)}, [], None),
        (None, GONE._replace(state="expected"), {}, [], None),
        ("expected", FLAGGED, {}, ["flagged"], "flagged"),
        ("expected", FLAGGED, {"min_probability": 0.8}, [], None),
        ("expected", CONFIRMED, {"min_probability": 0.8}, ["confirmed"], "expected"),
        ("expected", GONE._replace(state="expected"), {"events": ("expected",)}, ["withdrawn"], "withdrawn"),
        ("flagged", FLAGGED, {}, [], None),
        ("flagged", REDATED, {"min_probability": 0.95}, ["redated"], "flagged"),
        ("flagged", REDATED._replace(is_recent=False), {}, [], None),
        ("flagged", GONE._replace(is_recent=False), {"events": ("flagged",)}, ["withdrawn"], "withdrawn"),
        ("withdrawn", FLAGGED, {}, [], None),
        ("withdrawn", REDATED, {}, [], None),
        ("withdrawn", CONFIRMED, {}, ["flagged", "confirmed"], "flagged"),
        ("withdrawn", GONE, {}, [], None),
    ],
)
def test_rule(last_sent, change, subscription, events, remembered):
    decisions = decide([change], last_sent, **subscription)
    assert [alert.event for alert in decisions.alerts] == events
    assert [last.state for last in decisions.last_sent] == ([remembered] if remembered else [])


def test_turn_beside_one_that_is_gone_inherits_what_was_sent():
    decisions = decide([FLAGGED._replace(turn_id=8, period=102), GONE], "flagged")
    assert decisions.alerts == []
    assert decisions.last_sent == [LastSent(1, 8, "flagged", "peak", 100)]


def test_turn_further_away_is_another_turn():
    decisions = decide([FLAGGED._replace(turn_id=8, period=103), GONE], "flagged")
    assert [(alert.event, alert.change.turn_id) for alert in decisions.alerts] == [
        ("flagged", 8),
        ("withdrawn", 7),
    ]
