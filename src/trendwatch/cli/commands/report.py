"""``trendwatch report`` writes the page of one release as an HTML file."""

from pathlib import Path
from typing import Annotated

import typer

from trendwatch.cli.arguments import MAX_INT32, ConfigOption, DatabaseOption, PreviewOption
from trendwatch.cli.store import open_store


def report(
    dataset: Annotated[
        str | None, typer.Argument(metavar="[DATASET]", help="Default: that of the newest release.")
    ] = None,
    release: Annotated[
        int | None, typer.Option(metavar="ID", min=0, max=MAX_INT32, help="Default: the newest.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.")
    ] = None,
    preview: PreviewOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Write what a release added, revised and flagged, as one HTML file that needs no other."""
    from trendwatch.web.context import WebContext
    from trendwatch.web.release import report

    with open_store(config_path, db, preview) as (store, config):
        html = report(WebContext(store, config), dataset, release)
    if output:
        output.write_text(html, encoding="utf-8")
    else:
        print(html)
