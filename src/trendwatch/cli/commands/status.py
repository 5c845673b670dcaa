"""``trendwatch status`` sums up the store, and what needs attention."""

from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, FormatOption, PreviewOption
from trendwatch.cli.store import open_store
from trendwatch.cli.tables import print_table


def status(
    output_format: FormatOption = Format.TABLE,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Sum up datasets, sources and channels.

    Also lists what needs attention: series without a trend and why, series that have stopped, overdue and
    suspect releases, rejected files, alerts not delivered, and settings that match no series.
    """
    from trendwatch.config.loader import load_config
    from trendwatch.reports import status
    from trendwatch.storage.existing_store import MissingStoreError

    try:
        with open_store(config_path, db, preview) as (store, config):
            table = status.status(store, config)
    except MissingStoreError as error:
        if db:
            raise
        # After `init`, the configuration names a store that the first release will create.
        table = status.status_without_store(load_config(config_path), str(error))
    print_table(table, output_format)
