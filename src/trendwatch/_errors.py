"""Errors whose message is written for the user."""

from collections.abc import Collection


class TrendwatchError(Exception):
    """A failure that its message explains in full, such as a database that cannot be reached.

    Catch it to handle every failure that trendwatch foresees. Any other exception may be a bug.

    See Also
    --------
    InputError : The subclass for data, options and names that are refused.

    Examples
    --------
    >>> import trendwatch as tw
    >>> try:
    ...     tw.estimate([1.0, 2.0, 3.0])
    ... except tw.TrendwatchError as error:
    ...     print(error)
    too short: 3 periods in a row, and the filter needs 13
    """


class InputError(TrendwatchError, ValueError):
    """Data, an option or a name that trendwatch refuses.

    The message names the cause. Trying again with the same input cannot help.
    This is both a ``TrendwatchError`` and a ``ValueError``.

    Examples
    --------
    >>> import trendwatch as tw
    >>> try:
    ...     tw.estimate(range(60), length=12)
    ... except tw.InputError as error:
    ...     print(error)
    length must be odd, not 12
    """

    _public_reason: str | None = None


class UnknownNameError(InputError):
    """The store has nothing of that name."""


class TrendwatchWarning(UserWarning):
    """A warning that something was skipped or ignored, and that the rest went on.

    It is given, for instance, for a series of a panel that gets no trend, and for a declared outlier that
    lies outside its series. ``warnings.simplefilter("error", tw.TrendwatchWarning)`` makes it an error.

    Examples
    --------
    >>> import warnings
    >>> import trendwatch as tw
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("ignore")
    ...     warnings.simplefilter("always", tw.TrendwatchWarning)
    ...     result = tw.estimate(range(60), outliers=[99])
    >>> print(caught[0].message)
    the outlier at 99 is ignored for series 0: it is outside the series
    """


def withhold_reason(error: InputError, substitute: str) -> None:
    """Give logs and alerts a substitute for a message that may quote figures under embargo."""
    error._public_reason = substitute


def public_reason(error: Exception) -> str | None:
    """Return the substitute for a withheld message, or None if the message itself may be shown."""
    return error._public_reason if isinstance(error, InputError) else None


def misspelling_message(noun: str, name: str, known_names: Collection[str]) -> str:
    """Return a message that refuses an unknown key or option, and suggests the closest or lists them all."""
    import difflib  # Every command imports this module, and few need difflib.

    closest = difflib.get_close_matches(name, known_names, n=1)
    if closest:
        return f"unknown {noun} {name!r}; did you mean {closest[0]!r}?"
    return f"unknown {noun} {name!r}; the {noun}s are {', '.join(known_names)}"
