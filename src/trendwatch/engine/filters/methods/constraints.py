"""Describes the filters that preserve polynomials, so that a method can search them without constraints."""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats


class FilterSpace(NamedTuple):
    """The filters ``identity + basis @ coordinates``, for any coordinates."""

    identity: Floats  # the filter that changes nothing
    basis: Floats  # [offset, coordinate], with orthonormal columns


def preserving_filters(h: int, q: int, degree: int) -> FilterSpace:
    """Return the filters over the offsets −h…q that preserve polynomials up to this degree."""
    offsets = np.arange(-h, q + 1)
    identity = (offsets == 0).astype(float)

    # Legendre's polynomials on [−1, 1] span the same space as the powers, and are far better conditioned.
    scaled_offsets = (2 * offsets + h - q) / (h + q)
    polynomials = np.polynomial.legendre.legvander(scaled_offsets, min(degree, offsets.size - 1))

    # A filter preserves the polynomials if it differs from the identity by a vector orthogonal to them.
    orthonormal = np.linalg.qr(polynomials, "complete").Q
    return FilterSpace(identity, basis=orthonormal[:, polynomials.shape[1] :])
