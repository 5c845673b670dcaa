"""Chooses the length of the filter from the data: by X-11's rule, cross-validation, Cp or Rice's T."""

import numpy as np

from trendwatch._arrays import Bools, Flags, Floats, Ints
from trendwatch.engine.filters.residuals import Residuals
from trendwatch.engine.flags import SKIPPED
from trendwatch.engine.settings import USUAL_LENGTH, Settings

# A length in use is kept until the I/C ratio is this many times beyond its range, or its score this many
# times the best. A change revises the whole trend, so a near tie must not cause one.
_IC_MARGIN, _SCORE_MARGIN = 1.25, 1.1

# The I/C ratios from which X-11 takes its next length. It triples a quarterly ratio first.
_THRESHOLDS = {12: (1.0, 3.5), 4: (3.5 / 3,)}


def choose_lengths(y: Floats, marks: Flags, settings: Settings, dates: Ints) -> Ints:
    """[series, date]: the length for the data up to each date. ``settings.length`` is that in use, or 0."""
    known = ~np.isnan(y) & (marks & SKIPPED == 0)
    ends = np.maximum.accumulate(np.where(known, np.arange(y.shape[1]), -1), axis=1)[:, dates]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        rule = _by_ic if settings.length_rule == "auto" else _by_score
        lengths, measured = rule(y, marks, settings, ends)
    usual = USUAL_LENGTH[settings.periods_per_year]
    return np.where(measured, lengths, usual if usual in settings.lengths else settings.lengths[0])


def _so_far(terms: Floats | Bools, last: Ints) -> Floats:
    """The sums of the terms up to each last period."""
    sums = np.take_along_axis(np.cumsum(terms, axis=1, dtype=float), np.maximum(last, 0), axis=1)
    return np.where(last < 0, 0.0, sums)


def _by_ic(y: Floats, marks: Flags, settings: Settings, ends: Ints) -> tuple[Ints, Bools]:
    per_year, lengths = settings.periods_per_year, np.array(settings.lengths)
    usual, longest = (
        Settings("cn", per_year, length) for length in (USUAL_LENGTH[per_year], int(lengths[-1]))
    )
    irregular, cycle = (_so_far(terms, ends - usual.h) for terms in Residuals.of(y, marks, usual).moves(1))
    ic, edges = irregular / cycle, np.array([0, *_THRESHOLDS[per_year], np.inf])
    places = np.searchsorted(edges[1:-1], ic, side="right")
    if settings.length:
        held = settings.lengths.index(settings.length)
        places[(edges[held] / _IC_MARGIN <= ic) & (ic <= edges[held + 1] * _IC_MARGIN)] = held
    fits = _so_far(~np.isnan(Residuals.of(y, marks, longest).trend), ends - longest.h) > 0
    return lengths[np.minimum(places, np.where(fits, lengths.size - 1, lengths.size - 2))], ~np.isnan(ic)


def _by_score(y: Floats, marks: Flags, settings: Settings, ends: Ints) -> tuple[Ints, Bools]:
    """All lengths are scored on the same periods: those where the longest fits, and at least a year's."""
    shared = ~np.isnan(Residuals.of(y, marks, settings.at(settings.lengths[-1])).irregular)

    def total(terms: Floats) -> Floats:
        return _so_far(np.where(shared, terms, 0.0), ends - settings.h)

    scores, sigma2 = [], None
    for length in settings.lengths:
        fit = Residuals.of(y, marks, settings.at(length))
        rss = total(fit.irregular**2)
        if settings.length_rule == "cv":
            scores.append(total((fit.irregular / (1 - fit.centre)) ** 2))
        elif settings.length_rule == "rice":
            room = total(1 - 2 * fit.centre)
            scores.append(np.where(room > 0, rss / room, np.inf))
        else:
            # Cp = RSS/σ² − Σ(1 − 2θ₀), on the scale of the other two, with σ² from the shortest filter.
            sigma2 = rss / total(fit.dof) if sigma2 is None else sigma2
            scores.append(rss + 2 * sigma2 * total(fit.centre))
    table = np.where(np.isnan(scores), np.inf, scores)
    best, lengths = table.min(axis=0), np.array(settings.lengths)[table.argmin(axis=0)]
    if settings.length:
        lengths[table[settings.lengths.index(settings.length)] <= _SCORE_MARGIN * best] = settings.length
    enough = total(np.ones(y.shape)) >= settings.periods_per_year
    return lengths, enough & (best > 0) & np.isfinite(best)
