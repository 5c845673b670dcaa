"""Splits a panel into the trend and the irregular under θ, for the diagnostics and the length rules."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import ROUNDING, Flags, Floats, Ints
from trendwatch.engine.filters.apply.symmetric import fit_panel
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.flags import OUTLIER, SHIFT
from trendwatch.engine.settings import Settings


class AbsoluteChanges(NamedTuple):
    """|ΔI| and |ΔC| as [series, period]. The ratio of their sums is the I/C ratio."""

    irregular: Floats
    trend: Floats


@dataclass(frozen=True)
class Residuals:
    """The fit of the symmetric filter θ, in arrays [series, period] that are NaN where θ does not fit."""

    trend: Floats  # C = θ∗y
    irregular: Floats  # I = y − C, which is also NaN at gaps and outliers
    centre: Floats  # θ₀
    dof: Floats  # 1 − 2θ₀ + Σθ², or 0 at a gap
    segments: Ints  # a number that changes at every level shift, and between parts

    @classmethod
    def of(cls, y: Floats, flags: Flags, settings: Settings) -> "Residuals":
        """Fit the symmetric filter of these settings to a panel."""
        trend = np.full(y.shape, np.nan)
        centre = np.full(y.shape, np.nan)
        dof = np.full(y.shape, np.nan)
        fit_panel(y, flags, bank_for(settings), trend, centre, dof)

        irregular = np.where(flags & OUTLIER, np.nan, y) - trend
        irregular = _drop_rounding(irregular, trend)
        starts_segment = np.isnan(trend) | (flags & SHIFT > 0)
        return cls(trend, irregular, centre, dof, segments=np.cumsum(starts_segment, axis=1))

    def absolute_changes(self, lag: int) -> AbsoluteChanges:
        """Return the changes over ``lag`` periods into each period.

        A change is 0 if it starts or ends at a gap or an outlier, or spans two segments.
        """
        later = np.s_[:, lag:]
        earlier = np.s_[:, :-lag]
        irregular_change = np.abs(self.irregular[later] - self.irregular[earlier])
        trend_change = np.abs(_drop_rounding(self.trend[later] - self.trend[earlier], self.trend[later]))
        is_counted = ~np.isnan(irregular_change) & (self.segments[later] == self.segments[earlier])

        changes = AbsoluteChanges(np.zeros(self.trend.shape), np.zeros(self.trend.shape))
        np.copyto(changes.irregular[later], irregular_change, where=is_counted)
        np.copyto(changes.trend[later], trend_change, where=is_counted)
        return changes


def _drop_rounding(differences: Floats, levels: Floats) -> Floats:
    """Set to 0 the differences that are only rounding, for numbers the size of ``levels``."""
    return np.where(np.abs(differences) <= ROUNDING * np.abs(levels), 0.0, differences)
