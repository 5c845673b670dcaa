"""How far a message has got with each recipient of its channel.

``tw_alert.recipients`` holds that as a JSON object, and the other columns sum it up. Its keys are digests,
because an address may be a secret. Where it is NULL, the other columns apply to every recipient.
"""

import hashlib
import json
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from trendwatch._times import iso, to_time


class Progress(NamedTuple):
    """The state of one message for one recipient."""

    state: str = "pending"  # or "sent" or "failed"
    attempts: int = 0
    due_at: datetime | None = None  # of the next attempt, after one that failed
    refused_at: datetime | None = None  # when the receiver first blamed the message itself
    error: str | None = None


def digest_recipient(alert_id: str, recipient: str) -> str:
    """Return the key of a recipient. It differs between messages."""
    return hashlib.sha256(f"{alert_id} {recipient}".encode(errors="replace")).hexdigest()


def encode(progress_by_digest: dict[str, Progress]) -> str:
    """Return the text for ``tw_alert.recipients``."""
    fields = {digest: progress._asdict() for digest, progress in progress_by_digest.items()}
    return json.dumps(fields, default=iso)


def decode(text: str) -> dict[str, Progress]:
    """Read the text of ``tw_alert.recipients``."""
    progress_by_digest = {}
    for digest, fields in json.loads(text).items():
        times = {name: to_time(fields[name]) for name in ("due_at", "refused_at") if fields[name]}
        progress_by_digest[digest] = Progress(**(fields | times))
    return progress_by_digest


def sum_up(recipients: Sequence[Progress]) -> Progress:
    """Return the state of a whole message. It is sent only if every recipient has it."""
    states = [progress.state for progress in recipients]
    unsent = [progress for progress in recipients if progress.state != "sent"]
    errors = list(dict.fromkeys(progress.error for progress in unsent if progress.error))
    if errors and "sent" in states:
        errors.append(f"sent to {states.count('sent')} of {len(states)} recipients")
    return Progress(
        state=next(state for state in ("pending", "failed", "sent") if state in states),
        attempts=max(progress.attempts for progress in recipients),
        due_at=min((progress.due_at for progress in unsent if progress.due_at), default=None),
        refused_at=min((progress.refused_at for progress in unsent if progress.refused_at), default=None),
        error="; ".join(errors) or None,
    )
