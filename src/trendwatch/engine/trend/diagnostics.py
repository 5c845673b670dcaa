"""What a panel's series are like under their filters, and what their end filters imply."""

import numpy as np
import pandas as pd

from trendwatch._arrays import Flags, Floats, Ints
from trendwatch.engine.filters.bank import end_filters
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.filters.residuals import Residuals
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.trend.smoother import smooth_in_detail

_MEASURES = ("sigma2", "ic", "mcd", "cv", "rice_t")


def series_diagnostics(panel: Panel, smoothed: Smoothed, names: "pd.Index") -> pd.DataFrame:
    """A row for each series, in logarithms under that transform."""
    table = np.empty((len(panel.values), len(_MEASURES)))

    def work(rows: slice | Ints, y: Floats, marks: Flags, settings: Settings) -> None:
        fit = Residuals.of(y, marks, settings)
        seen = ~np.isnan(fit.irregular)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            # σ̂² is the one of local parametrization, in which an outlier's residual counts.
            counted = fit.dof > 0
            sigma2 = np.sum((y - fit.trend) ** 2, axis=1, where=counted) / np.sum(
                fit.dof, axis=1, where=counted
            )
            lags = range(1, settings.periods_per_year + 1)
            ratios = np.array([np.divide(*np.sum(fit.moves(lag), axis=2)) for lag in lags])
            cv = np.sum((fit.irregular / (1 - fit.centre)) ** 2, axis=1, where=seen) / seen.sum(axis=1)
            rice_t = np.nansum(fit.irregular**2, axis=1) / np.sum(1 - 2 * fit.centre, axis=1, where=seen)
        dominated = np.cumprod(ratios[::-1] <= 1, axis=0).sum(axis=0)
        mcd = np.where(dominated, len(lags) + 1 - dominated, np.nan)
        table[rows] = np.column_stack([sigma2, ratios[0], mcd, cv, rice_t])

    panel.by_blocks(work)
    table[list(smoothed.problems)] = np.nan
    columns = {"series": names, "length": smoothed.lengths, **dict(zip(_MEASURES, table.T, strict=True))}
    return pd.DataFrame(columns).astype({"mcd": "Int64"})


def end_diagnostics(panel: Panel) -> tuple[Floats, Floats]:
    """The I/C ratio of the end filter for each q, and the implicit forecasts. Both are [series, h]."""
    ratios, forecasts = np.full((2, len(panel.values), panel.settings.h), np.nan)

    def work(rows: slice | Ints, y: Floats, marks: Flags, settings: Settings) -> None:
        h, positions = settings.h, np.arange(len(ratios))[rows]
        _, _, details, endings = smooth_in_detail(y, marks, settings, endings=True)
        for row, (last, cleaned, bank, own) in endings.items():
            r2 = details.r2[row, last - np.arange(h)]
            if own is None and "ic" in METHODS[settings.method].options:
                with np.errstate(divide="ignore"):
                    ratios[positions[row], :h] = 2 / np.sqrt(np.pi * r2)
            forecasts[positions[row], :h] = _implicit(cleaned, end_filters(bank, r2)) if own is None else own

    panel.by_blocks(work)
    panel.to_units(forecasts)
    return ratios, forecasts


def _implicit(y: Floats, filters: Floats) -> Floats:
    """The next h values at which every end filter would agree with θ about the last period."""
    h, reach = len(filters) - 1, filters.shape[1] // 2
    gaps = filters[:-1] - filters[-1]
    ahead = gaps[:, reach + 1 : reach + 1 + h]
    if np.linalg.matrix_rank(ahead, 1e-12) < h:
        return np.full(h, np.nan)
    # Each row of gaps sums to 0, so the level can be set aside, and with it most rounding.
    return np.asarray(y[-1] + np.linalg.solve(ahead, -gaps[:, : reach + 1] @ (y[-reach - 1 :] - y[-1])))
