"""Finds what each vintage of a backtest is judged against.

For a real vintage that is its *mature vintage*: the first that ends a year later, linked to its base.
"""

import numpy as np

from trendwatch._arrays import Floats, Ints
from trendwatch._turns import MAX_REDATING
from trendwatch.engine.evaluation.backtest_scores import Truth, depth_for
from trendwatch.engine.revisions.linking import find_links, link_window
from trendwatch.engine.revisions.volatility import last_values
from trendwatch.engine.settings import Settings


class MatureVintages:
    """Collects the truth for each series and date, while the real vintages are estimated in their order."""

    def __init__(self, shape: tuple[int, int], settings: Settings) -> None:
        self._periods_per_year = settings.periods_per_year
        self._periods_ahead = MAX_REDATING + settings.turn_after
        # A long filter needs more than a year to make the trend final.
        self._wait = max(settings.periods_per_year, settings.h)
        self._trends = np.full((*shape, depth_for(settings) + self._periods_ahead), np.nan)
        self._windows = np.full((*shape, settings.periods_per_year), np.nan)
        self._links_to_previous = np.tile([1.0, 0.0], (*shape, 1))
        self._is_waiting = np.zeros(shape, bool)

    def add(self, rows: Ints, dates: Ints, values: Floats, trend: Floats) -> None:
        """Take the first vintages that reach ``dates``. Each is the truth so far of those that wait."""
        positions, earlier = np.nonzero(self._is_waiting[rows])
        cells = (rows[positions], earlier)
        links = find_links(
            self._windows[cells], link_window(values[positions], earlier, self._periods_per_year)
        )
        padded = np.pad(trend, ((0, 0), (0, self._periods_ahead)), constant_values=np.nan)
        ends = earlier + self._periods_ahead
        self._trends[cells] = links.apply(last_values(padded, positions, ends, self._trends.shape[2]))
        self._is_waiting[cells] = dates[positions] < earlier + self._wait

        is_previous = earlier == dates[positions] - 1
        next_cells = (rows[positions][is_previous], earlier[is_previous] + 1)
        self._links_to_previous[next_cells] = np.column_stack(links)[is_previous]

        self._windows[rows, dates] = link_window(values, dates, self._periods_per_year)
        self._is_waiting[rows, dates] = True

    def truth_of(self, row: int) -> Truth:
        return Truth(self._trends[row], self._periods_ahead, self._links_to_previous[row])
