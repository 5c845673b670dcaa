"""``trendwatch ingest`` stores files as releases."""

import sys
from contextlib import closing
from datetime import datetime, tzinfo
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from trendwatch.cli.arguments import (
    ConfigOption,
    DatabaseOption,
    Format,
    PreviewOption,
    as_usage_error,
    parse_time,
)
from trendwatch.cli.output import print_ingest_result, print_ingest_summary, progress_bar
from trendwatch.cli.reading import with_reading_flags
from trendwatch.cli.tables import print_table

if TYPE_CHECKING:
    from trendwatch.pipeline.result import IngestResult


class Mode(StrEnum):
    """The choices of ``--mode``."""

    MERGE = "merge"
    SNAPSHOT = "snapshot"


class _Release(NamedTuple):
    """A file to ingest, and the release time that the command line gives it."""

    file: Path
    released_at: datetime | None


@with_reading_flags(frequency=True)
def ingest(
    context: typer.Context,
    reading: dict[str, Any],
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="Each holds a release, or a history of vintages."),
    ],
    dataset: Annotated[
        str, typer.Option(metavar="NAME", help="The dataset they belong to. It is created if new.")
    ],
    released_at: Annotated[
        str | None,
        typer.Option(
            metavar="TIME|from-name",
            help="When the publisher released them, as 2024-06-05 or '2024-06-05 08:45'. from-name reads "
            "the date in each file's name, and takes the files in that order. Default: the time that "
            "a file states, or else now. Until a time in the future, the release is under embargo.",
        ),
    ] = None,
    mode: Annotated[
        Mode,
        typer.Option(
            help="merge keeps what a file does not mention. snapshot withdraws the periods that a series "
            "in the file no longer has. Unless this is given, a file of whole vintages is a snapshot."
        ),
    ] = Mode.MERGE,
    force: Annotated[
        bool,
        typer.Option(
            "--force",
            help="Merge even what looks like two bases of a series, and store a suspect file in a strict "
            "dataset.",
        ),
    ] = False,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show what is understood and what would change, and store nothing."),
    ] = False,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Store files as releases, with their trends and turns.

    A file is stored whole or not at all, and the first bad file stops the command. With from-name it is
    safe to run again: stored releases are skipped. Alerts are queued for `trendwatch run` to send.
    """
    from trendwatch._config_types import check_dataset_name
    from trendwatch.config.loader import load_config
    from trendwatch.pipeline.dry_run import dry_run_database
    from trendwatch.pipeline.incoming import IngestOptions
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.readers.limits import read_file
    from trendwatch.readers.options import check_read_options
    from trendwatch.storage.database import Database

    with as_usage_error("--dataset"):
        check_dataset_name(dataset)
    config = load_config(config_path, db)
    zone = config.timing(dataset).zone
    with as_usage_error():
        options = IngestOptions(
            mode=mode.value if _is_given(context, "mode") else None,
            reading=check_read_options(reading, zone),
            force=force,
        )
    releases = _date_files(files, released_at, zone)
    for release in releases:
        release.file.stat()  # so that a missing file stops the command before any is stored

    print_result = _print_dry_run if dry_run else partial(_print_stored, preview=preview)
    opening = dry_run_database(config.database, dataset) if dry_run else closing(Database(config.database))
    with opening as database, progress_bar("Releases") as progress:
        files_done = 0
        # The pipeline reports the share that it has done of the current file.
        pipeline = Pipeline(database, config, lambda share: progress(files_done + share, len(releases)))
        is_first_load = not pipeline.has_releases(dataset)
        for file, time in releases:
            data = read_file(file)
            print_result(
                pipeline.ingest(dataset, data, file.name, time, options, is_first_load=is_first_load)
            )
            files_done += 1
        settings_result = pipeline.apply_settings(dataset)
        if settings_result:
            print_result(settings_result)


def _is_given(context: typer.Context, parameter: str) -> bool:
    source = context.get_parameter_source(parameter)
    return source is not None and source.name != "DEFAULT"


def _date_files(files: list[Path], released_at: str | None, zone: tzinfo) -> list[_Release]:
    """Give each file the time that ``--released-at`` says, and return them in the order of ingestion."""
    from trendwatch.sources.filename_dates import time_from_name

    if released_at == "from-name":
        times = {file: time_from_name(file.name, zone) for file in files}
        return [_Release(file, times[file]) for file in sorted(files, key=lambda file: times[file])]
    time = parse_time(released_at, zone, "--released-at")
    return [_Release(file, time) for file in files]


def _print_stored(result: "IngestResult", *, preview: bool) -> None:
    print_ingest_result(result, preview=preview)
    _print_suspicion(result, preview=preview)


def _print_suspicion(result: "IngestResult", *, preview: bool) -> None:
    warning = result.suspect_warning(preview=preview)
    if warning:
        print(f"Warning: {warning}", file=sys.stderr)


def _print_dry_run(result: "IngestResult") -> None:
    """Print what was understood of a file, and what would be stored. A dry run has no embargo to keep."""
    from trendwatch.pipeline.dry_run import summarise_file

    if result.contents:
        description, series = summarise_file(result.contents, result.frequencies)
        print(description)
        print_table(series, Format.TABLE)
    print_ingest_summary(result, "would store")
    _print_suspicion(result, preview=True)
