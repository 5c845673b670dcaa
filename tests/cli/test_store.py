"""How the commands find their store."""

from numpy.testing import assert_allclose

import trendwatch as tw
from tests.office import as_csv, wave


def test_database_alone_needs_no_configuration_and_keeps_stored_settings(
    in_process, url, tmp_path, monkeypatch
):
    monkeypatch.setenv("TRENDWATCH_DB", url)
    (tmp_path / "logs.toml").write_text('[defaults]\ntransform = "log"')
    for periods, flags in ((30, ["--config", "logs.toml"]), (31, [])):
        (tmp_path / "a.csv").write_bytes(as_csv(wave(periods)))
        in_process("ingest", "a.csv", "--dataset", "d", *flags)
    assert_allclose(
        [row["trend"] for row in in_process.json("show", "d/a")],
        tw.estimate(wave(31), transform="log").trend,
        rtol=1e-12,
    )
    assert not (tmp_path / "trendwatch.db").exists()
