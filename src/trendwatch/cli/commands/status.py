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

    Also lists what needs attention: series without a trend and why, rejected files, alerts not delivered,
    and settings that match no series.
    """
    from trendwatch.reports import status

    with open_store(config_path, db, preview) as (store, config):
        print_table(status.status(store, config), output_format)
