"""``trendwatch retract`` undoes a release, and ``trendwatch retire`` takes series out of use."""

from typing import Annotated

import typer

from trendwatch.cli.arguments import ConfigOption, DatabaseOption
from trendwatch.cli.output import print_ingest_result
from trendwatch.cli.store import open_store


def _check_reason(reason: str) -> str:
    if not reason.strip():
        raise typer.BadParameter("say why, for those who will read the history")
    # Bytes of the command line that are not valid text could not be stored.
    return reason.encode(errors="replace").decode()


ReasonOption = Annotated[
    str, typer.Option(metavar="TEXT", callback=_check_reason, help="Why. It is kept in the view releases.")
]


def retract(
    dataset: Annotated[str, typer.Argument(metavar="DATASET")],
    reason: ReasonOption,
    release: Annotated[
        int | None, typer.Option(metavar="ID", help="Refuse unless this is the one to be retracted.")
    ] = None,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Undo a dataset's last release by a new one.

    The data return to what they were before it, and channels hear of the turns that go. The history keeps
    both. A release still under embargo is never shown. Run it again to go one further back.
    """
    from trendwatch.pipeline import corrections
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.store import database_of

    with open_store(config_path, db) as (store, config):
        pipeline = Pipeline(database_of(store), config)
        message, result = corrections.retract(pipeline, dataset, release, reason)
    print(message)
    if result:
        print_ingest_result(result)


def retire(
    names: Annotated[list[str], typer.Argument(metavar="DATASET/SERIES...", help="Series of one dataset.")],
    reason: ReasonOption,
    undo: Annotated[bool, typer.Option("--undo", help="Take them back into use.")] = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Take series out of the overview, the status and the alerts.

    Their history stays, and values that still arrive are still stored.
    """
    from trendwatch.pipeline import corrections
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.store import database_of

    dataset, series = _split_names(names)
    is_retired = not undo
    with open_store(config_path, db) as (store, config):
        pipeline = Pipeline(database_of(store), config)
        print(corrections.retire(pipeline, dataset, series, reason, is_retired))


def _split_names(names: list[str]) -> tuple[str, list[str]]:
    """Return the one dataset of some names DATASET/SERIES, and the series' names within it."""
    datasets = set()
    series_names = []
    for name in names:
        dataset, _, series = name.partition("/")
        datasets.add(dataset)
        series_names.append(series)
    if len(datasets) > 1 or not all(series_names):
        raise typer.BadParameter("name series of one dataset, as in ipi/ipi_cz")
    return datasets.pop(), series_names
