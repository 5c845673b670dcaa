import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import METHODS, walks
from tests.office import as_csv, monthly


def assert_reproducible(office, name):
    settings = json.loads(office.store.vintages(name)["settings"].iloc[-1])
    again = tw.estimate(office.known("value", name=name), **settings).trend
    assert_allclose(office.known("trend", name=name), again, rtol=1e-11)


@pytest.mark.slow
def test_each_series_has_its_method_and_inherits_only_what_that_takes(office):
    rules = "".join(f'[[series]]\nmatch = "d/{method}"\nmethod = "{method}"\n' for method in METHODS)
    office.configure(f'[defaults]\nkernel = "biweight"\ntimeliness = 2\n{rules}')
    y = monthly(walks(20))
    office.ingest(as_csv(*(y.rename(method) for method in METHODS)))
    vintages = office.store.vintages().set_index("series")
    assert (vintages["method"] == vintages.index).all()
    for method, options in {
        "cq": {"kernel": "biweight", "timeliness": 2},
        "rkhs": {"kernel": "biweight"},
        "fst": {"timeliness": 2},
        "cascade": {},
    }.items():
        assert_allclose(office.known("trend", name=f"d/{method}"), tw.estimate(y, method, **options).trend)
    for method in METHODS:
        assert_reproducible(office, f"d/{method}")
    assert office.pipeline.apply_settings("d") is None


def test_impossible_combination_in_the_configuration_is_named(office):
    with pytest.raises(tw.TrendwatchError, match=r"number 1: length must be 13 for cascade"):
        office.configure('[defaults]\nlength = 23\n[[series]]\nmatch = "d/a"\nmethod = "cascade"')


def hovering(rule):
    """A series on which the plain rule keeps changing its mind."""
    size, seed = {"auto": (0.6, 3), "cv": (0.3, 0)}[rule]
    return monthly(10 * np.sin(np.arange(100) / 8) + size * np.random.default_rng(seed).normal(size=100))


@pytest.mark.parametrize("rule", ["auto", "cv"])
@pytest.mark.slow
def test_automatic_length_is_recorded_and_does_not_flap(office, rule):
    y, sizes = hovering(rule), range(70, 90)
    plain = [tw.estimate(y[:n], length=rule).diagnostics["length"][0] for n in sizes]
    assert np.count_nonzero(np.diff(plain)) >= 3
    for n in sizes:
        if n % 7 == 0:
            office.configure(f'[defaults]\nlength = "{rule}"')
            office.execute("DELETE FROM tw_head")
            assert office.pipeline.apply_settings("d") is None
        office.ingest(y[:n])
    vintages = office.store.vintages()
    assert set(vintages["length"]) == {plain[0]}
    assert {json.loads(text)["length"] for text in vintages["settings"]} == {plain[0]}
    assert set(vintages["cause"]) == {"data"}
    assert_reproducible(office, "d/a")


def test_automatic_length_follows_a_lasting_change_and_survives_a_problem(office):
    office.configure('[defaults]\nlength = "auto"\ntransform = "log"')
    smooth = monthly(100 + np.arange(60.0) + 0.1 * walks(60))
    noisy = smooth + 40 * (-1.0) ** np.arange(60)
    outcomes = [office.ingest(y) for y in (smooth[:5], smooth, smooth[-1:] * 0, noisy)]
    vintages = office.store.vintages()
    assert vintages["length"].fillna(0).tolist() == [0, 9, 9, 23]
    assert vintages["cause"].tolist() == ["data", "data", "data", "data+settings"]
    seasonal, length = outcomes[-1].notices  # a zigzag does repeat each year
    assert seasonal.startswith("series a looks seasonal")
    assert length == "the length of series a changes from 9 to 23 terms"
    assert_reproducible(office, "d/a")


def test_automatic_length_is_steady_across_real_releases(office, real_data):
    office.configure('[defaults]\nlength = "auto"\nstart = "2012-01"')
    for path in sorted(real_data.glob("insee/IPI/*.csv")):
        office.ingest(path.read_bytes())
    lengths = office.store.vintages().groupby("series")["length"]
    assert len(set(lengths.first())) > 1
    assert lengths.agg(lambda each: pd.Series.diff(each).abs().gt(0).sum()).max() <= 1
