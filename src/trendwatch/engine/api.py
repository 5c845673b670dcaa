"""``tw.estimate``, ``tw.replay`` and ``tw.what_if``."""

import warnings
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats, Records
from trendwatch._errors import InputError, TrendwatchWarning
from trendwatch._turns import kind_names, phase_sizes, state_names
from trendwatch.engine.interventions import ignored_interventions
from trendwatch.engine.options import check, resolve
from trendwatch.engine.pandas_adapter import Frame, unwrap
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.diagnostics import end_diagnostics, series_diagnostics
from trendwatch.engine.trend.panel import Panel, Smoothed
from trendwatch.engine.turning_points.assessment import Assessment, assess
from trendwatch.engine.turning_points.what_if import WhatIf, evaluate_scenarios


class Estimate:
    """What ``estimate`` returns. Everything but the trend is computed when first asked for."""

    def __init__(self, frame: Frame, panel: Panel, smoothed: Smoothed) -> None:
        self._frame, self._panel, self._smoothed = frame, panel, smoothed

    @cached_property
    def trend(self) -> Any:
        """The trend-cycle, in the form and units of the data. NaN where there is none."""
        return self._frame.wrap(self._smoothed.trend)

    @cached_property
    def lower(self) -> Any:
        """The lower edge of the 95% band. It shows noise alone: neither bias nor future revisions."""
        return self._frame.wrap(self._bands[0])

    @cached_property
    def upper(self) -> Any:
        """The upper edge of the 95% band."""
        return self._frame.wrap(self._bands[1])

    @cached_property
    def revision_lower(self) -> Any:
        """The lower edge of the interval that holds the final trend 4 times in 5. NaN once that is known."""
        return self._frame.wrap(self._interval[0])

    @cached_property
    def revision_upper(self) -> Any:
        """The upper edge of the revision interval."""
        return self._frame.wrap(self._interval[1])

    @cached_property
    def turning_points(self) -> pd.DataFrame:
        """A row for each turn, shown or expected. See docs/outlook.md.

        The columns are series, period, kind (peak, trough), state (expected, provisional, confirmed),
        probability, is_major, phase_length, phase_size and phase_percent.
        """
        turns = self._assessed[0]
        index, positions = self._frame.index, turns["period"].astype(np.int64)
        sizes, percents = phase_sizes(turns, self._smoothed.trend)
        return pd.DataFrame(
            {
                "series": self._frame.names.to_flat_index()[turns["row"]],
                "period": positions if index is None else index[positions],
                "kind": kind_names(turns),
                "state": state_names(turns),
                "probability": turns["probability"],
                "is_major": turns["is_major"],
                "phase_length": np.where(turns["phase_length"] > 0, turns["phase_length"], np.nan),
                "phase_size": sizes,
                "phase_percent": percents,
            }
        )

    @cached_property
    def problems(self) -> dict[Hashable, str]:
        """Why a series of a panel has no trend, by its name or position."""
        return {self._frame.names[row]: problem for row, problem in self._smoothed.problems.items()}

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """A row for each series: series, length, sigma2, ic, mcd, cv and rice_t. See docs/diagnostics.md."""
        return series_diagnostics(self._unchanged, self._smoothed, self._frame.names.to_flat_index())

    @cached_property
    def local_ic(self) -> Floats:
        """An array ``[..., q]``: the I/C ratio behind the end filter for q = 0…h−1, where it has one."""
        return self._ends[0].reshape(*self._frame.shape, self._panel.settings.h)

    @cached_property
    def implicit_forecasts(self) -> Floats:
        """An array ``[..., h]``: what the end filters assume of the h periods after the last trend value."""
        return self._ends[1].reshape(*self._frame.shape, self._panel.settings.h)

    @cached_property
    def _assessed(self) -> tuple[Records, Assessment]:
        return assess(self._unchanged, self._smoothed)

    @cached_property
    def _interval(self) -> tuple[Floats, Floats]:
        return self._assessed[1].interval(self._panel.timeline.size)

    @cached_property
    def _bands(self) -> tuple[Floats, Floats]:
        return self._unchanged.bands()

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        return end_diagnostics(self._unchanged)

    @property
    def _unchanged(self) -> Panel:
        # The data are not copied, so the caller may have written to them since.
        if not np.array_equal(self._panel.smooth().trend, self._smoothed.trend, equal_nan=True):
            raise InputError("the data or the trend were changed in place; call estimate again")
        return self._panel


