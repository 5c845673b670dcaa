"""Tells the user what is happening: notices and progress on standard error, and what an ingest did."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from trendwatch._escaping import escape_controls

if TYPE_CHECKING:
    from trendwatch.pipeline.result import IngestResult


def notify(notice: str) -> None:
    print(f"Notice: {escape_controls(notice)}", file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float, float], None]]:
    """Draw a bar, on terminals only. Yield a function that takes how much is done, and the total."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, soft_wrap=True)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_ingest_result(result: "IngestResult", *, preview: bool = False) -> None:
    """Print what was stored. Of a release under embargo, only a preview shows more than its time."""
    embargo_notice = result.embargo
    if preview or not embargo_notice:
        print_ingest_summary(result, "stored")
    if embargo_notice:
        print(escape_controls(embargo_notice), flush=True)


def print_ingest_summary(result: "IngestResult", verb: str) -> None:
    """Print the counts and warnings of an ingest, whether or not it is under embargo."""
    print(escape_controls(result.summary(verb)), flush=True)
    for warning in result.warnings():
        notify(warning)
