"""What happens to a suspect file: the warning, the incident and its messages, or the refusal."""

import json
import logging

import pytest

from tests.office import LOG_CHANNEL, as_csv, wave
from tests.pipeline.test_doubts import STRICT, as_triangle, vintage
from trendwatch._errors import InputError, public_reason
from trendwatch.pipeline.corrections import retract

ENDS_EARLY = "file.csv ends in 2016-08, before the stored data, which end in 2017-06"
FUTURE = "2999-01-01"


def open_details(office):
    return [detail for (detail,) in office.rows("SELECT detail FROM incidents WHERE cleared_at IS NULL")]


def states_sent(office):
    events = [event for message in office.messages() for event in message["data"]["events"]]
    return [event["state"] for event in events if event["event"] == "suspect_release"]


@pytest.fixture
def stored(office):
    office.ingest(vintage(30))
    return office


def test_a_suspect_file_is_stored_with_a_warning_and_an_incident(stored, caplog):
    result = stored.ingest(vintage(20))
    assert stored.known("value")["2016-08"] == pytest.approx(vintage(20)["a"].iloc[-1])
    assert stored.rows("SELECT event, subject, detail FROM incidents") == [
        ("suspect_release", "file.csv", ENDS_EARLY)
    ]
    assert states_sent(stored) == ["started"]
    with caplog.at_level(logging.WARNING, "trendwatch"):
        result.log()
    assert ENDS_EARLY in caplog.text


def test_a_forced_file_gets_its_warning_too(stored):
    stored.configure(STRICT + LOG_CHANNEL)
    assert ENDS_EARLY in stored.ingest(vintage(20), force=True).suspect_warning()
    assert open_details(stored) == [ENDS_EARLY]


def test_strict_holds_for_its_dataset_alone(stored):
    stored.configure(STRICT.replace('"d"', '"other"') + '[[datasets]]\nname = "d"\nstrict = false\n')
    assert stored.ingest(vintage(20)).suspicion


def test_a_retraction_clears_its_own_incident(stored):
    stored.ingest(vintage(20))
    stored.ingest(vintage(15))
    retract(stored.pipeline, "d", None, "old")
    assert open_details(stored) == [ENDS_EARLY]
    retract(stored.pipeline, "d", None, "old")
    assert open_details(stored) == []
    assert states_sent(stored) == ["started", "started", "cleared", "cleared"]


def test_only_a_sound_release_that_changes_data_clears_the_incident(stored):
    stored.ingest(vintage(20))
    assert stored.ingest(vintage(30)[-2:]).vintages == 0
    assert open_details(stored) == [ENDS_EARLY]
    stored.ingest(vintage(31))
    assert open_details(stored) == []
    assert states_sent(stored) == ["started", "cleared"]


def test_the_right_file_sent_again_repairs_the_dataset(stored):
    stored.ingest(vintage(20))
    stored.configure(STRICT + LOG_CHANNEL)
    assert stored.ingest(vintage(30)).suspicion is None
    assert open_details(stored) == []


@pytest.mark.parametrize("at", [None, FUTURE])
def test_retracting_the_sound_release_starts_the_incident_again(stored, at):
    stored.ingest(vintage(20))
    stored.ingest(vintage(31), at)
    retract(stored.pipeline, "d", None, "too early")
    assert open_details(stored) == [ENDS_EARLY]
    retract(stored.pipeline, "d", None, "old")
    assert open_details(stored) == []


def test_a_source_that_serves_old_data_causes_one_message(stored):
    assert stored.ingest(vintage(30)[:20], is_polled=True).is_repeat
    assert states_sent(stored) == []
    for revision in (0.0, 0.0, 0.2):
        stored.ingest(vintage(20, revision), is_polled=True)
    assert states_sent(stored) == ["started"]


def test_a_history_causes_one_message(office):
    office.ingest(as_triangle(wave(20), *(wave(periods)[-1:] for periods in (21, 22, 23))))
    assert states_sent(office) == ["started"]


