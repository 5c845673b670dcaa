"""``tw.weights``, ``tw.response`` and ``tw.criteria``: the filters of a fixed method, without data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters import frequency_response as spectra
from trendwatch.engine.filters.bank import fixed_weights
from trendwatch.engine.filters.methods import METHODS, rkhs
from trendwatch.engine.options import check, resolve
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.smoother import is_fitted

_JUDGING = ("passband", "density")


def weights(method: str = "lc", length: int | None = None, **options: Any) -> list[Floats]:
    """The h + 1 filters of a fixed method: item q holds the weights for offsets −h…q; the last is symmetric.

    ``length`` is 13 unless ``periods_per_year`` is 4, where it is 5. The options are those of ``estimate``.
    With ``nearest_neighbours``, item q has 2h + 1 weights, for the offsets q − 2h…q.
    """
    return fixed_weights(_fixed(method, length, options))


def response(
    method: str = "lc",
    length: int | None = None,
    *,
    frequencies: Sequence[float] | Floats | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A row of q, frequency, gain and phase_shift for each filter of ``weights`` and each frequency.

    ``frequencies`` are in radians a period: by default 0 to π in 360 steps. The phase shift is in periods,
    and positive for a delay.
    """
    try:
        omega = np.linspace(0, np.pi, 361) if frequencies is None else np.array(frequencies, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"frequencies must be numbers, not {frequencies!r}") from None
    tables = []
    for q, v in enumerate(weights(method, length, **options)):
        gain, shift = spectra.gain_and_phase(v, q, omega)
        tables.append(pd.DataFrame({"q": q, "frequency": omega, "gain": gain, "phase_shift": shift}))
    return pd.concat(tables, ignore_index=True)


def criteria(
    method: str = "lc",
    length: int | None = None,
    *,
    target: Sequence[float] | Floats | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A row for each filter of ``weights``: q and the ten quality criteria of docs/diagnostics.md.

    A_w, S_w, T_w and R_w are measured against the weights ``target``, by default the method's own symmetric
    filter. ``passband`` and ``density`` (by default a random walk's) apply to them whatever the method.
    ``rkhs`` has a further column, bandwidth.
    """
    settings, judging = _fixed(method, length, shaping(method, options)), check(options)
    if judging.get("density") == "series":
        raise InputError("density must be uniform or random-walk for the criteria: they have no series")
    filters = fixed_weights(settings)
    aim = filters[-1] if target is None else np.asarray(target, float)
    if aim.ndim != 1 or aim.size % 2 == 0:
        raise InputError("target must be the weights of a symmetric filter, an odd number of them")
    passband = judging.get("passband", 2 * math.pi / settings.periods_per_year)
    table = pd.DataFrame(spectra.criteria(filters, aim, passband, judging.get("density", "random-walk")))
    if method == "rkhs":
        table["bandwidth"] = [*rkhs.bandwidths(settings), settings.h + 1]
    return table.rename_axis("q").reset_index()


def shaping(method: str, options: dict[str, Any]) -> dict[str, Any]:
    """The options of ``criteria``, less those that only judge this method's filters."""
    own = METHODS[check({"method": method})["method"]].options
    return {name: value for name, value in options.items() if name in own or name not in _JUDGING}


def _fixed(method: str, length: int | None, options: dict[str, Any]) -> Settings:
    settings = resolve({**options, "method": method, "length": length})
    causes = {
        f"method {method}": METHODS[settings.method].local,
        f"length {settings.length_rule}": settings.length_rule,
        "density series": settings.density == "series",
        f"method {method} forecasts, and so": is_fitted(settings) or METHODS[settings.method].is_extended,
        "ic auto": settings.ic == "auto",
    }
    for cause in filter(causes.get, causes):
        raise InputError(f"{cause} takes its weights from the data; only fixed filters can be shown")
    if settings != settings.without_dates():
        raise InputError("filters take no start, outliers, level_shifts or suspensions: they have no periods")
    return settings
