"""A polled source that serves a file which is probably wrong."""

from tests.office import as_csv
from tests.pipeline.test_doubts import STRICT, vintage
from tests.server import Answer
from tests.sources.polling import poll, source, state


def test_a_strict_dataset_refuses_an_old_reply_until_the_source_mends(office, serve):
    bodies = [as_csv(vintage(periods)) for periods in (30, 20, 31)]
    server = serve(lambda _: Answer(200, {}, bodies.pop(0)))
    office.configure(STRICT + source("url", f"{server.url}/a.csv"))
    assert poll(office)

    assert not poll(office)
    source_state, detail = state(office)
    assert source_state == "failing"
    assert "ends in 2016-08" in detail
    assert len(office.store.releases()) == 1

    assert poll(office)
    assert office.rows("SELECT event, cleared_at IS NULL FROM incidents") == [("source_failing", False)]


def test_an_old_reply_is_otherwise_stored_with_an_incident_that_polls_leave_open(office, serve):
    bodies = [as_csv(vintage(periods)) for periods in (30, 20, 20, 31)]
    server = serve(lambda _: Answer(200, {}, bodies.pop(0)))
    office.configure(source("url", f"{server.url}/a.csv"))
    open_incidents = []
    for _ in range(4):
        assert poll(office)
        open_incidents.append(office.rows("SELECT event FROM incidents WHERE cleared_at IS NULL"))
    assert open_incidents == [[], [("suspect_release",)], [("suspect_release",)], []]
