"""Tabulates how the first estimates of stored series were revised. The engine computes the measures."""

from collections.abc import Sequence
from functools import partial
from numbers import Integral

import pandas as pd

from trendwatch._errors import InputError
from trendwatch.analysis.linking import direct_links, on_newest_base
from trendwatch.analysis.triangles import analyse_each_series
from trendwatch.engine.evaluation.revision_statistics import Measures, measures_by_horizon
from trendwatch.storage.store import Store
from trendwatch.storage.triangles import Triangle

# By periods a year: from the next period to two years later.
_DEFAULT_HORIZONS = {12: (1, 2, 3, 6, 12, 24), 4: (1, 2, 4, 8)}

# A century of months. A longer horizon can only be a mistake.
_LONGEST_HORIZON = 1200


def revision_statistics(
    store: Store,
    name: str | None = None,
    *,
    horizons: Sequence[int] | None = None,
    growth: bool = False,
    linked: bool = False,
) -> pd.DataFrame:
    """Measure and test the revisions of first estimates, for the observations and for the trend.

    Parameters
    ----------
    store : Store
        An open store, from `connect`.
    name : str, optional
        A dataset, as ``"ipi"``, or one series, as ``"ipi/ipi_cz"``. By default, every series in the store.
    horizons : sequence of int, optional
        How many periods after a first estimate to read the later one, each from 1 to 1200. By default
        1, 2, 3, 6, 12 and 24 months, or 1, 2, 4 and 8 quarters. The newest vintage is always compared too.
    growth : bool, default False
        Compare percent changes on the period before, within one vintage, instead of levels.
    linked : bool, default False
        First put every vintage on the base of the newest, so that a change of base is no revision.

    Returns
    -------
    pandas.DataFrame
        A row for each series, measure and horizon that has a pair of estimates. With P for a period's
        first estimate, L for its later one and R = L - P, the columns are:

        dataset, series
            The series.
        measure
            ``"observation"`` or ``"trend"``.
        horizon
            The number of periods as text, or ``"latest"`` for the newest vintage.
        n
            The number of pairs.
        mean, mean_absolute, root_mean_square
            The mean of R, the mean of ``abs(R)``, and rms(R).
        relative_mean_absolute
            ``sum(abs(R)) / sum(abs(L))``.
        same_direction
            The share of periods that rise, fall or stay in both vintages alike.
        theil_u1
            ``rms(R) / (rms(P) + rms(L))``, from 0 to 1.
        theil_u2
            ``rms(R) / rms(L[t] - L[t-1])``. Below 1, the first estimate beats a forecast of no change.
        bias_t, bias_p
            The test that R has mean 0.
        news_slope, news_p
            The regression of R on P. A small p says that revisions were predictable, so not pure news.
        noise_slope, noise_p
            The regression of R on L. A small p says that revisions were not pure noise.
        lags
            The lags in the standard errors of the tests, ``floor(4 * (n / 100) ** (2 / 9))``.

        If the store holds no series, the frame has no columns.

    Raises
    ------
    InputError
        If the store has no such dataset or series, or a horizon is not a whole number from 1 to 1200.

    See Also
    --------
    split_revisions : The causes of each revision of the trend.

    Notes
    -----
    A pair counts at horizon h only if some vintage ends exactly h periods after the one with the first
    estimate. Of the periods in a series' first vintage, only the last is a first estimate. The statistics
    leave out retracted vintages, and any vintage replaced by a correction with the same release time.

    The tests are two-sided, and are NaN with fewer than 5 pairs. They use Student's t with Newey and
    West's standard errors, corrected for the size of the sample.

    Examples
    --------
    After ``trendwatch demo demo``, whose observations are never revised. New months still revise the trend:

    >>> import trendwatch as tw
    >>> with tw.connect("demo/trendwatch.db") as store:
    ...     table = tw.revision_statistics(store, "employment/nonfarm", horizons=[1, 6])
    >>> table[["measure", "horizon", "n", "mean_absolute", "same_direction"]].round(2)
           measure horizon    n  mean_absolute  same_direction
    0  observation       1  119           0.00            1.00
    1  observation       6  114           0.00            1.00
    2  observation  latest  119           0.00            1.00
    3        trend       1  107          49.06            0.95
    4        trend       6  102          70.93            0.93
    5        trend  latest  107          69.16            0.93
    """
    if horizons and not all(_is_valid_horizon(horizon) for horizon in horizons):
        raise InputError(
            f"horizons must be whole numbers of periods, from 1 to {_LONGEST_HORIZON}, not {horizons!r}"
        )
    return analyse_each_series(
        store, name, partial(statistics_of, horizons=horizons, growth=growth, linked=linked)
    )


def statistics_of(
    triangle: Triangle, horizons: Sequence[int] | None, *, growth: bool, linked: bool
) -> pd.DataFrame:
    """Return the revision statistics of one series, with a row for each measure and horizon."""
    triangle = triangle.without_corrected()
    link = None
    if linked:
        published = triangle
        triangle = on_newest_base(published)
        link = partial(direct_links, published, triangle)
    last_columns = triangle.last_columns()
    horizons = horizons or _DEFAULT_HORIZONS[triangle.periods_per_year]
    rows = []
    for measure, estimates in (("observation", triangle.values), ("trend", triangle.trend)):
        for horizon, statistics in measures_by_horizon(estimates, last_columns, horizons, growth, link):
            rows.append((measure, horizon, *statistics))
    frame = pd.DataFrame(rows, columns=["measure", "horizon", *Measures._fields])
    # Without rows, pandas could not infer the columns' types.
    return frame.astype(Measures.__annotations__)


def _is_valid_horizon(horizon: int) -> bool:
    return isinstance(horizon, Integral) and 0 < horizon <= _LONGEST_HORIZON
