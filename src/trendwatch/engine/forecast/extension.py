"""A part's final trend as it will be if the series goes on as forecast."""

import numpy as np

from trendwatch._arrays import Flags, Floats, Ints
from trendwatch.engine.filters import apply
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.forecast.ar_model import LONGEST_LAG, Forecasts, Model, forecast
from trendwatch.engine.settings import Settings

# Tuned on every other series of FRED-MD and INSEE, and of FRED-QD.
_MONTHLY = Model(
    periods_per_year=12,
    prior=(0.0, 0.0, 0.2, -0.2, -0.12),
    firmness=(2.0, 60.0, 6.0, 60.0, 60.0),
    memory=0.99,
    drift_memory=0.995,
    average_memory=0.85,
    fast_memory=0.92,
    slow_memory=0.97,
    clip=3.0,
    fade=0.1,
    fade_memory=0.8,
    spread=(0.62, 0.62, 0.23),
    alarm_memory=0.7,
    newness=4.0,
)
_QUARTERLY = Model(
    periods_per_year=4,
    prior=(0.3, -0.1, 0.5, 0.0, -0.07),
    firmness=(12.0, 90.0, 10.0, 20.0, 40.0),
    memory=0.98,
    drift_memory=0.995,
    average_memory=0.6,
    fast_memory=0.92,
    slow_memory=0.94,
    clip=4.5,
    fade=0.1,
    fade_memory=0.7,
    spread=(0.55, 0.62, 0.5),
    alarm_memory=0.2,
    newness=5.0,
)
MODELS = {12: _MONTHLY, 4: _QUARTERLY}


def find_origins(y: Floats, marks: Flags, settings: Settings, since: Ints | int) -> Ints:
    """Rows of series, start of the part and period, for each period at which a vintage with a trend ends.

    Before column ``since``, only the ends of parts count.
    """
    starts = np.empty(y.shape, np.int32)
    apply.starts(y, marks, settings.h, settings.max_gap, np.zeros(len(y), np.int64) + since, starts)
    rows, periods = np.divmod(np.flatnonzero(starts >= 0), max(y.shape[1], 1))
    return np.column_stack([rows, starts[rows, periods], periods])


def forecasts_at(y: Floats, marks: Flags, settings: Settings, origins: Ints, ahead: int) -> Forecasts:
    size = len(origins)
    means, responses = np.empty((size, ahead)), np.empty((size, ahead + LONGEST_LAG))
    found = Forecasts(means, responses, np.empty(size, np.int64), *np.empty((3, size)))
    forecast(y, marks, origins, min(2 * settings.h, 12), MODELS[settings.periods_per_year], found)
    return found


def final_paths(
    y: Floats, marks: Flags, settings: Settings, origins: Ints, means: Floats, back: int
) -> Floats:
    """θ on each origin's part and forecasts, for its last ``back`` periods and as far beyond as θ fits."""
    h, (rows, starts, ends) = settings.h, origins.T[:, :, None]
    lead = h + settings.max_gap
    columns = ends + np.arange(1 - back - lead, 1)
    outside, columns = columns < starts, np.maximum(columns, 0)
    extended = np.hstack([np.where(outside, np.nan, y[rows, columns]), means])
    own_marks = np.pad(marks[rows % len(marks), columns], ((0, 0), (0, means.shape[1])))
    extended.flags.writeable = False
    trend, report = np.empty(extended.shape), np.empty((len(origins), 3), np.int64)
    apply.smooth(extended, own_marks, bank_for(settings), trend, report, apply.NO_DETAILS)
    return np.ascontiguousarray(trend[:, lead:-h])


def extend_ends(y: Floats, marks: Flags, settings: Settings, trend: Floats) -> None:
    """Replace the last h estimates of each part by those of the method ``adaptive``."""
    origins = find_origins(y, marks, settings, y.shape[1])
    cells = origins[:, :1], origins[:, 2:] - np.arange(settings.h)
    _replace(trend, cells, _ends(y, marks, settings, origins))


def extend_replay(y: Floats, marks: Flags, settings: Settings, estimates: Floats) -> None:
    """As ``extend_ends``, in every vintage of ``estimates[series, t, q]``."""
    origins = find_origins(y, marks, settings, 0)
    ends, (rows, starts, periods), depth = _ends(y, marks, settings, origins), origins.T, estimates.shape[2]
    # A vintage stands until the next value of its part, and a part's last one for good.
    goes_on = np.append((rows[1:] == rows[:-1]) & (starts[1:] == starts[:-1]), False)[: rows.size]
    standing = np.where(goes_on, np.roll(periods, -1), y.shape[1]) - periods
    for age in range(depth):
        own, q = np.flatnonzero(standing > age), np.arange(min(settings.h, depth - age))
        _replace(estimates, (rows[own, None], periods[own, None] - q, q + age), ends[own, : q.size])


def _ends(y: Floats, marks: Flags, settings: Settings, origins: Ints) -> Floats:
    means = forecasts_at(y, marks, settings, origins, settings.h).means
    return final_paths(y, marks, settings, origins, means, settings.h)[:, ::-1]


def _replace(target: Floats, cells: tuple[Ints, ...], values: Floats) -> None:
    """A period without a trend stays so."""
    target[cells] = np.where(np.isnan(old := target[cells]) | np.isnan(values), old, values)
