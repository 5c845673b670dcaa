"""What is yet to come of a vintage: where its final trend will lie, and which turns that will have."""

from dataclasses import dataclass, replace

import numpy as np

from trendwatch._arrays import Bools, Flags, Floats, Ints, Records, concatenate_records, make_records
from trendwatch._turns import MAX_REDATING, PEAK, TROUGH, TURN, sort_turns
from trendwatch.engine.filters.bank import fixed_weights
from trendwatch.engine.forecast.extension import final_paths, find_origins, forecasts_at
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.bry_boschan import mark_phases
from trendwatch.engine.turning_points.detection import find_turns
from trendwatch.engine.turning_points.probability import Chances, count_turns, draws

# Standard deviations to each side of an 80% interval.
_EIGHTY = 1.2816

# An error of this many usual ones, after this many periods of its part, is a shock.
_SHOCK, _SEEN = 6.0, 12

SHOCK = np.dtype([("row", "<i4"), ("period", "<i4"), ("expected", "<f8"), ("score", "<f8")])


@dataclass(frozen=True)
class Assessment:
    """A row for each series, and a column for each period back from its last. NaN without an open end."""

    ends: Ints
    lower: Floats
    upper: Floats
    shares: Floats  # [series, back, is a peak]
    expected: Bools  # the same
    spreads: Floats  # the usual error of a forecast, in logarithms under that transform
    shocks: Records

    def interval(self, size: int) -> tuple[Floats, Floats]:
        """The revision interval as two panels."""
        edges, cells = np.full((2, len(self.ends), size), np.nan), np.nonzero(~np.isnan(self.lower))
        edges[:, cells[0], self.ends[cells[0]] - cells[1]] = self.lower[cells], self.upper[cells]
        return edges[0], edges[1]


def assess(panel: Panel, smoothed: Smoothed, since: Ints | None = None) -> tuple[Records, Assessment]:
    """The turns, shown and expected, with all that is known of them. Shocks are sought from ``since`` on."""
    shown = find_turns(smoothed.trend, smoothed.final, panel.settings)
    size, count = panel.timeline.size, len(panel.values)
    since = np.full(count, size) if since is None else since
    ends = smoothed.final + smoothed.lengths // 2
    outlook, shocks = _blank(ends, panel.settings), [np.zeros(0, SHOCK)]
    kinds = _backwards(shown, ends, panel.settings)

    def work(block: slice | Ints, y: Floats, marks: Flags, settings: Settings) -> None:
        rows = np.arange(count)[block]
        origins = find_origins(y, marks, settings, since[block])
        origins = origins[smoothed.final[rows[origins[:, 0]]] >= 0]
        owners, periods = rows[origins[:, 0]], origins[:, 2]
        expected, scores = _look(
            y, marks, settings, origins, np.where(periods == ends[owners], owners, -1), kinds, outlook
        )
        is_shock = (np.abs(scores) > _SHOCK) & (periods >= np.maximum(since[owners], origins[:, 1] + _SEEN))
        columns = [each[is_shock] for each in (owners, periods, expected, scores)]
        shocks.append(make_records(SHOCK, *columns))

    panel.by_blocks(work)
    found = np.sort(np.concatenate(shocks), order=["row", "period"])
    for each in (outlook.lower, outlook.upper, found["expected"]):
        panel.to_units(each)
    turns = _with_chances(shown, outlook)
    mark_phases(turns, smoothed.trend, panel.settings)
    return turns, replace(outlook, shocks=found)


def assess_replay(panel: Panel, tails: Floats) -> tuple[Records, Assessment]:
    """As ``assess``, for each vintage of ``tails[series, date, q]``. Rows count dates within series.

    Periods are positions in the panel. Phases are not marked.
    """
    count, size, depth = tails.shape
    ends, settings = np.tile(np.arange(size), count), panel.settings
    shown = find_turns(
        np.ascontiguousarray(tails.reshape(-1, depth)[:, ::-1]), np.full(ends.size, -1), settings
    )
    shown["period"] += ends[shown["row"]] + 1 - depth
    outlook, kinds = _blank(ends, settings), _backwards(shown, ends, settings)
    halves = np.zeros(ends.size, np.int64)

    def work(block: slice, y: Floats, marks: Flags, own: Settings, in_use: Bools) -> None:
        origins = find_origins(y, marks, own, 0)
        cells = origins[:, 0], origins[:, 2]
        origins = origins[in_use[cells] & ~np.isnan(tails[block, :, 0][cells])]
        places = (block.start + origins[:, 0]) * size + origins[:, 2]
        halves[places] = own.h
        _look(y, marks, own, origins, places, kinds, outlook)

    panel.by_dates(work)
    panel.to_units(outlook.lower)
    panel.to_units(outlook.upper)
    shown["confirmed"] = shown["period"] + settings.turn_after <= (ends - halves)[shown["row"]]
    return _with_chances(shown, outlook), outlook


