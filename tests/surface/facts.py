"""Compares what the product offers with what was released.

A fact is one line of text, such as ``ingest: --mode takes merge``. The files in ``released/`` list the facts
of the released versions. Every listed fact must still be true, and new facts are allowed.
"""

import os
from pathlib import Path

RELEASED = Path(__file__).with_name("released")

# A fact with this ending may stop being true. A released command, function or route may not gain one.
REQUIRED = " is required"


def broken_promises(released, present):
    """List the released facts that are gone, and the new requirements on what was released."""
    gone = {fact for fact in released - present if not fact.endswith(REQUIRED)}
    owners = {fact.partition(": ")[0] for fact in released}
    requirements = {fact for fact in present - released if fact.endswith(REQUIRED)}
    imposed = {fact for fact in requirements if fact.partition(": ")[0] in owners}
    return sorted(gone | imposed)


def assert_kept(subject, facts):
    """Fail if the facts break a promise. With RECORD_SURFACE=1, then add them to the released ones."""
    path = RELEASED / f"{subject}.txt"
    present = set(facts)
    released = set(path.read_text("utf-8").splitlines())
    assert broken_promises(released, present) == []
    if os.environ.get("RECORD_SURFACE") == "1":
        path.write_text("".join(f"{fact}\n" for fact in sorted(released | present)), "utf-8")
    else:
        assert released


def column_facts(owner, columns):
    return [f"{owner}: has column {column}" for column in columns]
