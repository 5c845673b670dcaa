import numpy as np

from tests.office import LOG_CHANNEL, as_csv, monthly, wave


def hill(periods, top):
    return monthly(500 - (np.arange(periods) - top) ** 2 / 10)


def channel(name, extra):
    return LOG_CHANNEL.replace("desk", name) + extra + "\n"


def test_first_trend_records_its_turns_and_alerts_on_none(office):
    office.configure(channel("desk", "history = true"))
    office.ingest(as_csv(wave(48), wave(5, "late")))
    office.ingest(as_csv(wave(48), wave(48, "late"), wave(48, "new")))
    assert len(office.store.turning_points()) == 12
    assert office.heard() == []


def test_one_message_for_each_release_and_channel(office):
    office.configure(LOG_CHANNEL + channel("all", 'events = ["flagged", "confirmed"]'))
    for periods in (18, 24, 25, 27):
        office.ingest(as_csv(wave(periods), wave(periods, "é/b")), f"2020-01-{periods}")
    (message,) = office.messages()
    assert set(message) == {"type", "timestamp", "data"}
    assert (message["data"]["dataset"], message["data"]["released_at"]) == ("d", "2020-01-24T00:00:00Z")
    assert [event["series"] for event in message["data"]["events"]] == ["a", "é/b"]
    assert office.heard() == [("flagged", "trough", "2016-07")] * 2
    assert office.heard("all") == office.heard() + [("confirmed", "trough", "2016-07")] * 2
    assert office.store.alerts()["alert_id"].nunique() == 3


def test_withdrawal_reaches_those_who_were_told_under_the_date_they_know(office):
    office.ingest(hill(30, 40))
    office.ingest(hill(46, 40))
    office.configure(LOG_CHANNEL + channel("newcomer", ""))
    office.ingest(hill(80, 41))
    office.ingest(hill(80, 200))
    assert office.heard() == [("flagged", "peak", "2018-05"), ("withdrawn", "peak", "2018-06")]
    flagged, withdrawn = (message["data"]["events"][0] for message in office.messages())
    assert (withdrawn["turn_id"], withdrawn["previous_period"]) == (flagged["turn_id"], "2018-05")
    assert office.heard("newcomer") == []
    events = office.store.turning_point_events()["event"]
    assert events.tolist() == ["flagged", "redated", "confirmed", "withdrawn"]


def test_turns_deep_in_revised_history_alert_only_on_request(office):
    office.configure(LOG_CHANNEL + channel("historian", "history = true"))
    office.ingest(hill(80, 20))
    office.ingest(hill(80, 30))
    assert office.store.turning_points()["state"].tolist() == ["withdrawn", "confirmed"]
    assert office.heard() == []
    assert office.heard("historian") == [("flagged", "peak", "2017-07")]


def test_turn_that_a_late_release_brings_already_confirmed_is_news(office):
    office.ingest(hill(30, 40))
    office.ingest(hill(60, 40))
    assert office.heard() == [("flagged", "peak", "2018-05")]


def test_first_turn_after_a_suspension_is_news(office):
    office.configure(LOG_CHANNEL + '[defaults]\nsuspensions = ["2017-01/2017-06"]')
    for periods in (30, 42, 43):
        office.ingest(hill(periods, 38))
    assert office.heard() == [("flagged", "peak", "2018-03")]


def test_stray_zero_under_logs_takes_the_trend_away_and_leaves_the_turns(office):
    office.configure(LOG_CHANNEL + '[defaults]\ntransform = "log"')
    for periods in (18, 30):
        office.ingest(wave(periods))
    turns = office.store.turning_points()
    office.ingest("period,a\n2017-07,0\n")
    assert office.known("trend").empty
    assert office.store.turning_points().equals(turns)
    office.ingest(wave(31))
    # A confirmed turn's probability moves with what is learned of the series' revisions.
    resumed = office.store.turning_points().query("state != 'expected'")
    assert resumed.drop(columns="probability").equals(turns.drop(columns="probability"))
    assert office.heard() == [("flagged", "trough", "2016-07")]
