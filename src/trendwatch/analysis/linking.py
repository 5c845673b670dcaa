"""Puts every vintage of a triangle on the newest one's base, since a change of base is no revision."""

from dataclasses import replace

import numpy as np

from trendwatch._arrays import ROUNDING, Floats, Ints, undo_rounding_changes
from trendwatch.engine.revisions.base_changes import base_factors, window_factors
from trendwatch.storage.triangles import Triangle


def find_base_changes(triangle: Triangle) -> Floats:
    """Return for each vintage the factor from the previous one's base to its own.

    They come from the values, because the vintages of the first model did not record them.
    """
    factors = base_factors(triangle.values[:-1], triangle.values[1:], triangle.periods_per_year)
    return np.append(1.0, factors)[: len(triangle.values)]


def on_newest_base(triangle: Triangle) -> Triangle:
    factors = find_base_changes(triangle)
    if (factors == 1).all():
        return triangle
    later_factors = np.append(factors[1:], 1.0)
    scales = np.cumprod(later_factors[::-1])[::-1]
    return replace(triangle, values=_rescale(triangle.values, scales), trend=_rescale(triangle.trend, scales))


def direct_links(published: Triangle, linked: Triangle, first_rows: Ints, later_rows: Ints) -> Floats:
    """Return the factors that link pairs of linked vintages directly, where the base changed between them.

    A chain of links gathers the revisions of every vintage that it passes, and drifts over many years.
    """
    bases = np.cumsum(find_base_changes(published) != 1)
    factors = window_factors(linked.values[first_rows], linked.values[later_rows], linked.periods_per_year)
    is_needed = (bases[first_rows] != bases[later_rows]) & (np.abs(factors) > ROUNDING)
    return np.where(is_needed, np.exp(factors), 1.0)


def _rescale(vintages: Floats, scales: Floats) -> Floats:
    rescaled = vintages * scales[:, None]
    # A value that was only rebased must not seem revised in its last digit.
    for row in reversed(range(len(rescaled) - 1)):
        undo_rounding_changes(rescaled[row + 1], rescaled[row])
    return rescaled
