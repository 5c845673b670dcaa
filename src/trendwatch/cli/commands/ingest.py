"""The commands that take files into the store, and write them from it."""

import sys
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from trendwatch._times import to_time
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, PreviewOption, misuse
from trendwatch.cli.commands.show import Measure, given_time, opened
from trendwatch.cli.output import print_outcome, print_table, progress_bar
from trendwatch.cli.reading import with_reading


class Mode(StrEnum):
    MERGE = "merge"
    SNAPSHOT = "snapshot"


class FileFormat(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    SDMX_CSV = "sdmx-csv"


@with_reading(frequency=True)
def ingest(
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
            "in the file no longer has."
        ),
    ] = Mode.MERGE,
    force: Annotated[
        bool, typer.Option("--force", help="Merge even what looks like two bases of a series.")
    ] = False,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show what is understood and what would change, and store nothing."),
    ] = False,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Store files as releases, with their trends and turns.

    A file is stored whole or not at all, and the first bad file stops the command. With from-name it is
    safe to run again: stored releases are skipped. Alerts are queued for `trendwatch run` to send.
    """
    from trendwatch._config_types import dataset_name
    from trendwatch.config.loader import load_config
    from trendwatch.pipeline.dry_run import dry_run_database, summarise_file
    from trendwatch.pipeline.ingest import IngestOptions, Pipeline
    from trendwatch.pipeline.result import IngestResult
    from trendwatch.readers.limits import load
    from trendwatch.readers.options import read_options
    from trendwatch.sources.filename_dates import time_from_name
    from trendwatch.storage.database import Database

    def report(outcome: IngestResult | None) -> None:
        if outcome:
            if dry_run and outcome.contents:
                line, series = summarise_file(outcome.contents, outcome.frequencies)
                print(line)
                print_table(series, Format.TABLE)
            print_outcome(outcome, preview or dry_run, "would store" if dry_run else "stored")

    with misuse("--dataset"):
        dataset_name(dataset)
    loaded = load_config(config, db)
    zone = loaded.timing(dataset).zone
    with misuse():
        intake = IngestOptions(mode.value, read_options(reading, zone), force)
    if released_at == "from-name":
        times = {file: time_from_name(file.name, zone) for file in files}
        files = sorted(files, key=times.__getitem__)
    else:
        with misuse("--released-at"):
            times = dict.fromkeys(files, to_time(released_at, zone)) if released_at is not None else {}
    for file in files:
        file.stat()  # a file that is missing should stop the command before any is stored

    store = dry_run_database(loaded.database, dataset) if dry_run else closing(Database(loaded.database))
    with store as database, progress_bar("Releases") as progress:
        done = 0
        pipeline = Pipeline(database, loaded, lambda share: progress(done + share, len(files)))
        for file in files:
            report(pipeline.ingest(dataset, load(file), file.name, times.get(file), intake))
            done += 1
        report(pipeline.apply_settings(dataset))


def export(
    name: Annotated[str, typer.Argument(metavar="DATASET[/SERIES]", help="A dataset, or one of its series.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Where to write. Default: standard output."),
    ] = None,
    style: Annotated[
        FileFormat | None,
        typer.Option("--format", help="Default: xlsx for a FILE that ends so, and otherwise csv."),
    ] = None,
    as_of: Annotated[str | None, typer.Option(metavar="TIME", help="Write what was known then.")] = None,
    triangle: Annotated[
        bool, typer.Option("--triangle", help="Write every vintage, as a revision triangle.")
    ] = False,
    measure: Annotated[
        Measure | None,
        typer.Option(help="What the values are. Default: observations, in a plain table beside their trend."),
    ] = None,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Write stored series, or their revision triangle, to a file.

    Every digit is kept, and `trendwatch ingest` reads the file back.
    """
    from trendwatch.reports import export

    is_workbook = output is not None and output.suffix.lower() == ".xlsx"
    style = style or (FileFormat.XLSX if is_workbook else FileFormat.CSV)
    if is_workbook != (style is FileFormat.XLSX):
        raise typer.BadParameter("the format xlsx goes with an --output that ends in .xlsx")
    with opened(config, db, preview) as (store, loaded):
        data = export.export(store, name, given_time(as_of, loaded, "--as-of"), measure, triangle, style)
    if output:
        output.write_bytes(data)
    else:
        sys.stdout.buffer.write(data)
