import pytest

from tests.web.offices import fill
from trendwatch.storage import triggers


@pytest.fixture
def command(in_process, office):
    return lambda *arguments, **more: in_process(*arguments, "--db", office.url, **more)


def test_verify_names_what_was_tampered_with(office, command, in_process):
    fill(office)
    assert "recomputed: 23; differences: 0" in command("verify").stdout
    with office.database.writing("test") as connection:
        triggers.clear(connection)
    own = "series_id = (SELECT id FROM tw_series WHERE name = '{}') AND release_id = {}"
    for table, change, series, release, what in [
        ("trend", "value = value + 1e-5", "a", 7, "packed trend"),
        ("interval", "low = low - 0.01", "a", 3, "revision_lower"),
        ("turn", "is_major = NOT is_major", "a", 1, "turn"),
        ("observation", "old_value = 1", "walk", 4, "old_value"),
        ("observation", "value = value + 1", "walk", 5, "trend"),
    ]:
        office.execute(f"UPDATE tw_{table} SET {change} WHERE {own.format(series, release)}")
        found = command("verify", "d", "--format", "csv", status=1).stdout
        assert f"d,{series},{release},{what}," in found
