"""Errors whose message is written for the user."""


class TrendwatchError(Exception):
    """A failure that the message explains in full."""


class InputError(TrendwatchError, ValueError):
    """Data or an option that trendwatch refuses. Trying again cannot help."""

    _public_reason: str | None = None


class UnknownNameError(InputError):
    """The store has nothing of that name."""


class TrendwatchWarning(UserWarning):
    """Something was skipped or ignored, and the rest went on."""


def withhold_reason(error: InputError, substitute: str) -> None:
    """Give logs and alerts a substitute for a message that may quote figures under embargo."""
    error._public_reason = substitute


def public_reason(error: Exception) -> str | None:
    """Return the substitute for a withheld message, or None if the message itself may be shown."""
    return error._public_reason if isinstance(error, InputError) else None