def estimate(y: Any, method: str = "lc-local", **options: Any) -> Estimate:
    """Estimate the trend-cycle of seasonally adjusted data.

    Args:
        y: A pandas Series, a DataFrame with one series a column, or an array with time on its last
            axis. NaN is a missing value. A dated index is sorted, and periods it lacks are added.
        method: ``lc`` (Musgrave's, as in X-11), ``ql``, their locally parametrized forms ``lc-local`` and
            ``ql-local`` (Quartier-la-Tente 2024), ``cq``, ``cc``, ``daf``, ``cn``, ``fst``, ``rkhs``,
            ``ats``, ``cascade``, ``cascade-alf``, ``arima``, or ``adaptive``, whose first estimates are
            revised least.
        **options: The settings of docs/configuration.md, such as ``length``, ``kernel``, ``ic``,
            ``transform``, ``outliers`` and ``level_shifts``. Data without dates take positions.

    Raises:
        InputError: For a bad option, or a single series that cannot be estimated. In a panel such a
            series gets NaN, a warning and an entry in ``problems``, and the others go on.
    """
    frame, settings = _prepare(y, method, options)
    panel = Panel.of(frame.values, settings, frame.timeline)
    smoothed = panel.smooth()
    _report(frame, smoothed.problems)
    return Estimate(frame, panel, smoothed)


def replay(y: Any, method: str = "lc-local", **options: Any) -> Floats:
    """Every successive estimate, as if the data had arrived one period at a time and were never revised.

    Takes the arguments of ``estimate``. Returns an array ``[..., t, q]``: the trend of period t from the
    data up to t + q, for q = 0…h. It is NaN where t + q is past the last period, or where the data up to
    there give no trend. A DataFrame's series are on the first axis. Where a rule chooses the length, it
    chooses anew at each date, and h is that of its longest candidate.
    """
    frame, settings = _prepare(y, method, options)
    panel = Panel.of(frame.values, settings, frame.timeline)
    _report(frame, panel.smooth().problems)
    estimates = panel.replay(panel.settings.h + 1)
    return estimates.reshape(*frame.shape, *estimates.shape[1:])


def what_if(y: Any, method: str = "lc-local", *, value: float | None = None, **options: Any) -> WhatIf:
    """What the next value of one series would do to its trend and its turns.

    Takes the arguments of ``estimate``. ``value`` adds a scenario of your own to the low and the high one.
    """
    frame, settings = _prepare(y, method, options)
    if frame.shape:
        raise InputError("what_if takes one series, not a panel")
    return evaluate_scenarios(frame.values[0], settings, frame.timeline, value)


def _prepare(y: object, method: str, options: dict[str, Any]) -> tuple[Frame, Settings]:
    given = check({**options, "method": method})
    frame = unwrap(y, given.get("periods_per_year"))
    settings = resolve({**given, "periods_per_year": frame.timeline.periods_per_year})
    for notice in ignored_interventions(settings, frame.timeline, frame.values, frame.names):
        warnings.warn(notice, TrendwatchWarning, stacklevel=3)
    return frame, settings


def _report(frame: Frame, problems: dict[int, str]) -> None:
    if not problems:
        return
    row, problem = next(iter(problems.items()))
    if not frame.shape:
        raise InputError(
            problem if frame.index is None or frame.names[0] is None else f"{frame.names[0]}: {problem}"
        )
    others = f" and {len(problems) - 1} more" if len(problems) > 1 else ""
    warnings.warn(
        f"no trend for series {frame.names[row]} ({problem}){others}", TrendwatchWarning, stacklevel=3
    )
