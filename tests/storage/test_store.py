import pytest

import trendwatch as tw
from tests.office import wave


def test_own_queries_cannot_write(office):
    office.ingest(wave(30))
    with pytest.raises(tw.TrendwatchError, match=r"read-?only"):
        office.store.sql("DELETE FROM tw_trend RETURNING value")
    assert len(office.known("trend")) == 30


def test_unknown_name_gets_a_suggestion(office):
    office.ingest(wave(30, "ipi_cz"))
    with pytest.raises(tw.InputError, match="did you mean d/ipi_cz"):
        office.store.latest("d/ipi_zc")