def test_the_incident_of_a_release_under_embargo_gives_no_reason(stored, caplog):
    stored.ingest(vintage(31))
    held = stored.ingest(vintage(30), FUTURE)
    public = "file.csv is under embargo until 2999-01-01T00:00:00Z, and so is the reason for doubting it"
    assert open_details(stored) == [public]
    assert stored.messages()[-1]["data"]["events"][0]["detail"] == public
    with caplog.at_level(logging.INFO, "trendwatch"):
        held.log()
    assert public in caplog.text
    assert "2017" not in caplog.text
    assert "equals the older release 1" in held.suspect_warning(preview=True)

    retract(stored.pipeline, "d", None, "old")
    assert open_details(stored) == []


def test_the_refusal_of_a_release_under_embargo_is_withheld(stored):
    stored.configure(STRICT)
    with pytest.raises(InputError, match="ends in 2016-08") as raised:
        stored.ingest(vintage(20), FUTURE)
    assert "2016" not in public_reason(raised.value)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "new.csv").write_bytes(as_csv(vintage(30)))
    (tmp_path / "old.csv").write_bytes(as_csv(vintage(20)))


@pytest.mark.usefixtures("files")
def test_a_manual_ingest_warns_and_status_shows_it(in_process):
    in_process("ingest", "new.csv", "--dataset", "d")
    warning = "Warning: d: suspect release: old.csv ends in 2016-08"
    assert warning in in_process("ingest", "old.csv", "--dataset", "d", "--dry-run").stderr
    assert "suspect" not in in_process("status").stdout
    assert warning in in_process("ingest", "old.csv", "--dataset", "d").stderr
    assert ("d", "suspect") in [(row["name"], row["state"]) for row in in_process.json("status")]


@pytest.mark.usefixtures("files")
def test_init_makes_its_dataset_strict(in_process):
    in_process("init")
    in_process("ingest", "new.csv", "--dataset", "main")
    ingest_old = ["ingest", "old.csv", "--dataset", "main"]
    assert "is strict" in in_process(*ingest_old, "--dry-run", status=1).stderr
    assert "is strict" in in_process(*ingest_old, status=1).stderr
    assert "Warning: main: suspect release" in in_process(*ingest_old, "--force").stderr


def test_one_command_may_create_a_dataset_from_a_file_for_each_series(in_process, tmp_path):
    in_process("init")
    for name in "abc":
        (tmp_path / f"{name}.csv").write_bytes(as_csv(wave(20, name)))
    output = in_process("ingest", "a.csv", "b.csv", "c.csv", "--dataset", "main")
    assert "stored a.csv, b.csv, c.csv" in output.stdout
    assert "suspect" not in output.stderr
    (tmp_path / "e.csv").write_bytes(as_csv(wave(20, "e")))
    assert "suspect" not in in_process("ingest", "e.csv", "--dataset", "main").stderr


@pytest.mark.slow
@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(("force", "event"), [(False, "file_rejected"), (True, "suspect_release")])
def test_a_strict_inbox_rejects_a_suspect_file_unless_it_forces(trendwatch, tmp_path, force, event):
    source = f'[[sources]]\ndataset = "d"\ntype = "inbox"\npath = "inbox"\nforce = {json.dumps(force)}\n'
    (tmp_path / "trendwatch.toml").write_text(STRICT + source + LOG_CHANNEL)
    trendwatch("ingest", "new.csv", "--dataset", "d")
    (tmp_path / "inbox").mkdir()
    (tmp_path / "old.csv").rename(tmp_path / "inbox/old.csv")
    log = trendwatch("run", "--once").stderr
    assert "old.csv ends in 2016-08" in log
    assert event.replace("_", " ") in log
    assert bool(list(tmp_path.glob("inbox/rejected/*old.csv"))) != force
