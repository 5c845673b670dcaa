"""The filters of Wildi and McElroy. No outside reference has their weights, so these test the criterion."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, linalg, optimize, signal

import trendwatch as tw


def ats_loss(v, q, theta, weights, spectrum):
    """Compute the criterion of a 9-term method by the trapezoid rule and from angles, unlike the engine."""
    total = 0.0
    accuracy, timeliness, smoothness = weights
    passband = (1e-6, np.pi / 6, accuracy, timeliness)
    stopband = (np.pi / 6, np.pi, smoothness, 0)
    for low, high, on_gain, on_phase in (passband, stopband):
        omega = np.linspace(low, high, 600)
        gamma = signal.freqz(v, worN=omega)[1] * np.exp(1j * omega * 4)
        target = signal.freqz(theta, worN=omega)[1] * np.exp(1j * omega * 4)
        gain = 2 * (abs(gamma) - abs(target)) ** 2
        phase = 8 * abs(gamma) * abs(target) * np.sin((np.angle(target) - np.angle(gamma)) / 2) ** 2
        total += integrate.trapezoid((on_gain * gain + on_phase * phase) * spectrum(omega), omega)
    return total


@pytest.mark.parametrize(
    ("weights", "degree", "density"), [((1, 1, 1), 0, "random-walk"), ((0.1, 5, 1), 1, "uniform")]
)
def test_no_search_from_random_starts_beats_ats(weights, degree, density):
    options = dict(zip(("accuracy", "timeliness", "smoothness"), weights, strict=True))
    filters = tw.weights("ats", 9, degree=degree, density=density, **options)
    rng = np.random.default_rng(0)
    assert_allclose(filters[-1], tw.weights("lc", 9)[-1], atol=1e-14)
    spectrum = np.ones_like if density == "uniform" else lambda omega: 1 / (2 - 2 * np.cos(omega))
    for q in (0, 2):
        powers = np.arange(-4, q + 1) ** np.arange(degree + 1)[:, None]
        assert_allclose(powers @ filters[q], np.eye(degree + 1)[0], atol=1e-12)
        free = linalg.null_space(powers)

        def loss(a, q=q, free=free):
            return ats_loss(filters[q] + free @ a, q, filters[-1], weights, spectrum)

        starts = rng.normal(scale=0.5, size=(3, free.shape[1]))
        best = min(optimize.minimize(loss, start).fun for start in starts)
        assert loss(np.zeros(free.shape[1])) == pytest.approx(best, rel=1e-4)


def test_ats_on_the_series_spectrum_revises_less_than_on_a_wrong_one():
    noise = np.random.default_rng(0).normal(size=3000)
    y = noise + 0.02 * noise.cumsum()[::-1]
    fitted = tw.estimate(y, "ats", density="series")
    assumed = tw.estimate(y, "ats", density="random-walk")
    assert_array_equal(fitted.trend[:-6], assumed.trend[:-6])
    assert (fitted.upper - fitted.lower)[-1] < 0.8 * (assumed.upper - assumed.lower)[-1]
