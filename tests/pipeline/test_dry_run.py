from tests.office import as_csv, wave


def test_dry_run_shows_what_would_change_and_changes_nothing(office, in_process, tmp_path):
    (tmp_path / "a.csv").write_bytes(as_csv(wave(30)))
    (tmp_path / "b.csv").write_bytes(as_csv(wave(34)))
    in_process("ingest", "a.csv", "--dataset", "d", "--dry-run")
    assert not (tmp_path / "trendwatch.db").exists()
    out = in_process("ingest", "a.csv", "b.csv", "--dataset", "d", "--dry-run", "--db", office.url).stdout
    assert "b.csv: wide table; 1 series" in out
    assert out.splitlines()[-2].split()[:5] == ["a", "monthly", "34", "2015-01", "2017-10"]
    assert "would store b.csv" in out
    assert "values: 4 new" in out
    assert office.rows("SELECT (SELECT count(*) FROM releases) + (SELECT count(*) FROM series)") == [(0,)]
