"""What a method declares about itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.design import GIVEN
from trendwatch.engine.settings import Settings

# Beyond this length, filters that need a dense solve or a search for each q take minutes and lose digits.
_MAX_SOLVED_LENGTH = 101


class Fitted(NamedTuple):
    """How a method ends one series: with filters for q = 0…h, or with h forecasts.

    If it gives neither, the method's fixed end filters apply.
    """

    weights: list[Floats] | None = None
    forecasts: Floats | None = None


# Fits a method to one series, which has been cleaned of its gaps, outliers and level shifts.
Fitter = Callable[[Floats, Settings], Fitted]


@dataclass(frozen=True, kw_only=True)
class Method:
    """The options that a method takes, and how it gets its filters.

    A local polynomial method sets ``ends``, and design.py then designs its filters, around interventions too.
    Any other method supplies ``weights``. Either may replace its last h estimates, through ``is_extended`` or
    ``fitter``.
    """

    # The options that it takes, besides those that every method takes.
    options: tuple[str, ...]
    # Its defaults, where they differ from those of ``Settings``.
    defaults: Mapping[str, object] = field(default_factory=dict)
    # The options that it accepts without effect, so that one call fits a whole family of methods.
    tolerated: tuple[str, ...] = ()
    # Raises InputError for settings that it cannot work with.
    check: Callable[[Settings], None] = lambda settings: None

    # How its end filters are made: one of the constants of design.py.
    ends: int = GIVEN
    # The highest power of the offset j that its end filters preserve. The next power is z.
    preserved_degree: int = 0
    # Whether each of the last h periods gets its own I/C ratio from the data.
    is_local: bool = False

    # Returns the filters v_q over the offsets −h…q, for q = 0…h.
    weights: Callable[[Settings], list[Floats]] | None = None

    # Whether its last h estimates are θ applied to the forecasts from which the outlook is made.
    is_extended: bool = False
    # How far later periods move its final trend, as the level and slope of revisions/learning.py.
    own_revisions: tuple[float, float] | None = None
    # Returns the function that fits it to each series, or None if these settings need no fit.
    fitter: Callable[[Settings], Fitter | None] = lambda settings: None


def check_solvable(settings: Settings, cause: str) -> None:
    """Refuse a length that is too long for ``cause``, a method or an option that needs dense solves."""
    if settings.length > _MAX_SOLVED_LENGTH:
        raise InputError(f"length must be at most {_MAX_SOLVED_LENGTH} with {cause}, not {settings.length}")
