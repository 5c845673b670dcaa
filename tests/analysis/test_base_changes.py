"""A change of base is recorded, and is no revision."""

import numpy as np
import pandas as pd
import pytest

import trendwatch as tw
from tests.office import monthly
from trendwatch.engine.revisions.base_changes import base_factors

VALUES = 100 + 8 * np.sin(np.arange(70) / 5) + np.random.default_rng(0).normal(0, 0.4, 70)


def deliver(office, dataset, factor, revision=0.0):
    """Store ten vintages, in which each last value is later revised. The sixth brings a new base."""
    for day, periods in enumerate(range(60, 70), 1):
        values = VALUES[:periods].copy()
        values[-1] -= revision
        office.ingest(monthly(values * (factor if day > 5 else 1)), f"2021-01-{day:02}", dataset=dataset)


def with_revised_end(values, size):
    return values + size * (np.arange(values.size) >= values.size - 20)


@pytest.mark.parametrize(
    ("old", "new", "factor"),
    [
        (VALUES, 0.8 * VALUES, 0.8),
        (VALUES, 0.8 * with_revised_end(VALUES, 3), 0.8),
        (VALUES.round(1), (1.01 * VALUES).round(1), 1.01),
        (VALUES - 100, 1000 * (VALUES - 100), 1000),
        (VALUES[:14], 0.5 * VALUES[:14], 0.5),
        (VALUES, np.where(np.arange(70) < 55, np.nan, 0.8 * VALUES), 0.8),
        (VALUES, VALUES, 1),
        (VALUES, with_revised_end(VALUES, 30), 1),
        (VALUES, VALUES + np.random.default_rng(1).normal(0.5, 1, 70), 1),
        (VALUES, -VALUES, 1),
        (VALUES[:3], 2 * VALUES[:3], 1),
        (np.zeros(70), VALUES, 1),
    ],
)
def test_what_counts_as_a_new_base(old, new, factor):
    assert base_factors(old[None], new[None], 12) == pytest.approx([factor], rel=3e-4)


def test_the_vintage_with_a_new_base_records_its_factor(office):
    deliver(office, "d", 0.8, revision=1)
    factors = office.store.vintages("d/a")["base_factor"]
    assert factors.dropna().to_dict() == pytest.approx({5: 0.8})


@pytest.mark.parametrize("revision", [0, 1])
def test_linked_figures_are_those_of_a_series_that_always_had_the_new_base(office, revision):
    deliver(office, "rebased", 0.8, revision)
    deliver(office, "steady", 1, revision)
    store = office.store

    linked = tw.revision_statistics(store, "rebased", linked=True)
    steady = tw.revision_statistics(store, "steady")
    assert linked["mean"].tolist() == pytest.approx((0.8 * steady["mean"]).tolist())
    assert linked["same_direction"].equals(steady["same_direction"])
    assert tw.revision_statistics(store, "rebased")["mean"].min() < -10
    pd.testing.assert_frame_equal(tw.revision_statistics(store, "steady", linked=True), steady)

    parts = ["revision", "new_periods", "revised_history"]
    split = tw.split_revisions(store, "rebased", linked=True)
    pd.testing.assert_frame_equal(split[parts], 0.8 * tw.split_revisions(store, "steady")[parts])
