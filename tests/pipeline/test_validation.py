"""The checks for a new base and for seasonality."""

import numpy as np
import pytest

import trendwatch as tw
from tests.office import as_csv, monthly


def noisy(size, seed=0):
    return monthly(100 + np.random.default_rng(seed).normal(0.1, 0.5, size).cumsum())


@pytest.mark.parametrize(("first", "factor"), [(30, 0.93), (56, 1.3), (60, 1000), (59, 0.01)])
def test_merge_that_would_splice_two_bases_is_refused_unless_forced(office, first, factor):
    office.ingest(noisy(60))
    with pytest.raises(
        tw.InputError, match=rf"factor of {factor}, and a merge would splice it to {first} stored"
    ):
        office.ingest(factor * noisy(61)[first:])
    assert len(office.store.releases()) == 1
    assert "looks rebased" in str(office.ingest(factor * noisy(61)[first:], force=True).warnings())


@pytest.mark.parametrize(("first", "mode"), [(0, "merge"), (30, "snapshot")])
def test_whole_series_on_a_new_base_is_a_warning(office, first, mode):
    office.ingest(noisy(60))
    assert (
        "series a looks rebased or rescaled, by a factor of 0.9,"
        in office.ingest(0.9 * noisy(61)[first:], mode=mode).warnings()[0]
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda y: y[30:] + noisy(61, 1).diff()[30:],
        lambda y: y[57:] * 1.03,
        lambda y: y[60:] * 0.3,
        lambda y: y[20:21] * 10,
    ],
)
def test_revisions_and_crashes_are_no_new_base(office, change):
    office.ingest(noisy(60))
    assert office.ingest(change(noisy(61))).warnings() == []


def test_seasonal_series_is_named_once(office, in_process, tmp_path):
    def data(size):
        return as_csv(noisy(size), (noisy(size) + 3 * (np.arange(size) % 12 == 7)).rename("raw"))

    assert [notice[:28] for notice in office.ingest(data(96)).warnings()] == ["d: series raw looks seasonal"]
    assert office.ingest(data(97)).warnings() == []
    (tmp_path / "a.csv").write_bytes(data(96))
    assert "series raw looks seasonal" in in_process("estimate", "a.csv").stderr
