"""Measures how noisy each series of a panel is, and what its end filters imply.

C is the trend under the symmetric filter θ, I = y − C is the irregular, and θ₀ is the central weight.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch._arrays import Flags, Floats, Ints
from trendwatch.engine.filters.bank import end_filters
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.filters.residuals import Residuals
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.trend.smoother import smooth_in_detail

# Differences between weights that are smaller than this are rounding, and determine no forecast.
_RANK_TOLERANCE = 1e-12


class _NoiseMeasures(NamedTuple):
    """Holds one value of each measure for each series. The fields name the columns of the diagnostics."""

    sigma2: Floats
    ic: Floats
    mcd: Floats
    cv: Floats
    rice_t: Floats


class EndDiagnostics(NamedTuple):
    """Describes the end of each series. Both arrays are [series, h], and NaN where they do not apply."""

    local_ic: Floats  # This is the I/C ratio behind the end filter for each q.
    implicit_forecasts: Floats


def series_diagnostics(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    """Return a row of measures for each series. They are in logarithms under that transform."""
    table = np.empty((len(panel.values), len(_NoiseMeasures._fields)))

    def measure_rows(rows: slice | Ints, y: Floats, flags: Flags, settings: Settings) -> None:
        table[rows] = np.column_stack(_measure_noise(y, flags, settings))

    panel.for_each_length(measure_rows)
    table[list(smoothed.problems)] = np.nan
    measures = dict(zip(_NoiseMeasures._fields, table.T, strict=True))
    return pd.DataFrame({"series": names, "length": smoothed.lengths, **measures}).astype({"mcd": "Int64"})


def end_diagnostics(panel: Panel) -> EndDiagnostics:
    """Return the I/C ratios of each series' end filters, and its implicit forecasts."""
    series_count = len(panel.values)
    local_ic = np.full((series_count, panel.settings.h), np.nan)
    implicit_forecasts = np.full((series_count, panel.settings.h), np.nan)

    def describe_rows(rows: slice | Ints, y: Floats, flags: Flags, settings: Settings) -> None:
        h = settings.h
        panel_rows = np.arange(series_count)[rows]
        result = smooth_in_detail(y, flags, settings, with_endings=True)
        for row, ending in result.endings.items():
            if ending.forecasts is not None:
                implicit_forecasts[panel_rows[row], :h] = ending.forecasts
                continue
            r2 = result.details.r2[row, ending.last_position - np.arange(h)]
            if "ic" in METHODS[settings.method].options:
                # An end filter has r = 2/(R√π), where R is the I/C ratio.
                with np.errstate(divide="ignore"):
                    local_ic[panel_rows[row], :h] = 2 / np.sqrt(np.pi * r2)
            filters = end_filters(ending.bank, r2)
            implicit_forecasts[panel_rows[row], :h] = _solve_implicit_forecasts(ending.cleaned, filters)

    panel.for_each_length(describe_rows)
    panel.undo_transform(implicit_forecasts)
    return EndDiagnostics(local_ic, implicit_forecasts)


def _measure_noise(y: Floats, flags: Flags, settings: Settings) -> _NoiseMeasures:
    fit = Residuals.of(y, flags, settings)
    has_irregular = ~np.isnan(fit.irregular)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # σ̂² is the one of local parametrization, in which an outlier's residual counts.
        has_residual = fit.dof > 0
        residual_squares = np.sum((y - fit.trend) ** 2, axis=1, where=has_residual)
        sigma2 = residual_squares / np.sum(fit.dof, axis=1, where=has_residual)

        ic_by_lag = np.array([_ic_ratio(fit, lag) for lag in range(1, settings.periods_per_year + 1)])

        # The cross-validation score is the mean of (I/(1 − θ₀))².
        leave_one_out_errors = fit.irregular / (1 - fit.centre)
        cv = np.sum(leave_one_out_errors**2, axis=1, where=has_irregular) / has_irregular.sum(axis=1)

        # Rice's T is the mean of I² over 1 − 2θ₀.
        irregular_squares = np.nansum(fit.irregular**2, axis=1)
        rice_t = irregular_squares / np.sum(1 - 2 * fit.centre, axis=1, where=has_irregular)
    mcd = _months_for_cyclical_dominance(ic_by_lag)
    return _NoiseMeasures(sigma2=sigma2, ic=ic_by_lag[0], mcd=mcd, cv=cv, rice_t=rice_t)


def _ic_ratio(fit: Residuals, lag: int) -> Floats:
    """Return mean |ΔI| / mean |ΔC| for each series, for changes over ``lag`` periods."""
    irregular_moves, trend_moves = fit.absolute_changes(lag)
    return np.asarray(irregular_moves.sum(axis=1) / trend_moves.sum(axis=1))


def _months_for_cyclical_dominance(ic_by_lag: Floats) -> Floats:
    """Return the lag from which the I/C ratio [lag − 1, series] stays at or below 1, or NaN without one."""
    # Count back from the longest lag, for as long as the trend dominates.
    dominated_lags = np.cumprod(ic_by_lag[::-1] <= 1, axis=0).sum(axis=0)
    return np.where(dominated_lags > 0, len(ic_by_lag) + 1 - dominated_lags, np.nan)


def _solve_implicit_forecasts(y: Floats, filters: Floats) -> Floats:
    """Return the next h values at which every end filter would agree with θ about the last period.

    ``filters`` has a row for each q = 0…h, over one window that is centred on the last period.
    """
    h = len(filters) - 1
    centre = filters.shape[1] // 2
    differences = filters[:-1] - filters[-1]
    on_past = differences[:, : centre + 1]
    on_future = differences[:, centre + 1 : centre + 1 + h]
    if np.linalg.matrix_rank(on_future, _RANK_TOLERANCE) < h:
        return np.full(h, np.nan)
    # Each row of differences sums to 0, so the level can be set aside, and with it most rounding.
    level = y[-1]
    past = y[-centre - 1 :] - level
    return np.asarray(level + np.linalg.solve(on_future, -on_past @ past))
