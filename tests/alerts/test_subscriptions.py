"""What each channel hears of turns, shocks and revisions."""

import json

import numpy as np
import pytest

import trendwatch as tw
from tests.alerts.test_messages import channel, hill
from tests.engine.cases import walks
from tests.office import LOG_CHANNEL, as_csv, monthly, wave
from trendwatch.channels.text import render_text


def events(office, name="desk"):
    return [event for message in office.messages(name) for event in message["data"]["events"]]


def test_channels_filter_by_series_probability_and_size(office):
    office.configure(
        channel("all", 'events = ["flagged"]')
        + channel("one", 'events = ["flagged"]\nmatch = ["d/s1", "e/*"]')
        + channel("sure", "min_probability = 0.9")
        + channel("major", "major_only = true")
    )
    panel, first_sure = walks(6, 70, seed=1), set()
    for periods in range(40, 71):
        office.ingest(as_csv(*(monthly(y[:periods], name=f"s{k}") for k, y in enumerate(panel))))
    news = {
        name: [e for e in events(office, name) if e["event"] != "withdrawn"]
        for name in ("all", "one", "sure", "major")
    }
    assert news["one"] == [event for event in news["all"] if event["series"] == "s1"] != []
    assert {event["is_major"] for event in news["major"]} == {True}
    assert {event["is_major"] for event in news["all"]} == {True, False}
    assert min(event["probability"] for event in news["all"]) < 0.9

    # Each turn is told in the release in which it first reaches the threshold.
    sure = (
        office.store.turning_point_history()
        .query("probability >= 0.9")
        .groupby("turn_id")["release_id"]
        .min()
    )
    for message in office.messages("sure"):
        for event in (each for each in message["data"]["events"] if each["event"] != "withdrawn"):
            assert sure[event["turn_id"]] == message["data"]["release_id"]
            assert event["turn_id"] not in first_sure
            first_sure.add(event["turn_id"])
    # A turn of the first trend is the past, however likely it becomes.
    past_ids = office.store.turning_point_history().query("release_id == 1 and state == 'confirmed'")[
        "turn_id"
    ]
    assert len(first_sure) > 0.9 * (sure.drop(past_ids, errors="ignore") > 1).sum()

    stored = office.store.turning_points().query("state != 'withdrawn'")
    computed = tw.estimate(panel).turning_points
    for column in ("state", "probability", "is_major", "phase_length", "phase_size"):
        assert stored[column].tolist() == pytest.approx(computed[column].tolist(), nan_ok=True)


def test_expected_turn_is_told_once_and_becomes_the_flagged_one(office):
    office.configure(channel("desk", 'events = ["expected", "flagged"]') + channel("plain", ""))
    for periods in range(38, 49):
        office.ingest(wave(periods))
    early, shown = events(office)
    assert (early["event"], shown["event"], shown["period"]) == ("expected", "flagged", "2018-07")
    assert early["turn_id"] == shown["turn_id"]
    assert office.heard("plain") == [("flagged", "trough", "2018-07")]
    turn = office.store.turning_points().iloc[-1]
    assert turn["expected_at"] < turn["flagged_at"]


def test_turn_that_flickers_is_quiet_until_it_is_confirmed(office):
    office.configure(channel("desk", 'events = ["flagged"]'))
    office.ingest(hill(30, 40))
    for top in (40, 200, 40, 200, 41, 200, 40):
        office.ingest(hill(46, top))
    assert [event for event, *_ in office.heard()] == ["flagged", "withdrawn"]
    assert (office.store.turning_point_events()["event"] == "flagged").sum() == 4
    office.ingest(hill(60, 40))
    assert [(event["event"], event["state"]) for event in events(office)[2:]] == [("flagged", "confirmed")]


@pytest.mark.parametrize(
    ("later", "setting"), [([], "outliers"), ([0, 0], "outliers"), ([40, 40], "level_shifts")]
)
def test_shock_names_the_setting_that_handles_it(office, later, setting):
    y = walks(61 + len(later), seed=2)
    y[60:] -= [40, *later]
    y[30] += 50  # in the history that came with the series, and so no news
    office.ingest(monthly(y[:60]))
    office.ingest(monthly(y))
    shock = min((e for e in events(office) if e["event"] == "shock"), key=lambda e: e["period"])
    assert (shock["period"], shock["kind"], shock["setting"]) == ("2020-01", "fall", setting)
    assert shock["expected"] == pytest.approx(y[59], abs=4)
    assert f'{setting} = ["2020-01"]' in " ".join(render_text(json.dumps(office.messages()[0]))[1])
    assert str(office.store.anomalies()["period"].min()) == "2020-01"


def test_declared_shock_and_ordinary_values_raise_none(office):
    office.configure(LOG_CHANNEL + '[defaults]\noutliers = ["2020-01"]')
    y = walks(100, seed=2) - 40 * (np.arange(100) == 60)
    for periods in (50, 61, 100):
        office.ingest(monthly(y[:periods]))
    assert office.store.anomalies().empty


def test_large_revisions_are_told_when_they_start_and_when_they_clear(office):
    office.configure(channel("desk", 'events = ["large_revision"]'))
    y = walks(70, seed=3)
    for periods, size in enumerate([0, 0.5, 30, 200, 0.5, 0.5], 60):
        y[periods - 3] += size
        office.ingest(monthly(y[:periods]))
    started, cleared = events(office)
    assert (started["state"], started["period"], cleared["state"]) == ("started", "2019-12", "cleared")
    assert started["value"] - started["expected"] == pytest.approx(30)
    assert len(office.store.anomalies().query("event == 'large_revision'")) == 2


def test_message_says_it_in_words_with_the_most_important_first(office):
    office.configure(LOG_CHANNEL + '[web]\npublic_url = "https://trends.example/"')
    ripple = monthly(np.arange(48) / 4 + 1.2 * np.sin(np.arange(48) * np.pi / 5 + 2), name="a ripple") + 50
    for periods in (38, 48):
        office.ingest(as_csv(ripple[:periods], wave(periods, "big/one")))
    title, lines = render_text(json.dumps(office.messages()[0]))
    assert title.startswith("d, release of")
    top, bottom = office.known("trend", name="d/big/one")[["2017-07", "2018-07"]]
    assert (
        "d/big/one: the trend had a major trough in July 2018 (99% likely). "
        f"It ends a fall of {1 - bottom / top:.1%} over "
        "12 months. https://trends.example/series/d/big%2Fone"
    ) in lines
    assert ["major" in line for line in lines] == [True, True, False]
