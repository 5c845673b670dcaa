"""On PostgreSQL, not even a query's plan tells of the figures of a held release."""

import json
from datetime import timedelta

import pytest
import sqlalchemy as sa

from tests.office import LOG_CHANNEL, Office, as_csv, wave
from tests.processes import wait_until
from trendwatch._times import now
from trendwatch.storage import backup
from trendwatch.storage.database import to_url
from trendwatch.storage.views import PUBLIC_VIEWS

on_postgresql = pytest.mark.parametrize("new_url", ["postgresql"], indirect=True)

PROBES = [
    "anomalies WHERE value > 9000",
    "revisions WHERE new_value > 9000",
    "revision_intervals WHERE revision_upper > 9000",
    "turning_point_events WHERE kind = 'peak'",
    "series WHERE title > 'M'",
    "releases WHERE sha256 > '8' AND source > 'a'",
    "alerts WHERE payload > '{'",
    *PUBLIC_VIEWS,
]


def hold(office, *, is_shocked, at="2099-01-01"):
    office.configure(LOG_CHANNEL + "[defaults]\ndetect_shocks = true")
    office.ingest(wave(40), "2020-01-01")
    y = wave(41)
    if is_shocked:
        y.iloc[[5, -1]] = 98765
    title = "Z" if is_shocked else "A"
    rows = "".join(f"a,{period},{value},{title}\n" for period, value in y.items())
    office.ingest("series,period,value,title\n" + rows, at)


def counts_in_plans(office):
    def counts(node):
        yield {key: value for key, value in node.items() if "Rows" in key or "Loops" in key}
        for child in node.get("Plans", []):
            yield from counts(child)

    result = {}
    with office.database.reading() as connection:
        for setting in ("enable_seqscan", "enable_indexscan"):
            connection.exec_driver_sql(f"SET LOCAL {setting} = off; SET LOCAL jit = off")
            for probe in PROBES:
                plan = connection.scalar(sa.text(f"EXPLAIN (ANALYZE, FORMAT JSON) SELECT * FROM {probe}"))
                result[setting, probe] = json.dumps(list(counts(plan[0]["Plan"])))
    return result


@pytest.mark.slow
@on_postgresql
@pytest.mark.parametrize("is_copied", [False, True])
def test_plans_count_the_same_rows_whatever_is_held(new_url, tmp_path, is_copied):
    plans = []
    for is_shocked in (False, True):
        url = new_url()
        with Office(f"sqlite:///{tmp_path}/{is_shocked}.db" if is_copied else url, tmp_path) as office:
            hold(office, is_shocked=is_shocked)
        if is_copied:
            backup.copy(to_url(office.url), to_url(url), lambda *_: None)
        with Office(url, tmp_path) as office:
            plans.append(counts_in_plans(office))
    assert plans[0] == plans[1]


@pytest.mark.slow
@on_postgresql
def test_held_rows_appear_at_their_time_and_stay_the_same_when_they_move(office):
    hold(office, is_shocked=True, at=now() + timedelta(seconds=4))
    assert office.rows("SELECT * FROM tw_anomaly_now_public(2, 1)") == []
    wait_until(lambda: len(office.store.releases()) == 2)

    def shown():
        return {view: sorted(map(str, office.rows(f"SELECT * FROM {view}"))) for view in PUBLIC_VIEWS}

    before = shown()
    for view in ("anomalies", "revisions", "latest", "observation_history", "alerts"):
        assert "98765" in str(before[view])
    assert office.store.series()["title"].tolist() == ["Z"]
    assert office.ingest(as_csv(wave(40)), "2020-01-01").is_repeat
    assert office.rows("SELECT count(*) FROM tw_held_observation") == [(0,)]
    assert shown() == before
