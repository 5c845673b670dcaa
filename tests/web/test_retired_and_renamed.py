"""The dashboard after a series is renamed, and after a dataset is retired."""

from tests.office import as_csv, wave
from trendwatch.daemon.incidents import check_overdue
from trendwatch.pipeline.renaming import rename


def test_a_renamed_series_has_its_page_under_both_names(office, visit):
    office.ingest(wave(30))
    client = visit(office)
    assert "/series/d/a" in client.get("/").text
    rename(office.pipeline, "d", "a", "fresh", "a new code")
    assert "/series/d/a" not in client.get("/").text
    for address in ("/series/d/a", "/series/d/fresh", "/api/values?dataset=d&series=a", "/download/d/a"):
        assert "fresh" in client.get(address).raise_for_status().text


def test_a_retired_dataset_leaves_status_the_overview_and_the_metrics(office, visit, in_process):
    office.configure(
        f'database = "{office.url}"\n[[datasets]]\nname = "ended"\ncalendar = ["2021-01-01 08:00"]'
    )
    office.ingest(wave(30))
    office.ingest(as_csv(wave(30, "x1"), wave(30, "x2"), wave(30, "y")), "2020-01-01", dataset="ended")
    client = visit(office)

    def mentions():
        check_overdue(office.pipeline, "ended")
        texts = (in_process("status").stdout, client.get("/").text, client.get("/metrics").text)
        return ["ended" in text for text in texts]

    assert "2 series retired" in in_process("retire", "ended/x*", "--reason=gone").stdout
    assert mentions() == [True] * 3
    assert "1 series retired" in in_process("retire", "ended", "--reason=gone").stdout
    assert mentions() == [False] * 3
    assert client.get("/series/ended/y").status_code == 200
    in_process("retire", "ended", "--undo", "--reason=back")
    assert mentions() == [True] * 3
