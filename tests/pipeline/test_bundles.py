"""The files of one command go in by time, and those of one time make one release."""

import pandas as pd
import pytest

import trendwatch as tw
from tests.office import as_csv, wave
from trendwatch.pipeline import bundles


def history(name, days):
    vintages = {f"2020-01-{day:02}": wave(20 + day).round(2) for day in days}
    table = pd.DataFrame(vintages).rename_axis("period").reset_index()
    table.insert(0, "series", name)
    return table.to_csv(index=False).encode()


@pytest.mark.parametrize("values_kept", [0, 10**6])
def test_histories_interleave(office, monkeypatch, values_kept):
    monkeypatch.setattr(bundles, "_MAX_VALUES_KEPT", values_kept)
    files = {"a.csv": history("a", [2, 4, 6]), "b.csv": history("b", [1, 4, 5])}
    office.ingest_all(files)
    assert office.store.releases()["source"].tolist() == ["b.csv", "a.csv", "a.csv, b.csv", "b.csv", "a.csv"]
    assert len(office.known("value", "2020-01-05", "d/b")) == 25
    assert office.messages() == []
    for name, data in files.items():
        assert office.ingest_all({name: data})[0].is_repeat


@pytest.mark.parametrize("at", [None, "2020-02-01"])
def test_the_parts_of_a_release_give_one_release_and_one_alert(office, at):
    office.ingest(as_csv(wave(18), wave(18, "b")), "2020-01-01")
    files = {"a.csv": as_csv(wave(22)), "b.csv": as_csv(wave(22, "b"))}
    office.ingest_all(files, at)
    assert len(office.store.releases()) == 2
    (message,) = office.messages()
    assert {event["series"] for event in message["data"]["events"]} == {"a", "b"}
    assert office.ingest_all(files, at)[0].is_repeat


def test_files_with_a_series_in_common_stay_apart_and_a_bad_one_stops_the_rest(office):
    files = {"1.csv": as_csv(wave(20)), "2.csv": as_csv(wave(21)), "bad.csv": b"x", "3.csv": as_csv(wave(22))}
    with pytest.raises(tw.InputError, match=r"bad\.csv"):
        office.ingest_all(files)
    assert office.store.releases()["source"].tolist() == ["1.csv", "2.csv"]


def test_the_german_triangles_go_into_one_dataset_with_one_command(in_process, real_data):
    in_process("init", "--dataset", "de")
    files = sorted((real_data / "vintages/quarterly").glob("*.csv"))
    assert "suspect" not in in_process("ingest", *files, "--dataset", "de").stderr
    with tw.connect("trendwatch.db") as store:
        assert len(store.series()) == len(files) == 10
        assert store.releases()["released_at"].is_unique
    in_process("verify")
