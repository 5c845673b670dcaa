"""Decides how long a failing source waits before its next attempt."""

import hashlib

from trendwatch._errors import InputError
from trendwatch._timeouts import backoff_seconds
from trendwatch._version import __version__
from trendwatch.config.loader import Config
from trendwatch.sources import PartialFailureError, Source, SourceError
from trendwatch.storage.source_state import FailureKind

# The wait after a first transient failure.
_FIRST_WAIT_SECONDS = 1.0

# A local source costs nobody anything, so its wait only doubles, up to this limit.
_LONGEST_LOCAL_WAIT_SECONDS = 10

# A remote source's wait grows by this factor. That makes four attempts in the first minute, and fewer later.
# ISTAT bans a client that makes more than five requests in a minute.
_REMOTE_FACTOR = 4
_LONGEST_TRANSIENT_WAIT_SECONDS = 900

# Waits are cut to the time between regular polls, but not below this, which allows four attempts a minute.
_SHORTEST_LIMIT_SECONDS = 15

# A lasting fault ends only when somebody mends it.
_FIRST_LASTING_WAIT_SECONDS = 300
_LONGEST_LASTING_WAIT_SECONDS = 6 * 3600

# The fingerprint of a configuration depends on its secrets, and is stored. It is therefore slow to compute,
# and too short to confirm a guess. One change in 65,536 goes unnoticed, and only has to wait its turn.
_FINGERPRINT_BYTES = 2
_FINGERPRINT_ITERATIONS = 100_000


def failure_kind(error: Exception) -> FailureKind:
    """Classify an error. One that is neither the file's nor the source's may be a database that is down."""
    if isinstance(error, PartialFailureError):
        return "partial"
    is_lasting = isinstance(error, InputError) or (isinstance(error, SourceError) and not error.is_transient)
    return "lasting" if is_lasting else "transient"


def quick_wait_seconds(attempts: int) -> float:
    """Return the wait of a local source, or of ``run --once``, after this many failed attempts in a row."""
    return backoff_seconds(
        attempts, first=_FIRST_WAIT_SECONDS, longest=_LONGEST_LOCAL_WAIT_SECONDS, retry_after=0
    )


def remote_wait_seconds(kind: FailureKind, attempts: int, seconds_to_regular_poll: float) -> float:
    """Return the wait of a remote source after this many failures of one kind in a row."""

    def backoff(first: float, longest: float) -> float:
        return backoff_seconds(attempts, first=first, longest=longest, retry_after=0, factor=_REMOTE_FACTOR)

    limit = max(seconds_to_regular_poll, _SHORTEST_LIMIT_SECONDS)
    transient_wait = min(backoff(_FIRST_WAIT_SECONDS, _LONGEST_TRANSIENT_WAIT_SECONDS), limit)
    if kind == "transient":
        return transient_wait
    lasting_wait = backoff(_FIRST_LASTING_WAIT_SECONDS, _LONGEST_LASTING_WAIT_SECONDS)
    lasting_wait = min(lasting_wait, seconds_to_regular_poll)
    # The series that work keep their regular polls.
    return lasting_wait if kind == "partial" else max(lasting_wait, transient_wait)


def configuration_fingerprint(source: Source, config: Config) -> str:
    """Return a text that changes with whatever in the configuration could mend the source's fault."""
    frequencies = []
    if config.rules:
        patterns = [f"{source.dataset}/*", *config.rules.unmatched_patterns([])]
        frequencies = [config.rules.declared_frequency(pattern) for pattern in patterns]
    ingredients = (
        __version__,
        source.model_dump(),
        source.secrets(),
        config.timing(source.dataset),
        frequencies,
    )
    digest = hashlib.pbkdf2_hmac(
        "sha256", repr(ingredients).encode(), source.key.encode(), _FINGERPRINT_ITERATIONS, _FINGERPRINT_BYTES
    )
    return digest.hex()
