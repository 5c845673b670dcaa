"""``trendwatch plot`` draws a stored series to a file."""

from pathlib import Path
from typing import Annotated

import typer

from trendwatch.cli.arguments import (
    AsOfOption,
    ConfigOption,
    DatabaseOption,
    PreviewOption,
    SeriesArgument,
    check_plot_path,
    parse_as_of,
)
from trendwatch.cli.store import open_store


def plot(
    name: SeriesArgument,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", callback=check_plot_path, help="A .png, .svg or .pdf."
        ),
    ],
    as_of: AsOfOption = None,
    years: Annotated[int, typer.Option(metavar="N", min=0, help="The last N years; 0 is all.")] = 5,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Draw a series with its trend, band and turns."""
    from trendwatch.config.time_zones import zone_of
    from trendwatch.reports.plots import draw_series

    image_format = output.suffix.removeprefix(".").lower()
    with open_store(config_path, db, preview) as (store, config):
        time = parse_as_of(as_of, config, name)
        output.write_bytes(draw_series(store, name, time, years, image_format, zone_of(config, name)))
