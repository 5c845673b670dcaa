"""Opens the store that ``--config`` and ``--db`` point to, and never creates one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from trendwatch._errors import TrendwatchError

if TYPE_CHECKING:
    from trendwatch.config.loader import Config
    from trendwatch.storage.store import Store


@contextmanager
def open_store(
    config_path: Path | None, db: str | None, preview: bool = False
) -> Iterator[tuple["Store", "Config"]]:
    """Yield the open store and the configuration. With ``preview``, releases under embargo are seen too."""
    from trendwatch.config.loader import DEFAULT_DATABASE, load_config
    from trendwatch.storage.existing_store import open_existing
    from trendwatch.storage.store import Store

    config = load_config(config_path, db)
    # A configuration has rules only if it was read from a file.
    if not (db or config.rules or Path(DEFAULT_DATABASE).exists()):
        raise TrendwatchError("there is no trendwatch.toml or trendwatch.db here; give --config or --db")
    with Store(open_existing(config.database), preview=preview) as store:
        yield store, config
