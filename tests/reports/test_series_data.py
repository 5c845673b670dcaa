import pytest

import trendwatch as tw
from tests.office import wave
from trendwatch.reports.series_data import final_trend, load_series_data, provisional_trend
from trendwatch.storage.store import read_triangle


def test_an_earlier_vintage_has_only_its_own_periods_and_its_provisional_end(office):
    office.ingest(wave(40))
    office.ingest(wave(48))
    data = load_series_data(office.store, read_triangle(office.store, "d/a").until(release_id=1))
    assert data.table["period"].tolist() == wave(40).index.tolist()
    assert data.table["trend"].tolist() == pytest.approx(tw.estimate(wave(40)).trend.tolist())
    assert str(data.implicit_forecasts["period"].iloc[0]) == "2018-05"
    assert len(data.last_years(2)) == 25

    # A filter of 13 terms leaves 6 periods provisional. Their line starts at the last final one.
    assert final_trend(data.table).last_valid_index() == 33
    assert provisional_trend(data.table).first_valid_index() == 33


@pytest.mark.parametrize("is_positive", [True, False])
def test_growth_is_in_percent_only_for_a_positive_series(office, is_positive):
    values = wave(40) if is_positive else wave(40) - 100
    office.ingest(values)
    data = load_series_data(office.store, read_triangle(office.store, "d/a"))
    growth = 100 * values.pct_change() if is_positive else values.diff()
    assert data.growth_in_percent == is_positive
    assert data.table["growth"].tolist() == pytest.approx(growth.tolist(), nan_ok=True)
