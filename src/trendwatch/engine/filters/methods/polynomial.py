"""Local polynomial filters with the ends of Proietti and Luati (2008). design.py has their algebra."""

from trendwatch._errors import InputError
from trendwatch.engine.filters.design import CUT, LEAST_REVISION, REFIT
from trendwatch.engine.filters.methods.base import Method, check_solvable
from trendwatch.engine.settings import Settings

_FIT_OPTIONS = ("kernel", "degree", "nearest_neighbours")
_TIMELINESS_OPTIONS = ("timeliness", "passband")
_RATIO_OPTIONS = ("ic", "max_ic", "local_degree")


def _check(settings: Settings) -> None:
    if settings.timeliness:
        check_solvable(settings, "timeliness")
    if settings.nearest_neighbours:
        check_solvable(settings, "nearest_neighbours")


def least_revision(preserved_degree: int, *, is_local: bool = False) -> Method:
    """Return the method whose end filters are closest to θ and preserve polynomials up to a degree.

    A local method takes the I/C ratio of each end filter from the data, as in Quartier-la-Tente (2024).
    """

    def check(settings: Settings) -> None:
        _check(settings)
        if is_local and settings.local_degree <= preserved_degree:
            raise InputError(f"local_degree must be at least {preserved_degree + 1} for {settings.method}")

    ratio_options = _RATIO_OPTIONS if is_local else ("ic",)
    return Method(
        options=(*_FIT_OPTIONS, *_TIMELINESS_OPTIONS, *ratio_options),
        tolerated=_RATIO_OPTIONS,
        check=check,
        ends=LEAST_REVISION,
        preserved_degree=preserved_degree,
        is_local=is_local,
    )


# Constant-constant: it takes no I/C ratio, so its end filters preserve constants and ignore any slope.
CC = Method(
    options=(*_FIT_OPTIONS, *_TIMELINESS_OPTIONS),
    tolerated=_RATIO_OPTIONS,
    check=_check,
    ends=LEAST_REVISION,
)

# The direct asymmetric filter: the local polynomial is fitted anew to the known periods.
DAF = Method(options=_FIT_OPTIONS, tolerated=(*_RATIO_OPTIONS, "passband"), check=_check, ends=REFIT)

# Cut and normalise: θ is cut off, and rescaled to sum to 1.
CN = Method(options=_FIT_OPTIONS, tolerated=(*_RATIO_OPTIONS, "passband"), check=_check, ends=CUT)
