"""Commands that audit, correct and copy the store."""

from pathlib import Path
from typing import Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, FormatOption, PreviewOption
from trendwatch.cli.commands.show import NameArgument, opened
from trendwatch.cli.output import notify, print_outcome, print_table, progress_bar

db_app = typer.Typer(rich_markup_mode=None, no_args_is_help=True, help="Back up, upgrade or copy the store.")


def _is_given(reason: str) -> str:
    if not reason.strip():
        raise typer.BadParameter("say why, for those who will read the history")
    return reason.encode(errors="replace").decode()


ReasonOption = Annotated[
    str, typer.Option(metavar="TEXT", callback=_is_given, help="Why. It is kept in the view releases.")
]


def verify(
    name: NameArgument = None,
    style: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Recompute the stored vintages, and list any difference.

    Each trend, revision interval and turn is made again from the vintage's observations and settings. The
    exit status is 1 if one differs. It is safe beside a running daemon.
    """
    import pandas as pd

    from trendwatch.pipeline import verify

    with opened(config, db, preview) as (store, _), progress_bar("Verifying") as progress:
        found = verify.verify(store, name, progress)
    if found.differences or style is not Format.TABLE:
        print_table(pd.DataFrame(found.differences, columns=list(verify.Difference._fields)), style)
    (print if style is Format.TABLE else notify)(
        f"vintages recomputed: {found.vintages:,}; differences: {len(found.differences):,}"
    )
    raise typer.Exit(bool(found.differences))


def retract(
    dataset: Annotated[str, typer.Argument(metavar="DATASET")],
    reason: ReasonOption,
    release: Annotated[
        int | None, typer.Option(metavar="ID", help="Refuse unless this is the one to be retracted.")
    ] = None,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Undo a dataset's last release by a new one.

    The data return to what they were before it, and channels hear of the turns that go. The history keeps
    both. A release still under embargo is never shown. Run it again to go one further back.
    """
    from trendwatch.pipeline import corrections
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.store import database_of

    with opened(config, db) as (store, loaded):
        said, outcome = corrections.retract(Pipeline(database_of(store), loaded), dataset, release, reason)
    print(said)
    if outcome:
        print_outcome(outcome, False)


def retire(
    names: Annotated[list[str], typer.Argument(metavar="DATASET/SERIES...", help="Series of one dataset.")],
    reason: ReasonOption,
    undo: Annotated[bool, typer.Option("--undo", help="Take them back into use.")] = False,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Take series out of the overview, the status and the alerts.

    Their history stays, and values that still arrive are still stored.
    """
    from trendwatch.pipeline import corrections
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.store import database_of

    datasets, _, series = zip(*(name.partition("/") for name in names), strict=True)
    if len(set(datasets)) > 1 or not all(series):
        raise typer.BadParameter("name series of one dataset, as in ipi/ipi_cz")
    with opened(config, db) as (store, loaded):
        print(corrections.retire(Pipeline(database_of(store), loaded), datasets[0], series, reason, not undo))


@db_app.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file.")],
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Write the whole store to a SQLite file. It is safe beside a running daemon.

    The file is a store itself, also when it comes from PostgreSQL: use it with --db, or `db copy` it back.
    """
    from trendwatch.config.loader import load_config
    from trendwatch.storage.backup import back_up

    with progress_bar("Rows") as progress:
        back_up(load_config(config, db).database, file, progress)
    print(f"backed up to {file}")


@db_app.command()
def upgrade(config: ConfigOption = None, db: DatabaseOption = None) -> None:
    """Create the schema, or migrate it in one transaction. It refuses while an older daemon runs."""
    from trendwatch.config.loader import load_config
    from trendwatch.storage.database import SCHEMA_VERSIONS, Database

    database = Database(load_config(config, db).database)
    database.close()
    was = (
        "was already"
        if database.found_version == SCHEMA_VERSIONS[-1]
        else f"was at {database.found_version or 'none'}, and is now"
    )
    print(f"{database.name} {was} at schema version {SCHEMA_VERSIONS[-1]}")


@db_app.command()
def copy(
    target: Annotated[
        str, typer.Argument(metavar="URL", help="An empty database, as postgresql://USER@HOST/NAME.")
    ],
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Move to another database: copy every row, or none. It refuses while a daemon runs."""
    from trendwatch.config.loader import load_config
    from trendwatch.storage import backup
    from trendwatch.storage.database import to_url

    source = load_config(config, db).database
    if source == to_url(target):
        raise TrendwatchError("the store cannot be copied onto itself")
    with progress_bar("Rows") as progress:
        rows = backup.copy(source, to_url(target), progress)
    print(f"copied {rows:,} rows; now set database in the configuration, and run `trendwatch verify`")
