"""What a method declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from trendwatch._arrays import Floats
from trendwatch._errors import InputError
from trendwatch.engine.filters.design import GIVEN
from trendwatch.engine.settings import Settings

# Beyond this, filters that need a dense solve or a search for each q take minutes and lose digits.
_LONGEST_SOLVED = 101


class Fitted(NamedTuple):
    """What a method makes of one series for its last h periods: end filters of its own, or forecasts."""

    weights: list[Floats] | None = None
    forecasts: Floats | None = None


@dataclass(frozen=True)
class Method:
    options: tuple[str, ...]  # besides those that every method takes
    defaults: Mapping[str, object] = field(default_factory=dict)
    tolerated: tuple[str, ...] = ()  # accepted without effect, so that one call fits a whole family
    check: Callable[[Settings], None] = lambda settings: None

    # The kernels design a local polynomial's filters themselves, and can do so around any shock.
    ends: int = GIVEN
    preserved: int = 0  # the highest power of j that the end filters preserve; the next one is z
    local: bool = False

    # Any other method gives v_q over the offsets −h…q, for q = 0…h.
    weights: Callable[[Settings], list[Floats]] | None = None

    # Whether its ends are θ on the forecasts that the outlook is made from.
    is_extended: bool = False

    # Under settings for which it is fitted, a method sees each series, cleaned of its gaps and shocks.
    fitter: Callable[[Settings], Callable[[Floats, Settings], Fitted] | None] = lambda settings: None


def check_solvable(settings: Settings, cause: str) -> None:
    if settings.length > _LONGEST_SOLVED:
        raise InputError(f"length must be at most {_LONGEST_SOLVED} with {cause}, not {settings.length}")
