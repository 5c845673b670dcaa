"""Tables on standard output; notices, logs and progress on standard error."""

import json
import logging
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from trendwatch._writers import plain_columns, write_csv
from trendwatch.cli.arguments import Format, LogFormat

if TYPE_CHECKING:
    import pandas as pd

    from trendwatch.pipeline.result import IngestResult


def print_table(
    frame: "pd.DataFrame", style: Format, decimals: int | Mapping[str, int] | None = None
) -> None:
    """``decimals`` is for reading; by default each column gets enough for six digits of a typical value."""
    header = list(frame.columns)
    columns = plain_columns(frame, whole_seconds=style is Format.TABLE)
    if style is Format.JSON:
        records = (json.dumps(dict(zip(header, row, strict=True))) for row in zip(*columns, strict=True))
        print("[" + ",\n ".join(records) + "]")
    elif style is Format.CSV:
        write_csv(sys.stdout, header, zip(*columns, strict=True))
    else:
        places = decimals if isinstance(decimals, Mapping) else dict.fromkeys(header, decimals)
        aligned = [
            _aligned(name, cells, places.get(name)) for name, cells in zip(header, columns, strict=True)
        ]
        sys.stdout.writelines("  ".join(row).rstrip() + "\n" for row in zip(*aligned, strict=True))


def _aligned(name: str, cells: list[object], decimals: int | None) -> list[str]:
    numbers = [abs(cell) for cell in cells if isinstance(cell, int | float) and not isinstance(cell, bool)]
    typical = sorted(numbers)[len(numbers) // 2] if numbers else 0.0
    decimals = decimals or min(max(5 - int(f"{typical or 1:e}".partition("e")[2]), 1), 12)

    def text(cell: object) -> str:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        return "" if cell is None else f"{cell:z.{decimals}f}" if isinstance(cell, float) else str(cell)

    texts = [name, *map(text, cells)]
    width = max(map(len, texts))
    return [each.rjust(width) if numbers else each.ljust(width) for each in texts]


def print_outcome(outcome: "IngestResult", preview: bool, verb: str = "stored") -> None:
    embargo = outcome.embargo
    if preview or not embargo:
        print(outcome.summary(verb), flush=True)
        for warning in outcome.warnings():
            notify(warning)
    if embargo and verb == "stored":
        print(embargo, flush=True)


def notify(notice: str) -> None:
    print(f"Notice: {notice}", file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float, float], None]]:
    """A bar, drawn on terminals only, and a function that takes how much is done of how much."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True, soft_wrap=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": self.formatTime(record, self.datefmt),
            "level": record.levelname.lower(),
            "logger": record.name,
        }
        fields["message"] = record.getMessage()
        return json.dumps(
            fields | ({"exception": self.formatException(record.exc_info)} if record.exc_info else {})
        )


def log_to_stderr(style: LogFormat = LogFormat.TEXT) -> None:
    logging.captureWarnings(style is LogFormat.JSON)
    formatter = (_JsonLines if style is LogFormat.JSON else logging.Formatter)(
        "%(asctime)s %(levelname)-7s %(message)s", "%Y-%m-%dT%H:%M:%SZ"
    )
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    # The libraries stay at WARNING: httpx would log each webhook's address, which may hold a token.
    logging.basicConfig(handlers=[handler])
    logging.getLogger("trendwatch").setLevel(logging.INFO)
