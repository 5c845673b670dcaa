"""The commands about alerts and their delivery."""

from enum import StrEnum
from typing import Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, FormatOption
from trendwatch.cli.commands.show import opened
from trendwatch.cli.output import print_table

app = typer.Typer(rich_markup_mode=None)


class State(StrEnum):
    PENDING = "pending"
    SENT = "sent"
    FAILED = "failed"


ChannelOption = Annotated[str | None, typer.Option(metavar="NAME", help="Only this channel's.")]


@app.callback(invoke_without_command=True)
def alerts(
    context: typer.Context,
    state: Annotated[State | None, typer.Option(help="Only messages in this state.")] = None,
    channel: ChannelOption = None,
    style: FormatOption = Format.TABLE,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """List the messages for the channels, retry them, or send a test."""
    if context.invoked_subcommand:
        own = {"config": config, "db": db}
        context.default_map = {
            context.invoked_subcommand: {name: value for name, value in own.items() if value}
        }
        return
    from trendwatch.channels.text import render_text

    with opened(config, db) as (store, _):
        frame = store.alerts()
    for column, wanted in (("state", state), ("channel", channel)):
        frame = frame[frame[column] == wanted] if wanted else frame
    frame = frame.assign(subject=[render_text(payload)[0] for payload in frame["payload"]])
    columns = ["alert_id", "channel", "state", "attempts", "due_at", "sent_at", "subject", "last_error"]
    print_table(frame[columns], style)


@app.command()
def retry(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ALERT_ID]...", help="Even sent ones. Default: all that failed or are waiting."
        ),
    ] = None,
    channel: ChannelOption = None,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Make messages due at once, under their old ids. `trendwatch run` sends them."""
    from trendwatch.storage import outbox
    from trendwatch.storage.store import database_of

    with opened(config, db) as (store, _):
        frame = store.alerts()
        frame = frame[frame["channel"] == channel] if channel else frame
        for unknown in set(ids or ()) - set(frame["alert_id"]):
            raise TrendwatchError(f"there is no message {unknown}; `trendwatch alerts` lists them")
        chosen = frame["alert_id"][frame["alert_id"].isin(ids) if ids else frame["state"] != "sent"].tolist()
        outbox.retry(database_of(store), chosen)
    print(f"messages now due: {len(chosen):,}")


@app.command("test")
def send_test(
    names: Annotated[list[str] | None, typer.Argument(metavar="[CHANNEL]...", help="Default: all.")] = None,
    config: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Send a test message now, past the queue. Nothing is stored."""
    from trendwatch.alerts.messages import build_test_message
    from trendwatch.channels import DeliveryError
    from trendwatch.cli.output import log_to_stderr
    from trendwatch.config.loader import load_config
    from trendwatch.storage.outbox import new_alert_id

    channels = {channel.name: channel for channel in load_config(config, db, sending=True).channels}
    if unknown := [name for name in names or () if name not in channels]:
        raise TrendwatchError(
            f"there is no channel {unknown[0]!r}; there are: {', '.join(channels) or 'none'}"
        )
    if not channels:
        raise TrendwatchError("the configuration has no [[channels]]")
    log_to_stderr()
    failed = False
    for name in names or channels:
        try:
            channels[name].deliver(new_alert_id(), build_test_message())
            print(f"{name}: sent")
        except DeliveryError as error:
            print(f"{name}: not delivered: {error}")
            failed = True
    raise typer.Exit(failed)
