"""Takes the values of one vintage to the base of another, since a change of base is no revision."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats, Ints
from trendwatch.engine.revisions.volatility import last_values

# Two vintages are linked over the year that ends this many years before the earlier one does.
# Ordinary revisions seldom reach back so far.
LINK_YEARS_BACK = 2


class Links(NamedTuple):
    """For each series, the new base's value is taken to the old base as factor × value + shift."""

    factors: Floats
    shifts: Floats

    def apply(self, values: Floats) -> Floats:
        return np.asarray(self.factors[:, None] * values + self.shifts[:, None])


def link_window(values: Floats, ends: Ints, periods_per_year: int) -> Floats:
    """Return each row's values in the year over which a vintage that ends at ``ends`` is linked."""
    window = last_values(values, np.arange(len(values)), ends, (LINK_YEARS_BACK + 1) * periods_per_year)
    return window[:, -periods_per_year:]


def find_links(old: Floats, new: Floats) -> Links:
    """Link two windows by their mean difference, in logarithms where both are positive.

    A series without a shared value in its window is taken to have kept its base.
    """
    is_shared = np.isfinite(old) & np.isfinite(new)
    is_positive = np.asarray(~((old <= 0) | (new <= 0)).any(axis=1))
    with np.errstate(all="ignore"):
        differences = np.where(is_positive[:, None], np.log(old / new), old - new)
    means = differences.sum(axis=1, where=is_shared) / np.maximum(is_shared.sum(axis=1), 1)
    return Links(factors=np.exp(np.where(is_positive, means, 0.0)), shifts=np.where(is_positive, 0.0, means))
