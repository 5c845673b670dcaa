"""Rounding makes no major turn and no shock."""

import numpy as np
import pytest

import trendwatch as tw
from tests.office import LOG_CHANNEL, monthly


@pytest.mark.parametrize("slope", [-0.023, 0.017])
@pytest.mark.parametrize("new_url", ["sqlite"], indirect=True)
def test_a_rate_that_never_turns_alerts_no_filtered_channel(office, slope):
    office.configure(LOG_CHANNEL + "min_probability = 0.5\n")
    rate = np.round(
        7.4 + slope * np.minimum(np.arange(70), 45) + slope * np.maximum(np.arange(70) - 56, 0), 1
    )
    for periods in range(44, 70):
        office.ingest(monthly(rate[:periods]))
    history = office.store.turning_point_history()
    assert len(history) > 0
    assert not history["is_major"].any()
    assert office.messages() == []


def test_one_step_after_years_without_any_is_no_shock_but_five_are(office):
    rate = [5.1] * 6 + [5.0] * 60
    office.ingest(monthly(rate))
    assert not office.ingest(monthly([*rate, 5.1])).anomalies
    assert office.ingest(monthly([*rate, 5.1, 5.6])).anomalies["shock"] == 1


def test_a_true_turn_of_a_rounded_rate_stays_major():
    rate = np.round(5 + 0.03 * np.abs(np.arange(80) - 40), 1)
    turns = tw.estimate(rate).turning_points.query("is_major")
    assert turns[["kind", "probability"]].to_numpy().tolist() == [["trough", 1.0]]
    assert abs(turns["period"].item() - 40) <= 2
