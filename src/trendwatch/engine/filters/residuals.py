"""What the symmetric filter leaves of a panel, period by period, for diagnostics and length rules."""

from dataclasses import dataclass

import numpy as np

from trendwatch._arrays import ROUNDING, Flags, Floats, Ints
from trendwatch.engine.filters import apply
from trendwatch.engine.filters.bank import bank_for
from trendwatch.engine.flags import OUTLIER, SHIFT
from trendwatch.engine.settings import Settings


@dataclass(frozen=True)
class Residuals:
    """Arrays [series, period], NaN where θ does not fit."""

    trend: Floats
    irregular: Floats  # also NaN at gaps and outliers
    centre: Floats  # θ₀
    dof: Floats  # 1 − 2θ₀ + Σθ², or 0 at a gap
    stretches: Ints  # changes at every level shift, and between parts

    @classmethod
    def of(cls, y: Floats, marks: Flags, settings: Settings) -> "Residuals":
        trend, centre, dof = (np.full(y.shape, np.nan) for _ in range(3))
        apply.symmetric(y, marks, bank_for(settings), trend, centre, dof)
        irregular = _unrounded(np.where(marks & OUTLIER, np.nan, y) - trend, trend)
        stretches = np.cumsum(np.isnan(trend) | (marks & SHIFT > 0), axis=1)
        return cls(trend, irregular, centre, dof, stretches)

    def moves(self, lag: int) -> tuple[Floats, Floats]:
        """|ΔI| and |ΔC| over ``lag`` periods into each period, or 0 where a gap or shock is involved."""
        irregular, cycle = np.zeros((2, *self.trend.shape))
        now, then = np.s_[:, lag:], np.s_[:, :-lag]
        change = np.abs(self.irregular[now] - self.irregular[then])
        counts = ~np.isnan(change) & (self.stretches[now] == self.stretches[then])
        irregular[now] = np.where(counts, change, 0.0)
        cycle[now] = np.where(
            counts, np.abs(_unrounded(self.trend[now] - self.trend[then], self.trend[now])), 0
        )
        return irregular, cycle


def _unrounded(differences: Floats, size: Floats) -> Floats:
    return np.where(np.abs(differences) <= ROUNDING * np.abs(size), 0.0, differences)
