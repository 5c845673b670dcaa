"""Builds the bank of a method: the filter for each kind of period, designed once and then looked up."""

import math
from functools import lru_cache

import numpy as np

from trendwatch._arrays import Floats
from trendwatch.engine.filters.apply.lookup import Bank, RatioRule
from trendwatch.engine.filters.design import BASE, BEND, COMPONENTS, Design, design_filter
from trendwatch.engine.filters.frequency_response import timeliness_matrix
from trendwatch.engine.filters.kernels import KERNELS
from trendwatch.engine.filters.methods import METHODS
from trendwatch.engine.settings import Settings

# The room for filters that are designed around gaps and interventions: about a thousand of 13 terms.
_SPARE_WEIGHTS = 13_300

# Below this I/C ratio the filters no longer change.
_MIN_IC = 1e-9


def bank_for(settings: Settings) -> Bank:
    """Return a bank for the use of one thread."""
    shared = _shared_bank(settings)
    spare_slots = _SPARE_WEIGHTS // shared.filters.shape[2]
    # An odd number of slots spreads the hashes of the flags better.
    return _with_spare_slots(shared, spare_slots | 1)


def fixed_weights(settings: Settings) -> list[Floats]:
    """Return the filters for q = 0…h at the fixed I/C ratio, each from its first offset to q."""
    bank = _shared_bank(settings)
    design = bank.design
    filters = end_filters(bank, np.full(settings.h, bank.ratio_rule.fixed_r2))
    return [weights[design.first_rows[q] : design.last_rows[q] + 1] for q, weights in enumerate(filters)]


def end_filters(bank: Bank, r2: Floats) -> Floats:
    """Return the weights [q, row] for q = 0…h on the bank's whole window, given r² for q = 0…h − 1."""
    h = r2.size
    with np.errstate(divide="ignore", invalid="ignore"):
        end_shares = np.where(r2 > 0, 1 / (1 + bank.norms[:h] / r2), 0.0)
    shares = np.append(end_shares, 0.0)
    return np.asarray(bank.filters[: h + 1, BASE] + shares[:, None] * bank.filters[: h + 1, BEND])


@lru_cache(maxsize=128)
def _shared_bank(settings: Settings) -> Bank:
    """Return a bank that all threads may read, and that none may apply to data."""
    make_weights = METHODS[settings.method].weights
    return build_bank(settings, make_weights(settings) if make_weights else [])


def build_bank(settings: Settings, weights: list[Floats]) -> Bank:
    """Build the bank of the given filters for q = 0…h, or that of a local polynomial if none are given."""
    design = _make_design(settings, weights)
    kinds, size = design.kappas.shape
    filters = np.zeros((kinds, COMPONENTS, size))
    norms = np.zeros(kinds)
    no_flags = np.zeros(size, np.uint8)
    for kind in range(kinds):
        norms[kind] = design_filter(no_flags, size // 2, kind, design, filters[kind])
    bank = Bank(
        design=design,
        ratio_rule=_make_ratio_rule(settings),
        max_gap=settings.max_gap,
        filters=filters,
        norms=norms,
        spare_kinds=np.empty(0, np.int16),
        spare_flags=np.empty((0, size), np.uint8),
    )
    return _with_spare_slots(bank, 1)


def _with_spare_slots(bank: Bank, count: int) -> Bank:
    """Return a copy of a bank with this many empty spare slots."""
    kinds, size = bank.design.kappas.shape
    filters = np.empty((kinds + count, COMPONENTS, size))
    filters[:kinds] = bank.filters[:kinds]
    norms = np.empty(kinds + count)
    norms[:kinds] = bank.norms[:kinds]
    return bank._replace(
        filters=filters,
        norms=norms,
        spare_kinds=np.full(count, -1, np.int16),
        spare_flags=np.zeros((count, size), np.uint8),
    )


def _make_design(settings: Settings, weights: list[Floats]) -> Design:
    """Lay out the rows, the kernel and any given weights of each kind of period on one window."""
    method = METHODS[settings.method]
    h = settings.h
    kinds = 2 * h + 1
    middle = 2 * h if settings.nearest_neighbours else h
    first_rows = np.zeros(kinds, np.int64)
    last_rows = np.zeros(kinds, np.int64)
    kappas = np.zeros((kinds, 2 * middle + 1))
    given_weights = np.zeros((kinds, 2 * middle + 1))
    for q in range(h + 1):
        # Nearest neighbours keep 2h + 1 terms, by reaching back as far as the later periods fall short.
        half_length = 2 * h - q if settings.nearest_neighbours else h
        offsets = np.arange(-half_length, half_length + 1.0)
        kappa = np.pad(KERNELS[settings.kernel](offsets, half_length), middle - half_length)

        # The start of a series has the filters of its end, mirrored.
        mirrored = 2 * h - q
        first_rows[mirrored] = middle - q
        last_rows[mirrored] = middle + half_length
        kappas[mirrored] = kappa
        first_rows[q] = middle - half_length
        last_rows[q] = middle + q
        kappas[q] = kappa
        if weights:
            given_weights[mirrored, h - q :] = weights[q][::-1]
            given_weights[q, : h + q + 1] = weights[q]

    penalty = np.empty((0, 0))
    if settings.timeliness and not weights:
        penalty = settings.timeliness * timeliness_matrix(middle, settings.passband)
    return Design(
        h=h,
        ends=method.ends,
        first_rows=first_rows,
        last_rows=last_rows,
        kappas=kappas,
        given_weights=given_weights,
        penalty=penalty,
        degree=settings.degree,
        preserved_degree=method.preserved_degree,
        local_degree=settings.local_degree if method.is_local else 0,
        hindsight=settings.hindsight,
    )


def _make_ratio_rule(settings: Settings) -> RatioRule:
    method = METHODS[settings.method]
    return RatioRule(
        is_local=method.is_local,
        # A local method has its own ratio at the end, and must leave the first periods alone.
        is_measured=settings.ic == "auto" and not method.is_local,
        fixed_r2=_r2_from_ic(settings.fixed_ic) if "ic" in method.options else 0.0,
        min_r2=_r2_from_ic(settings.max_ic),
    )


def _r2_from_ic(ic: float) -> float:
    """Return r² for r = 2/(R√π), where R is the I/C ratio."""
    return (2 / max(ic, _MIN_IC)) ** 2 / math.pi