def _blank(ends: Ints, settings: Settings) -> Assessment:
    lower, upper = np.full((2, ends.size, settings.h), np.nan)
    shape = ends.size, settings.h + settings.turn_after, 2
    return Assessment(
        ends,
        lower,
        upper,
        np.full(shape, np.nan),
        np.zeros(shape, bool),
        np.full(ends.size, np.nan),
        np.zeros(0, SHOCK),
    )


def _backwards(turns: Records, ends: Ints, settings: Settings) -> Records:
    kinds = np.zeros((ends.size, settings.h + settings.turn_after + 2 * MAX_REDATING), np.int8)
    back = ends[turns["row"]] - turns["period"]
    near = np.flatnonzero(back < kinds.shape[1])
    kinds[turns["row"][near], back[near]] = turns["kind"][near]
    return kinds


def _look(
    y: Floats, marks: Flags, settings: Settings, origins: Ints, places: Ints, kinds: Records, into: Assessment
) -> tuple[Floats, Floats]:
    """Fill the rows ``places`` from the origins that have one. Returns every origin's forecast and score."""
    h, before, after = settings.h, settings.turn_before, settings.turn_after
    forecasts = forecasts_at(y, marks, settings, origins, h + MAX_REDATING + after)
    chosen = (places >= 0) & ~np.isnan(forecasts.means[:, 0])
    places, responses, back = places[chosen], forecasts.responses[chosen], h + after + MAX_REDATING + before
    paths = final_paths(y, marks, settings, origins[chosen], forecasts.means[chosen], back)
    shape = places.size, h + after, 2
    found = Chances(np.empty((places.size, h)), np.empty(shape), np.zeros(shape, bool))
    theta, errors = np.array(fixed_weights(settings)[-1]), draws(responses.shape[1])
    count_turns(paths, responses, forecasts.lags[chosen], kinds[places], theta, before, after, errors, found)
    # A series that stands still, as a policy rate does, is not about to have the noise that it once had.
    last = y[origins[chosen, :1], np.maximum(origins[chosen, 2:] - np.arange(h + 1), 0)]
    found.expected[~((last > last[:, :1]) | (last < last[:, :1])).any(axis=1)] = False
    middle, reach = paths[:, back - h : back][:, ::-1], _EIGHTY * found.deviations
    into.lower[places, :h], into.upper[places, :h] = middle - reach, middle + reach
    into.shares[places, : h + after], into.expected[places, : h + after] = found.shares, found.expected
    into.spreads[places] = forecasts.sizes[chosen]
    return forecasts.expected, forecasts.scores


def _with_chances(shown: Records, outlook: Assessment) -> Records:
    rows, back, is_peak = np.nonzero(outlook.expected)
    expected = np.zeros(rows.size, TURN)
    expected["row"], expected["period"] = rows, outlook.ends[rows] - back
    expected["kind"], expected["expected"] = np.where(is_peak, PEAK, TROUGH), True
    turns = sort_turns(concatenate_records(shown, expected))
    open_ = np.flatnonzero(~turns["confirmed"])
    rows, periods, kinds = (turns[name][open_] for name in ("row", "period", "kind"))
    shares = outlook.shares[rows, outlook.ends[rows] - periods, (kinds == PEAK).astype(int)]
    # The futures are too few for more digits, and only a confirmed turn is certain.
    turns["probability"] = 1.0
    turns["probability"][open_] = np.clip(np.nan_to_num(shares, nan=0.5), 0.01, 0.99).round(2)
    return turns
