"""The filters that preserve polynomials, as a space to search."""

import numpy as np

from trendwatch._arrays import Floats


def preserving(h: int, q: int, degree: int) -> tuple[Floats, Floats]:
    """e and an orthonormal N such that the filters over −h…q that preserve this degree are e + N a."""
    j = np.arange(-h, q + 1)
    polynomials = np.polynomial.legendre.legvander((2 * j + h - q) / (h + q), min(degree, j.size - 1))
    return (j == 0).astype(float), np.linalg.qr(polynomials, "complete")[0][:, polynomials.shape[1] :]
