"""The filters of a method away from gaps and shocks: designed once, then looked up by the kernels."""

import math
from functools import lru_cache

import numpy as np

from trendwatch._arrays import Floats
from trendwatch.engine.filters.apply import Bank, Rule
from trendwatch.engine.filters.design import BASE, BEND, Design, design_filter
from trendwatch.engine.filters.frequency_response import timeliness_matrix
from trendwatch.engine.filters.kernels import KERNELS
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.settings import Settings

# Room for the filters that are designed around gaps and shocks: about a thousand of 13 terms.
_SPARE_WEIGHTS = 13_300


def _r2(ic: float) -> float:
    """r² for r = 2/(R√π). Below an I/C ratio of 1e-9 the filters no longer change."""
    return (2 / max(ic, 1e-9)) ** 2 / math.pi


def bank_for(settings: Settings) -> Bank:
    """A bank for one thread's use."""
    bank = _cached(settings)
    kinds, size = len(bank.design.spans), bank.filters.shape[2]
    spares = _SPARE_WEIGHTS // size | 1
    filters, norms = np.empty((kinds + spares, 3, size)), np.empty(kinds + spares)
    filters[:kinds], norms[:kinds] = bank.filters[:kinds], bank.norms[:kinds]
    return bank._replace(filters=filters, norms=norms, patterns=np.full((spares, 1 + size), -1, np.int16))


@lru_cache(maxsize=128)
def _cached(settings: Settings) -> Bank:
    weights = METHODS[settings.method].weights
    return designed(settings, weights(settings) if weights else [])


def designed(settings: Settings, weights: list[Floats]) -> Bank:
    """The bank of a local polynomial, or of these filters for q = 0…h."""
    h, method = settings.h, METHODS[settings.method]
    reach = 2 * h if settings.nearest_neighbours else h
    spans, (kappas, given) = np.zeros((2 * h + 1, 2), np.int64), np.zeros((2, 2 * h + 1, 2 * reach + 1))
    for q in range(h + 1):
        half = 2 * h - q if settings.nearest_neighbours else h
        spans[q], spans[2 * h - q] = (reach - half, reach + q), (reach - q, reach + half)
        kappa = KERNELS[settings.kernel](np.arange(-half, half + 1.0), half)
        kappas[q] = kappas[2 * h - q] = np.pad(kappa, reach - half)
        if weights:
            given[2 * h - q, h - q :], given[q, : h + q + 1] = weights[q][::-1], weights[q]
    penalty = np.empty((0, 0))
    if settings.timeliness and not weights:
        penalty = settings.timeliness * timeliness_matrix(reach, settings.passband)
    local_degree = settings.local_degree if method.local else 0
    degrees = settings.degree, method.preserved_degree, local_degree
    design = Design(method.ends, spans, kappas, given, penalty, *degrees, settings.hindsight)

    filters, norms = np.zeros((2 * h + 2, 3, 2 * reach + 1)), np.zeros(2 * h + 2)
    patterns = np.full((1, 2 * reach + 2), -1, np.int16)
    no_shocks = np.zeros(2 * reach + 1, np.uint8)
    for k in range(2 * h + 1):
        norms[k] = design_filter(no_shocks, reach, k, design, filters[k])
    r2 = _r2(settings.fixed_ic) if "ic" in method.options else 0.0
    # A local method has a ratio of its own at the end, and must leave the first periods alone.
    rule = Rule(method.local, settings.ic == "auto" and not method.local, r2, _r2(settings.max_ic))
    return Bank(design, rule, filters, norms, patterns, settings.max_gap)


def end_filters(bank: Bank, r2: Floats) -> Floats:
    """The weights for q = 0…h on the bank's whole window, with these r² for q = 0…h−1."""
    h = r2.size
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.append(np.where(r2 > 0, 1 / (1 + bank.norms[:h] / r2), 0.0), 0.0)
    return np.asarray(bank.filters[: h + 1, BASE] + shares[:, None] * bank.filters[: h + 1, BEND])


def fixed_weights(settings: Settings) -> list[Floats]:
    """v_q from its first offset to q, for q = 0…h, at the fixed I/C ratio."""
    bank = _cached(settings)
    filters = end_filters(bank, np.full(settings.h, bank.rule.r2))
    return [v[lo : hi + 1] for v, (lo, hi) in zip(filters, bank.design.spans, strict=False)]
