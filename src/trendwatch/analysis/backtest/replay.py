"""What each vintage of some series said, from a replay or from their stored releases."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Floats, Records
from trendwatch._turns import TURN, sort_turns
from trendwatch.analysis.backtest.samples import Sample
from trendwatch.engine.evaluation.backtest_scores import depth_for
from trendwatch.engine.trend.panel import Panel
from trendwatch.engine.turning_points.assessment import assess, assess_replay


class Playback(NamedTuple):
    """As in ``History``, with the series first. The rows of signals count dates within series."""

    tails: Floats
    signals: Records
    intervals: Floats


def replayed(panel: Panel, due: Bools) -> Playback:
    """``due`` marks the dates whose vintages count."""
    estimates = panel.replay(depth_for(panel.settings), int(np.append(due.any(axis=0), True).argmax()))
    tails, size = np.full_like(estimates, np.nan), panel.timeline.size
    for q in range(min(size, depth_for(panel.settings))):
        tails[:, q:, q] = estimates[:, : size - q, q]
    tails[~due | np.isnan(tails[:, :, 0])] = np.nan
    signals, outlook = assess_replay(panel, tails)
    return Playback(tails, signals, np.dstack([outlook.lower, outlook.upper]).reshape(*due.shape, -1, 2))


def released(panel: Panel, sample: Sample, due: Bools) -> Playback:
    """The vintage of a date is the first that has that period."""
    values, q, size = np.full(due.shape, np.nan), np.arange(depth_for(panel.settings)), panel.timeline.size
    tails, newest = np.full((*due.shape, q.size), np.nan), np.full(len(values), -1)
    signals, intervals = [np.zeros(0, TURN)], np.full((*due.shape, panel.settings.h, 2), np.nan)
    for rows, columns, changed in sample.releases or ():
        values[rows, columns] = changed
        last = np.where(np.isnan(values), -1, np.arange(size)).max(axis=1)
        grown = np.flatnonzero((last > newest) & due[np.arange(last.size), last])
        newest, last = np.maximum(newest, last), last[grown]
        smoothed = (vintage := replace(panel, values=values[grown])).smooth()
        trend = np.pad(smoothed.trend, ((0, 0), (q.size, 0)), constant_values=np.nan)
        own = np.take_along_axis(trend, last[:, None] + q.size - q, axis=1)
        tails[grown, last] = np.where(np.isnan(own[:, :1]), np.nan, own)
        turns, outlook = assess(vintage, smoothed)
        intervals[grown, last] = np.dstack([outlook.lower, outlook.upper])
        is_recent = last[turns["row"]] - turns["period"] < q.size - panel.settings.turn_before
        turns = turns[is_recent & ~np.isnan(own[turns["row"], 0])]
        turns["row"] = (grown * size + last)[turns["row"]]
        signals.append(turns)
    return Playback(tails, sort_turns(np.concatenate(signals)), intervals)
