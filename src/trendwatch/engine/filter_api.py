"""``tw.weights``, ``tw.response`` and ``tw.criteria``: the filters of a fixed method, without data."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.bank import fixed_weights
from trendwatch.engine.filters.frequency_response import gain_and_phase
from trendwatch.engine.filters.methods import METHODS, rkhs
from trendwatch.engine.filters.quality_criteria import quality_criteria
from trendwatch.engine.options import FilterOptions, check_options, resolve_settings
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.smoother import is_fitted

# ``criteria`` takes these options for any method, since the criteria themselves depend on them.
_CRITERIA_OPTIONS = ("passband", "density")

# From 0 to π in steps of half a degree.
_DEFAULT_FREQUENCY_COUNT = 361


def weights(method: str = "lc", length: int | None = None, **options: Unpack[FilterOptions]) -> list[Floats]:
    """Return the weights of a method's end filters and of its symmetric filter.

    A symmetric filter of 2h + 1 terms needs h periods on each side. A period that has only q < h later ones
    gets an end filter instead.

    Parameters
    ----------
    method : str, default "lc"
        A method whose weights do not depend on the data:

        - "lc", "ql", "cq": a local polynomial whose end filters are closest to the symmetric filter and
          preserve constants, lines or parabolas [1]_. "lc" gives Henderson's and Musgrave's filters of X-11.
        - "cc": like "lc", with no allowance for a slope.
        - "daf": the local polynomial, fitted anew to the known periods.
        - "cn": the symmetric filter, cut off and rescaled to sum to 1.
        - "fst": the least weighted sum of fidelity, smoothness and timeliness [2]_.
        - "ats": the least weighted errors of gain and phase against the symmetric filter [2]_.
        - "rkhs": one reproducing kernel, with a bandwidth for each q [3]_.
        - "cascade", "cascade-alf": the published 13-term cascade filter, with cut and rescaled ends or with
          its authors' own.
    length : int, optional
        The odd number of terms, 2h + 1. The default is 13, or 5 if `periods_per_year` is 4.
    **options
        The options below, which `estimate` takes too. The first six methods are the local polynomials.
    periods_per_year : {12, 4}, default 12
        The frequency of the data, which sets the defaults of `length`, `ic` and `passband`.
    kernel : str, default "henderson"
        For the local polynomials and "ats": "henderson", "uniform", "triangular", "epanechnikov", "biweight",
        "triweight", "tricube", "gaussian" or "trapezoidal". For "rkhs": "biweight" (its default), "triweight"
        or "henderson".
    degree : int, default 3
        The degree of the polynomials that the symmetric filter preserves. For "fst" (default 2) and "ats"
        (default 0), the degree that the end filters preserve.
    ic : float, optional
        For "lc", "ql" and "cq": the I/C ratio, of the irregular's movements to the trend's. A higher ratio
        gives smoother ends that lag more. The default is X-11's for the length, which is 3.5 for 13 terms.
    nearest_neighbours : bool, default False
        For the local polynomials: whether an end filter reaches further back, so as to keep 2h + 1 terms.
    timeliness : float, default 0
        For "lc", "ql", "cq", "cc", "fst" and "ats" (default 1): the weight on phase shift in the passband.
    fidelity : float, default 0
        For "fst": the weight on the noise that is let through.
    smoothness : float, default 1
        For "fst": the weight on roughness. For "ats": the weight on the error of gain above the passband.
    accuracy : float, default 1
        For "ats": the weight on the error of gain in the passband.
    passband : float, optional
        The highest frequency of the trend-cycle, in radians a period. The default is that of a year's cycle.
    density : {"uniform", "random-walk"}, optional
        The spectral density that weights the errors of "rkhs" (default "uniform") and "ats" ("random-walk").
    criterion : {"frequencyresponse", "gain", "timeliness"}, default "frequencyresponse"
        For "rkhs": what the bandwidth of each end filter minimises.
    bandwidths : sequence of float, optional
        For "rkhs": the bandwidths for q = 0…h − 1, in place of a search.
    max_ic, local_degree : float, int
        The local polynomials accept these without effect. They tune "lc-local" and "ql-local" in `estimate`.

    Returns
    -------
    list of numpy.ndarray
        h + 1 filters. Item q holds the weights for the offsets −h…q, oldest first, so the last item is the
        symmetric filter. With `nearest_neighbours`, item q has the offsets q − 2h…q.

    Raises
    ------
    InputError
        If an option is unknown, is out of range or has no meaning for the method, or if the weights would
        depend on the data, as with "lc-local", "arima" or ``ic="auto"``.

    See Also
    --------
    response : The gain and phase shift of these filters.
    criteria : Their quality criteria.

    Notes
    -----
    The first h periods of a series get the same end filters, mirrored.

    References
    ----------
    .. [1] A. Quartier-la-Tente, "Improving Real-Time Trend Estimates Using Local Parametrization of
           Polynomial Regression Filters", Journal of Official Statistics 40(4), 2024.
    .. [2] A. Quartier-la-Tente, "Real-time detection of turning points with linear filters", 2020.
    .. [3] E. B. Dagum and S. Bianconcini, "Reducing revisions in real time trend-cycle estimation".

    Examples
    --------
    Henderson's 13-term filter, and Musgrave's filter for the last period:

    >>> import trendwatch as tw
    >>> filters = tw.weights("lc", 13)
    >>> filters[-1].round(3).tolist()
    [-0.019, -0.028, 0.0, 0.065, 0.147, 0.214, 0.24, 0.214, 0.147, 0.065, 0.0, -0.028, -0.019]
    >>> filters[0].round(3).tolist()
    [-0.092, -0.058, 0.012, 0.12, 0.244, 0.353, 0.421]
    """
    return fixed_weights(_fixed_settings(method, length, options))


def response(
    method: str = "lc",
    length: int | None = None,
    *,
    frequencies: Sequence[float] | Floats | None = None,
    **options: Unpack[FilterOptions],
) -> pd.DataFrame:
    """Return the gain and the phase shift of each of a method's filters.

    Parameters
    ----------
    method : str, default "lc"
        A method whose weights do not depend on the data: "lc", "ql", "cq", "cc", "daf", "cn", "fst", "ats",
        "rkhs", "cascade" or "cascade-alf".
    length : int, optional
        The odd number of terms, 2h + 1. The default is 13, or 5 if `periods_per_year` is 4.
    frequencies : sequence of float, optional
        In radians a period, so that a cycle of p periods has the frequency 2π/p. The default is from 0 to π
        in 360 steps.
    **options
        The options that shape the filters, each as `weights` describes it: `periods_per_year`, `kernel`,
        `degree`, `ic`, `nearest_neighbours`, `timeliness`, `fidelity`, `smoothness`, `accuracy`, `passband`,
        `density`, `criterion` and `bandwidths`.

    Returns
    -------
    pandas.DataFrame
        A row for each filter and frequency, with the columns:

        - ``q``: the number of later periods that the filter reads. The symmetric filter has q = h.
        - ``frequency``.
        - ``gain``: the factor by which the filter multiplies the amplitude of a cycle.
        - ``phase_shift``: the number of periods by which it delays the cycle.

    Raises
    ------
    InputError
        If the frequencies are not numbers, an option is invalid, or the weights would depend on the data.

    See Also
    --------
    weights : The filters themselves.

    Notes
    -----
    A filter v has the transfer function Γ(ω) = Σv_j·exp(−iωj). The gain is its modulus, and the phase shift
    is its phase over ω. A reversal of sign counts as no delay, so a symmetric filter has no phase shift.

    References
    ----------
    .. [1] A. Quartier-la-Tente, "Improving Real-Time Trend Estimates Using Local Parametrization of
           Polynomial Regression Filters", Journal of Official Statistics 40(4), 2024, section 2.1.

    Examples
    --------
    Musgrave's filter for the last month amplifies a three-year cycle a little, and delays it by half a month:

    >>> import math
    >>> import trendwatch as tw
    >>> table = tw.response("lc", frequencies=[2 * math.pi / 36])
    >>> table.head(2).round(2)
       q  frequency  gain  phase_shift
    0  0       0.17  1.03         0.49
    1  1       0.17  1.01         0.17
    """
    omega = _parse_frequencies(frequencies)
    tables = []
    for q, filter_weights in enumerate(weights(method, length, **options)):
        gain, phase_shift = gain_and_phase(filter_weights, q, omega)
        tables.append(pd.DataFrame({"q": q, "frequency": omega, "gain": gain, "phase_shift": phase_shift}))
    return pd.concat(tables, ignore_index=True)


def criteria(
    method: str = "lc",
    length: int | None = None,
    *,
    target: Sequence[float] | Floats | None = None,
    **options: Unpack[FilterOptions],
) -> pd.DataFrame:
    """Return ten quality criteria for each of a method's filters.

    Parameters
    ----------
    method : str, default "lc"
        A method whose weights do not depend on the data: "lc", "ql", "cq", "cc", "daf", "cn", "fst", "ats",
        "rkhs", "cascade" or "cascade-alf".
    length : int, optional
        The odd number of terms, 2h + 1. The default is 13, or 5 if `periods_per_year` is 4.
    target : sequence of float, optional
        The weights of the symmetric filter against which revisions are measured. The default is the method's.
    **options
        The two options below, and those that shape the filters, each as `weights` describes it:
        `periods_per_year`, `kernel`, `degree`, `ic`, `nearest_neighbours`, `timeliness`, `fidelity`,
        `smoothness`, `accuracy`, `criterion` and `bandwidths`.
    passband : float, optional
        The highest frequency of the trend-cycle, in radians a period. The default is that of a year's cycle.
        It applies to the criteria of any method, and also shapes the filters of a method that takes it.
    density : {"random-walk", "uniform"}, default "random-walk"
        The spectral density f of the series: 1/(2 − 2cos ω), or 1. It applies as `passband` does.

    Returns
    -------
    pandas.DataFrame
        A row for each filter v, with the columns:

        - ``q``: the number of later periods that the filter reads. The symmetric filter has q = h.
        - ``b_c``, ``b_l``, ``b_q``: the bias on a constant, a line and a parabola, Σv − 1, Σjv and Σj²v.
        - ``F``: fidelity, the share of the noise's variance that is let through, Σv².
        - ``S``: smoothness, the sum of the squared third differences of v.
        - ``T``: timeliness, a measure of the phase shift in the passband.
        - ``A_w``, ``S_w``: the revision due to the gain, in the passband and above it.
        - ``T_w``, ``R_w``: the revision due to the phase, in the passband and above it.
        - ``bandwidth``: for "rkhs" only, the filter's bandwidth.

    Raises
    ------
    InputError
        If the target is not an odd number of weights, an option is invalid, or the weights would depend on
        the data.

    See Also
    --------
    weights : The filters themselves.

    Notes
    -----
    For each criterion, nearer to zero is better. Let ρ and φ be the gain and the phase of the filter, and ρ_s
    and φ_s those of the target. Then T is ∫(ρ·sin φ)², A_w and S_w are 2∫(ρ_s − ρ)²f, and T_w and R_w are
    8∫ρ_s·ρ·sin²((φ_s − φ)/2)f. The last four add up to the mean squared revision, up to a constant factor.

    References
    ----------
    .. [1] A. Quartier-la-Tente, "Real-time detection of turning points with linear filters", 2020.

    Examples
    --------
    Some of table 3 in [1]_. As later periods arrive, Musgrave's filters lag less and let less noise through:

    >>> import trendwatch as tw
    >>> tw.criteria("lc")[["q", "b_l", "F", "T_w"]].head(3).round(3)
       q    b_l      F    T_w
    0  0 -0.407  0.388  0.409
    1  1 -0.121  0.268  0.063
    2  2  0.003  0.201  0.004
    """
    settings = _fixed_settings(method, length, filter_options(method, options))
    checked = check_options(options)
    passband = checked.get("passband", 2 * math.pi / settings.periods_per_year)
    density = checked.get("density", "random-walk")
    if density == "series":
        raise InputError("density must be uniform or random-walk for the criteria: they have no series")

    filters = fixed_weights(settings)
    target_weights = filters[-1] if target is None else np.asarray(target, float)
    if target_weights.ndim != 1 or target_weights.size % 2 == 0:
        raise InputError("target must be the weights of a symmetric filter, an odd number of them")

    table = pd.DataFrame(quality_criteria(filters, target_weights, passband, density))
    if method == "rkhs":
        table["bandwidth"] = [*rkhs.end_bandwidths(settings), settings.h + 1]
    return table.rename_axis("q").reset_index()


def filter_options(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the options of ``criteria`` that shape the method's filters."""
    checked_method = check_options({"method": method})["method"]
    unused = set(_CRITERIA_OPTIONS) - set(METHODS[checked_method].options)
    return {name: value for name, value in options.items() if name not in unused}


