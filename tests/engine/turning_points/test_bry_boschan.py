"""Major turns and phases."""

import numpy as np
import pytest

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import wave
from trendwatch._turns import PEAK, TROUGH, TURN
from trendwatch.engine.options import resolve_settings
from trendwatch.engine.turning_points.bry_boschan import mark_phases


def test_phase_has_its_length_and_size():
    result = tw.estimate(wave(48))
    first = result.turning_points.iloc[0]
    trough = result.turning_points.iloc[1]
    top, bottom = result.trend[["2015-07", "2016-07"]]
    assert np.isnan(first["phase_length"])
    assert (trough["phase_length"], trough["is_major"]) == (12, True)
    assert (trough["phase_size"], trough["phase_percent"]) == pytest.approx(
        (bottom - top, 100 * (bottom / top - 1))
    )


@pytest.mark.parametrize(
    ("levels", "majors", "last_phase"),
    [
        ({0: 10, 8: 2, 16: 9}, [0, 8, 16], 8),
        ({0: 10, 10: 2, 14: 5, 18: 1, 30: 9}, [0, 18, 30], 12),  # a phase of 4 months
        ({0: 10, 6: 2, 12: 8}, [0, 6], 6),  # a cycle of 12
        ({0: 10, 20: 2, 27: 8, 33: 6, 39: 12}, [0, 20, 39], 19),  # a pause in a long rise
    ],
)
def test_major_turns_alternate_with_long_phases_and_cycles(levels, majors, last_phase):
    turns = np.zeros(len(levels), TURN)
    turns["period"] = list(levels)
    turns["kind"] = np.resize([PEAK, TROUGH], len(levels))
    trend = np.interp(np.arange(40), list(levels), list(levels.values()))
    mark_phases(turns, trend[None], resolve_settings({}))
    assert turns["period"][turns["is_major"]].tolist() == majors
    assert turns["phase_length"][-1] == last_phase


def test_major_turns_of_noisy_series_keep_every_rule():
    turns = tw.estimate(walks(100, 300, seed=8)).turning_points.query("is_major and state != 'expected'")
    by_series = turns.groupby("series")
    assert (turns["kind"] != by_series["kind"].shift()).all()
    assert (by_series["period"].diff().min(), by_series["period"].diff(2).min()) == (5, 15)
