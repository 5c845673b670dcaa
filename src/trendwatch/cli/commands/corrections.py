"""The commands that act on a stored dataset: ``publish``, ``retract``, ``rename`` and ``retire``."""

from typing import Annotated

import typer

from trendwatch._escaping import escape_controls
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, as_usage_error
from trendwatch.cli.output import print_ingest_result
from trendwatch.cli.store import open_store


def _check_reason(reason: str | None) -> str | None:
    if reason is None:
        return None
    if not reason.strip():
        raise typer.BadParameter("say why, for those who will read the history")
    # Bytes of the command line that are not valid text could not be stored.
    return reason.encode(errors="replace").decode()


ReasonOption = Annotated[
    str, typer.Option(metavar="TEXT", callback=_check_reason, help="Why. It is kept in the store.")
]
OptionalReasonOption = Annotated[
    str | None,
    typer.Option(metavar="TEXT", callback=_check_reason, help="Why. It is kept in the view changes."),
]
ForceOption = Annotated[
    bool, typer.Option("--force", help="Go on even if that splices two bases of a series.")
]


def publish(
    dataset: Annotated[str, typer.Argument(metavar="DATASET")],
    at: Annotated[
        str | None,
        typer.Option(
            metavar="TIME|now",
            help="Its new time. Default: now. But a release that is being signed off keeps a time that is "
            "still to come, or a past one that it came with.",
        ),
    ] = None,
    release: Annotated[
        int | None, typer.Option(metavar="ID", help="Which one, if several are held. Default: the next.")
    ] = None,
    reason: OptionalReasonOption = None,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Sign off a held release, bring it forward, or move it to another time.

    Read it first with `trendwatch report DATASET --preview`. Earlier releases that await sign-off are signed
    off with it. Its alerts go out when it becomes public.
    """
    from trendwatch._times import now
    from trendwatch.config.time_zones import as_of_time
    from trendwatch.pipeline import corrections
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.store import database_of

    with open_store(config_path, db) as (store, config):
        time = None
        if at is not None:
            with as_usage_error("--at"):
                time = now() if at == "now" else as_of_time(config, dataset, at)
        print(corrections.publish(Pipeline(database_of(store), config), dataset, time, release, reason))


def retract(
    dataset: Annotated[str, typer.Argument(metavar="DATASET")],
    reason: ReasonOption,
    release: Annotated[
        int | None, typer.Option(metavar="ID", help="Refuse unless this is the one to be retracted.")
    ] = None,
    backfill: Annotated[
        bool,
        typer.Option(
            "--backfill",
            help="Take the release ID out of the history, and compute the later ones again.",
        ),
    ] = False,
    force: ForceOption = False,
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

    if backfill and release is None:
        raise typer.BadParameter("it needs --release ID", param_hint="--backfill")
    with open_store(config_path, db) as (store, config):
        pipeline = Pipeline(database_of(store), config)
        if backfill and release is not None:
            print(corrections.take_out(pipeline, dataset, release, reason, force=force))
            return
        message, result = corrections.retract(pipeline, dataset, release, reason)
    print(message)
    if result:
        print_ingest_result(result)


def rename(
    old: Annotated[str, typer.Argument(metavar="DATASET/OLD")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Its new code, within the same dataset.")],
    reason: ReasonOption,
    force: ForceOption = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Give a series a new code, with its history, turns and settings.

    The old name still finds it in commands, pages, files and the configuration. If releases have already
    brought the new code as a series of its own, the two become one.
    """
    from trendwatch.pipeline import renaming
    from trendwatch.pipeline.ingest import Pipeline
    from trendwatch.storage.store import database_of

    dataset, _, old_code = old.partition("/")
    new_code = new.removeprefix(f"{dataset}/")
    if not old_code:
        raise typer.BadParameter("name the series with its dataset, as in ipi/ipi_cz")
    if not new_code or new_code != new_code.strip() or not new_code.isprintable():
        raise typer.BadParameter(f"{new!r} cannot be the name of a series", param_hint="NEW")
    with open_store(config_path, db) as (store, config):
        pipeline = Pipeline(database_of(store), config)
        print(escape_controls(renaming.rename(pipeline, dataset, old_code, new_code, reason, force=force)))


def retire(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="DATASET[/SERIES]...",
            help="A dataset, or some of its series by name or by a pattern such as ipi/old_*.",
        ),
    ],
    reason: ReasonOption,
    undo: Annotated[bool, typer.Option("--undo", help="Take them back into use.")] = False,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Take series out of the overview, the status and the alerts.

    Their history stays, and values that still arrive are still stored. A dataset whose series are all
    retired leaves the status, the dashboard and the metrics.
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
        dataset, slash, series = name.partition("/")
        datasets.add(dataset)
        series_names.append(series if slash else "*")
    if len(datasets) > 1 or not all(series_names):
        raise typer.BadParameter("name series of one dataset, as in ipi/ipi_cz")
    return datasets.pop(), series_names
