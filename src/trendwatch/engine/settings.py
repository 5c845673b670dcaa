"""The settings of a series, after its options have been checked."""

from dataclasses import dataclass, fields, replace

# A period as text (2020-04, 2020-Q2), or a position in a series that has no dates.
PeriodOrPosition = str | int

# The default length of the symmetric filter is X-11's, by periods a year.
USUAL_LENGTH = {12: 13, 4: 5}

# These rules choose a length from the data: X-11's, cross-validation, Mallows' Cp and Rice's T.
LENGTH_RULES = ("auto", "cv", "cp", "rice")

# The versions of the model behind intervals, probabilities, major turns and shocks. Each vintage records its
# own, so that `trendwatch verify` can compute it again as it was made. Trends are the same in all of them.
FIRST_MODEL = 1
PRESENT_MODEL = 2


@dataclass(frozen=True)
class Settings:
    """Holds everything that decides the trend and the turns of a series.

    ``options.resolve_settings`` makes one.
    A setting that the method does not take keeps the default given here.
    The order of the fields is that of the JSON that stores hash, so it must not change.
    """

    method: str
    periods_per_year: int
    length: int  # It is 0 while a rule has yet to choose it.
    length_rule: str | None = None
    lengths: tuple[int, ...] = ()  # The rule chooses among these, which are in ascending order.
    kernel: str = "henderson"
    degree: int = 3
    ic: float | str | None = None  # It is a number, "auto", or None for X-11's.
    max_ic: float = 12.0
    local_degree: int = 2
    nearest_neighbours: bool = False
    timeliness: float = 0.0
    fidelity: float = 0.0
    smoothness: float = 0.0
    accuracy: float = 0.0
    passband: float = 0.0
    density: str = "uniform"
    criterion: str = "frequencyresponse"
    bandwidths: tuple[float, ...] = ()
    transform: str = "none"
    turn_before: int = 2
    turn_after: int = 2
    start: PeriodOrPosition | None = None
    outliers: tuple[PeriodOrPosition, ...] = ()
    level_shifts: tuple[PeriodOrPosition, ...] = ()
    suspensions: tuple[tuple[PeriodOrPosition, PeriodOrPosition], ...] = ()
    detect_shocks: bool = False
    reason: str | None = None  # It says why, and changes no figure.
    hindsight: bool = False  # This is not an option: it reads the future, so only backtests set it.
    model: int = PRESENT_MODEL  # Nor is this: only the verification of an older vintage sets it.

    @property
    def h(self) -> int:
        """Half the length, or half the longest that its rule may choose."""
        longest = max(self.lengths) if self.length_rule else self.length
        return longest // 2

    @property
    def max_gap(self) -> int:
        """The longest run of missing periods that does not split a series: one quarter."""
        return self.periods_per_year // 4

    @property
    def fixed_ic(self) -> float:
        """The I/C ratio that was given, or else the one that X-11 uses at this length."""
        if isinstance(self.ic, float):
            return self.ic
        if self.periods_per_year == 4:
            return 0.001 if self.length <= 5 else 4.5
        if self.length <= 9:
            return 1.0
        if self.length <= 13:
            return 3.5
        return 4.5

    def with_length(self, length: int) -> "Settings":
        """Return these settings with a fixed length, and no rule to change it."""
        return replace(self, length=length, length_rule=None, lengths=())

    def without_dates(self) -> "Settings":
        """Drop the start and the interventions. Series that agree on the rest can be smoothed together."""
        return replace(self, start=None, outliers=(), level_shifts=(), suspensions=(), reason=None)


OPTION_NAMES = tuple(field.name for field in fields(Settings) if field.name not in ("hindsight", "model"))
