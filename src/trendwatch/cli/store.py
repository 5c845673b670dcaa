"""Opens the store that ``--config`` and ``--db`` point to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from trendwatch._errors import TrendwatchError
from trendwatch.cli.output import notify

if TYPE_CHECKING:
    from trendwatch.config.loader import Config
    from trendwatch.storage.store import Store


@contextmanager
def open_store(
    config_path: Path | None, db: str | None, preview: bool = False
) -> Iterator[tuple["Store", "Config"]]:
    """Yield the open store and the configuration. With ``preview``, releases under embargo are seen too."""
    from trendwatch.config.loader import DEFAULT_DATABASE, load_config
    from trendwatch.storage.store import connect

    config = load_config(config_path, db)
    # A configuration has rules only if it was read from a file.
    if not (db or config.rules or Path(DEFAULT_DATABASE).exists()):
        raise TrendwatchError("there is no trendwatch.toml or trendwatch.db here; give --config or --db")
    url = config.database
    is_new_file = url.drivername == "sqlite" and not Path(url.database or "").exists()
    with connect(url, preview=preview) as store:
        if is_new_file:
            # Otherwise a mistyped name would pass for an empty store.
            notify(f"{url.database} did not exist, and is now an empty store")
        yield store, config
