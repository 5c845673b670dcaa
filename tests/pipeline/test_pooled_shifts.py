"""A new base shows in the overlap of all series together, however short that is."""

import numpy as np
import pandas as pd
import pytest

import trendwatch as tw
from tests.pipeline import real_splices


def panel(periods, count=12):
    """The series are too irregular for one of them to prove a new base alone."""
    steps = np.random.default_rng(0).normal(0, 0.04, (61, count))
    index = pd.period_range("2015-01", periods=61, freq="M")
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), index).add_prefix("s")[:periods]


@pytest.mark.parametrize("overlap", [1, 2, 5])
@pytest.mark.parametrize("factor", [0.8, 1.1, np.linspace(0.6, 0.8, 12)], ids=["0.8", "1.1", "own"])
def test_a_short_update_on_a_new_base_is_refused(office, overlap, factor):
    office.ingest(panel(60))
    with pytest.raises(tw.InputError, match=r"looks rebased .* would splice"):
        office.ingest(factor * panel(61)[60 - overlap :])


def test_the_series_of_all_batches_count_together(office, monkeypatch):
    monkeypatch.setattr("trendwatch.storage.release_writer.SERIES_PER_BATCH", 1)
    office.ingest(panel(60))
    with pytest.raises(tw.InputError, match="like 11 more, looks rebased"):
        office.ingest(0.9 * panel(61)[-2:])


def test_a_whole_file_with_a_step_in_its_last_periods_is_refused(office):
    office.ingest(panel(60))
    spliced = panel(61)
    spliced[-3:] *= 0.8
    with pytest.raises(tw.InputError, match="in its last periods only"):
        office.ingest(spliced)


@pytest.mark.parametrize(
    "factors",
    [[[1], [1], [0.5]], np.random.default_rng(1).normal(1, 0.03, (3, 12))],
    ids=["crash", "revision"],
)
def test_a_crash_or_a_revision_is_stored(office, factors):
    office.ingest(panel(60))
    assert office.ingest(panel(61)[-3:] * np.broadcast_to(factors, (3, 12))).notices == []


def test_the_right_values_may_replace_a_forced_splice(office):
    office.ingest(panel(60))
    office.ingest(0.8 * panel(61)[-3:], force=True)
    assert office.ingest(panel(61)[-3:]).values["revised"] == 36


@pytest.mark.parametrize("dataset", ["IPI", "CONJ_FRANCE"])
def test_the_last_three_months_of_an_insee_release_on_another_base_are_refused(office, real_data, dataset):
    *_, before, last = sorted((real_data / "insee" / dataset).glob("*.csv"))
    office.ingest(before.read_bytes())
    tail = pd.read_csv(last, index_col=0)[-3:]
    with pytest.raises(tw.InputError, match="would splice"):
        office.ingest((0.8 * tail).to_csv())
    assert office.ingest(tail.to_csv()).notices == []


def test_no_real_release_is_refused_whole_or_cut_unless_it_hides_a_new_base(real_data):
    updates = [*real_splices.insee_updates(real_data), *real_splices.fred_updates(real_data, since="2010")]
    refusals = [refusal for update in updates for refusal in real_splices.judge_genuine(update)]
    assert len(updates) == 54 + 144
    assert [form for form, is_right, _ in refusals if not is_right or form in ("merge", "snapshot")] == []