def _parse_frequencies(frequencies: Sequence[float] | Floats | None) -> Floats:
    if frequencies is None:
        return np.linspace(0, np.pi, _DEFAULT_FREQUENCY_COUNT)
    try:
        return np.array(frequencies, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"frequencies must be numbers, not {frequencies!r}") from None


def _fixed_settings(method: str, length: int | None, options: Mapping[str, object]) -> Settings:
    """Return the settings, and refuse any whose filters cannot be known without a series."""
    settings = resolve_settings({**options, "method": method, "length": length})
    cause = _dependence_on_data(method, settings)
    if cause:
        raise InputError(f"{cause} takes its weights from the data; only fixed filters can be shown")
    if settings != settings.without_dates():
        raise InputError("filters take no start, outliers, level_shifts or suspensions: they have no periods")
    return settings


def _dependence_on_data(method: str, settings: Settings) -> str | None:
    """Name what makes the weights depend on the data, as the start of a message, or return None."""
    if METHODS[settings.method].is_local:
        return f"method {method}"
    if settings.detect_shocks:
        return "detect_shocks"
    if settings.length_rule:
        return f"length {settings.length_rule}"
    if settings.density == "series":
        return "density series"
    if is_fitted(settings) or METHODS[settings.method].is_extended:
        return f"method {method} forecasts, and so"
    if settings.ic == "auto":
        return "ic auto"
    return None
