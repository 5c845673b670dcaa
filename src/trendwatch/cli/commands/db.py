"""``trendwatch db`` backs up, upgrades or copies the store."""

from pathlib import Path
from typing import Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch.cli.arguments import ConfigOption, DatabaseOption
from trendwatch.cli.output import progress_bar

app = typer.Typer(rich_markup_mode=None, no_args_is_help=True, help="Back up, upgrade or copy the store.")


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file.")],
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Write the whole store to a SQLite file. It is safe beside a running daemon.

    The file is a store itself, also when it comes from PostgreSQL: use it with --db, or `db copy` it back.
    """
    from trendwatch.config.loader import load_config
    from trendwatch.storage.backup import back_up
    from trendwatch.storage.existing_store import refuse_missing_store

    url = load_config(config_path, db).database
    refuse_missing_store(url)
    with progress_bar("Rows") as progress:
        back_up(url, file, progress)
    print(f"backed up to {file}")


@app.command()
def upgrade(config_path: ConfigOption = None, db: DatabaseOption = None) -> None:
    """Create the schema, or migrate it in one transaction. It refuses while an older daemon runs."""
    from trendwatch.config.loader import load_config
    from trendwatch.storage.database import SCHEMA_VERSIONS, Database

    # Opening a database migrates it.
    database = Database(load_config(config_path, db).database)
    database.close()
    old_version = database.found_version or "none"
    new_version = SCHEMA_VERSIONS[-1]
    if old_version == new_version:
        print(f"{database.name} was already at schema version {new_version}")
    else:
        print(f"{database.name} was at {old_version}, and is now at schema version {new_version}")


@app.command()
def copy(
    target: Annotated[
        str, typer.Argument(metavar="URL", help="An empty database, as postgresql://USER@HOST/NAME.")
    ],
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Move to another database: copy every row, or none. It refuses while a daemon runs."""
    from trendwatch.config.loader import load_config
    from trendwatch.storage import backup
    from trendwatch.storage.database import to_url
    from trendwatch.storage.existing_store import refuse_missing_store

    source_url = load_config(config_path, db).database
    target_url = to_url(target)
    if source_url == target_url:
        raise TrendwatchError("the store cannot be copied onto itself")
    refuse_missing_store(source_url)
    with progress_bar("Rows") as progress:
        row_count = backup.copy(source_url, target_url, progress)
    print(f"copied {row_count:,} rows; now set database in the configuration, and run `trendwatch verify`")
