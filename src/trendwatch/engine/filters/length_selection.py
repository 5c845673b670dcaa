"""Chooses the length of the filter from the data: by X-11's rule, cross-validation, Cp or Rice's T."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Flags, Floats, Ints
from trendwatch.engine.filters.residuals import Residuals
from trendwatch.engine.flags import SKIPPED
from trendwatch.engine.settings import USUAL_LENGTH, Settings

# A change of length revises the whole trend, so a near tie must not cause one. The length in use is kept
# until the I/C ratio is this many times beyond its range,
_IC_MARGIN = 1.25
# or until its score is this many times the best.
_SCORE_MARGIN = 1.1

# The I/C ratios from which X-11 takes its next length, by periods a year. It triples a quarterly ratio first.
_IC_THRESHOLDS = {12: (1.0, 3.5), 4: (3.5 / 3,)}


class _Choice(NamedTuple):
    """What a rule chooses, as [series, date]."""

    lengths: Ints
    is_valid: Bools  # False where the data are too few or too regular for the rule to decide


def choose_lengths(y: Floats, flags: Flags, settings: Settings, dates: Ints) -> Ints:
    """Return the length for the data up to each of the positions ``dates``, as [series, date].

    ``settings.length`` is the length in use, or 0 if there is none yet.
    """
    has_value = ~np.isnan(y) & (flags & SKIPPED == 0)
    positions = np.where(has_value, np.arange(y.shape[1]), -1)
    last_values = np.maximum.accumulate(positions, axis=1)[:, dates]

    choose = _choose_by_ic if settings.length_rule == "auto" else _choose_by_score
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        choice = choose(y, flags, settings, last_values)

    usual_length = USUAL_LENGTH[settings.periods_per_year]
    fallback = usual_length if usual_length in settings.lengths else settings.lengths[0]
    return np.where(choice.is_valid, choice.lengths, fallback)


def _choose_by_ic(y: Floats, flags: Flags, settings: Settings, last_values: Ints) -> _Choice:
    """Apply X-11's rule: the higher the I/C ratio under the usual length, the longer the filter."""
    lengths = np.array(settings.lengths)
    usual = _henderson(settings, USUAL_LENGTH[settings.periods_per_year])
    ic = _measure_ic(y, flags, usual, last_values)

    # Length number k serves the ratios from edges[k] to edges[k + 1].
    thresholds = _IC_THRESHOLDS[settings.periods_per_year]
    edges = np.array([0, *thresholds, np.inf])
    chosen = np.searchsorted(thresholds, ic, side="right")
    if settings.length:
        in_use = settings.lengths.index(settings.length)
        is_near_its_range = (edges[in_use] / _IC_MARGIN <= ic) & (ic <= edges[in_use + 1] * _IC_MARGIN)
        chosen[is_near_its_range] = in_use

    # A series that is too short for the longest filter gets the next longest.
    longest = _henderson(settings, settings.lengths[-1])
    has_trend = ~np.isnan(Residuals.of(y, flags, longest).trend)
    longest_fits = _sum_until(has_trend, last_values - longest.h) > 0
    highest_allowed = np.where(longest_fits, lengths.size - 1, lengths.size - 2)
    return _Choice(lengths[np.minimum(chosen, highest_allowed)], is_valid=~np.isnan(ic))


def _henderson(settings: Settings, length: int) -> Settings:
    """Return the settings of Henderson's filter, which X-11's rule uses whatever the method."""
    return Settings(method="cn", periods_per_year=settings.periods_per_year, length=length)


def _measure_ic(y: Floats, flags: Flags, settings: Settings, last_values: Ints) -> Floats:
    changes = Residuals.of(y, flags, settings).absolute_changes(1)
    last_fitted = last_values - settings.h
    return _sum_until(changes.irregular, last_fitted) / _sum_until(changes.trend, last_fitted)


def _choose_by_score(y: Floats, flags: Flags, settings: Settings, last_values: Ints) -> _Choice:
    """Choose the length with the least score.

    All lengths are scored on the same periods, those where the longest fits. There must be a year of them.
    """
    longest = settings.with_length(settings.lengths[-1])
    is_scored = ~np.isnan(Residuals.of(y, flags, longest).irregular)

    def total(terms: Floats) -> Floats:
        return _sum_until(np.where(is_scored, terms, 0.0), last_values - longest.h)

    fits = (Residuals.of(y, flags, settings.with_length(length)) for length in settings.lengths)
    score = _SCORES[str(settings.length_rule)]
    scores = np.array(list(score(fits, total)))
    scores[np.isnan(scores)] = np.inf

    best_score = scores.min(axis=0)
    lengths = np.array(settings.lengths)[scores.argmin(axis=0)]
    if settings.length:
        score_in_use = scores[settings.lengths.index(settings.length)]
        lengths[score_in_use <= _SCORE_MARGIN * best_score] = settings.length

    has_a_year = total(np.ones(y.shape)) >= settings.periods_per_year
    return _Choice(lengths, is_valid=has_a_year & (best_score > 0) & np.isfinite(best_score))


# Sums terms [series, period] over the scored periods up to each date.
_Total = Callable[[Floats], Floats]


def _cross_validation(fits: Iterator[Residuals], total: _Total) -> Iterator[Floats]:
    for fit in fits:
        yield total((fit.irregular / (1 - fit.centre)) ** 2)


def _rice_t(fits: Iterator[Residuals], total: _Total) -> Iterator[Floats]:
    for fit in fits:
        denominator = total(1 - 2 * fit.centre)
        yield np.where(denominator > 0, total(fit.irregular**2) / denominator, np.inf)


def _mallows_cp(fits: Iterator[Residuals], total: _Total) -> Iterator[Floats]:
    """Yield Cp = RSS/σ² − Σ(1 − 2θ₀) on the scale of the other scores, with σ² from the shortest filter."""
    sigma2 = None
    for fit in fits:
        rss = total(fit.irregular**2)
        if sigma2 is None:
            sigma2 = rss / total(fit.dof)
        yield rss + 2 * sigma2 * total(fit.centre)


# Each yields a score [series, date] for each fit, from the shortest filter to the longest.
_SCORES = {"cv": _cross_validation, "rice": _rice_t, "cp": _mallows_cp}


def _sum_until(terms: Floats | Bools, last: Ints) -> Floats:
    """Sum the terms up to each position ``last[series, date]``. A negative position gives 0."""
    running_sums = np.cumsum(terms, axis=1, dtype=float)
    sums = np.take_along_axis(running_sums, np.maximum(last, 0), axis=1)
    return np.where(last < 0, 0.0, sums)
