import pytest

from tests.office import LOG_CHANNEL, as_csv, wave
from trendwatch._times import to_time
from trendwatch.reports.status import source_and_channel_rows, status
from trendwatch.storage import incidents
from trendwatch.storage.source_state import SourceState, save_state
from trendwatch.storage.store import reading

THEN = "2020-02-02T10:00:00Z"

# No test polls this source.
URL = "http://127.0.0.1/a.csv"


def rows_of_kind(office, kind):
    table = status(office.store, office.config)
    return table.loc[table["kind"] == kind, ["name", "state", "detail"]].to_numpy().tolist()


def test_series_without_a_trend_and_unused_rules_are_listed(office):
    office.configure('[[series]]\nmatch = "other/*"\nlength = 9')
    office.ingest(as_csv(wave(30), wave(5, "short")), THEN)
    table = status(office.store, office.config)
    assert table[["kind", "name", "state"]].to_numpy().tolist() == [
        ["dataset", "d", "problems"],
        ["series", "d/short", "no trend"],
        ["settings", "other/*", "unused"],
    ]
    assert table["detail"][0] == f"series: 2; releases: 1, the last at {THEN}"


@pytest.mark.parametrize(
    ("last_poll", "state", "detail"),
    [
        (SourceState(), "new", f"{URL}; never read"),
        (SourceState(succeeded_at=to_time(THEN)), "ok", f"{URL}; last read at {THEN}"),
        (SourceState(failing_since=to_time(THEN), error="no"), "failing", f"since {THEN}: no; never read"),
    ],
)
def test_a_remote_source_shows_its_last_poll(office, last_poll, state, detail):
    office.configure(f'[[sources]]\ndataset = "d"\ntype = "url"\nurl = "{URL}"')
    save_state(office.database, office.config.sources[0].key, last_poll)
    assert rows_of_kind(office, "source") == [["d", state, detail]]


def test_rejected_files_come_from_the_incidents_unless_the_folders_are_inspected(office):
    office.configure("")
    with office.database.writing("d") as connection:
        incident = incidents.Incident("d", "file_rejected", "inbox", "a.csv", "a.csv is empty")
        incidents.start(connection, incident, to_time(THEN))
    with reading(office.store) as connection:
        rows = source_and_channel_rows(connection, office.config)
        assert rows == [("source", "d", "rejected", "a.csv is empty")]
        assert source_and_channel_rows(connection, office.config, inspect_folders=True) == []


def test_a_channel_has_failed_only_while_its_newest_message_has(office):
    for periods in (40, 48, 60):
        office.ingest(wave(periods))
    assert rows_of_kind(office, "channel") == [["desk", "pending", "0 sent, 2 pending, 0 failed"]]

    office.execute("UPDATE tw_alert SET state = 'failed', last_error = 'error ' || id")
    detail = "0 sent, 0 pending, 2 failed; last error: error 2"
    assert rows_of_kind(office, "channel") == [["desk", "failed", detail]]

    office.execute("UPDATE tw_alert SET state = 'sent' WHERE id = 2")
    office.configure(LOG_CHANNEL.replace("desk", "other"))
    assert rows_of_kind(office, "channel") == [
        ["other", "ok", "0 sent, 0 pending, 0 failed"],
        ["desk", "ok", "1 sent, 0 pending, 1 failed; last error: error 1; not in the configuration"],
    ]


@pytest.mark.parametrize(("event", "state"), [("overdue", "overdue"), ("suspect_release", "suspect")])
def test_a_dataset_with_an_incident_is_not_also_ok(office, event, state):
    office.ingest(wave(30), dataset="d")
    office.ingest(wave(30), dataset="e")
    with office.database.writing("d") as connection:
        incidents.start(connection, incidents.Incident("d", event, "", "d", "why"), to_time(THEN))
    states = [row[:2] for row in rows_of_kind(office, "dataset")]
    assert states == [["d", "problems"], ["e", "ok"], ["d", state]]


def test_a_stopped_series_is_listed_until_it_is_retired(office, in_process):
    office.ingest(as_csv(wave(48), wave(45, "slow"), wave(30, "old one")))
    detail = (
        "no value since 2017-06, 18 months behind its dataset; "
        "if it has ended: trendwatch retire 'd/old one' --reason TEXT"
    )
    assert rows_of_kind(office, "series") == [["d/old one", "stopped", detail]]
    assert rows_of_kind(office, "dataset")[0][1] == "problems"

    in_process("retire", "d/old one", "--reason", "ended", "--db", office.url)
    assert rows_of_kind(office, "series") == []
    assert rows_of_kind(office, "dataset")[0][1] == "ok"


def test_only_the_series_that_stopped_last_are_named(office):
    old_series = [wave(20 + number, f"s{number}") for number in range(25)]
    office.ingest(as_csv(wave(72), *old_series))
    *named, rest = rows_of_kind(office, "series")
    assert [row[0] for row in named] == [f"d/s{number}" for number in range(24, 4, -1)]
    assert rest[:2] == ["d/*", "stopped"]
    assert rest[2].startswith("and 5 more")


def test_a_stopped_quarterly_series_without_a_trend_has_one_row(office):
    office.ingest("series,period,value\nq,2015-Q1,1\nq,2015-Q2,2\n")
    office.ingest(wave(30))
    ((_, state, detail),) = rows_of_kind(office, "series")
    assert state == "no trend"
    assert "stopped: no value since 2015-Q2, 24 months behind" in detail
