"""``trendwatch alerts`` lists the queued messages, retries them, or sends a test."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from trendwatch._errors import TrendwatchError
from trendwatch.cli.arguments import ConfigOption, DatabaseOption, Format, FormatOption
from trendwatch.cli.logs import log_to_stderr
from trendwatch.cli.store import open_store
from trendwatch.cli.tables import print_table

if TYPE_CHECKING:
    import pandas as pd

    from trendwatch.channels import Channel

app = typer.Typer(rich_markup_mode=None)

_COLUMNS = ["alert_id", "channel", "state", "attempts", "due_at", "sent_at", "subject", "last_error"]


class State(StrEnum):
    """The states of a message in the outbox."""

    PENDING = "pending"
    SENT = "sent"
    FAILED = "failed"


ChannelOption = Annotated[str | None, typer.Option(metavar="NAME", help="Only this channel's.")]


@app.callback(invoke_without_command=True)
def alerts(
    context: typer.Context,
    state: Annotated[State | None, typer.Option(help="Only messages in this state.")] = None,
    channel: ChannelOption = None,
    output_format: FormatOption = Format.TABLE,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """List the messages for the channels, retry them, or send a test."""
    if context.invoked_subcommand:
        # --config and --db may come before the subcommand too. Its own flags then take them as defaults.
        values = {"config_path": config_path, "db": db}
        defaults = {name: value for name, value in values.items() if value}
        context.default_map = {context.invoked_subcommand: defaults}
        return
    from trendwatch.channels.text import render_text

    with open_store(config_path, db) as (store, config):
        messages = store.alerts()
    if state:
        messages = messages[messages["state"] == state]
    if channel:
        messages = messages[messages["channel"] == channel]
    subjects = [
        render_text(payload, config.timing(dataset).zone).title
        for dataset, payload in zip(messages["dataset"], messages["payload"], strict=True)
    ]
    print_table(messages.assign(subject=subjects)[_COLUMNS], output_format)


@app.command()
def retry(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ALERT_ID]...", help="Even sent ones. Default: all that failed or are waiting."
        ),
    ] = None,
    channel: ChannelOption = None,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Make messages due at once, under their old ids. `trendwatch run` sends them."""
    from trendwatch.storage import outbox
    from trendwatch.storage.store import database_of

    with open_store(config_path, db) as (store, _):
        messages = store.alerts()
        if channel:
            messages = messages[messages["channel"] == channel]
        due_ids = _ids_to_retry(messages, ids)
        outbox.retry(database_of(store), due_ids)
    print(f"messages now due: {len(due_ids):,}")


def _ids_to_retry(messages: "pd.DataFrame", requested_ids: list[str] | None) -> list[str]:
    """Return the requested ids, which must all exist. Without any, return those of the unsent messages."""
    ids = messages["alert_id"]
    if not requested_ids:
        return ids[messages["state"] != State.SENT].tolist()
    known_ids = set(ids)
    for alert_id in requested_ids:
        if alert_id not in known_ids:
            raise TrendwatchError(f"there is no message {alert_id}; `trendwatch alerts` lists them")
    return ids[ids.isin(requested_ids)].tolist()


@app.command("test")
def send_test(
    names: Annotated[list[str] | None, typer.Argument(metavar="[CHANNEL]...", help="Default: all.")] = None,
    config_path: ConfigOption = None,
    db: DatabaseOption = None,
) -> None:
    """Send a test message now, past the queue. Nothing is stored."""
    from trendwatch.config.loader import load_config

    config = load_config(config_path, db, sending=True)
    channels = {channel.name: channel for channel in config.channels}
    for name in names or ():
        if name not in channels:
            raise TrendwatchError(f"there is no channel {name!r}; there are: {', '.join(channels) or 'none'}")
    if not channels:
        raise TrendwatchError("the configuration has no [[channels]]")

    log_to_stderr()
    successes = [_send_test_to(channels[name]) for name in names or channels]
    if not all(successes):
        raise typer.Exit(1)


def _send_test_to(channel: "Channel") -> bool:
    """Send a test to each recipient of a channel, print the outcome, and return whether all got it."""
    from trendwatch.alerts.messages import build_test_message
    from trendwatch.channels import Alert, SendError
    from trendwatch.storage.outbox import new_alert_id

    alert = Alert(new_alert_id(), build_test_message())
    errors = []
    for recipient in channel.recipients:
        try:
            channel.send_with_timeout(alert, recipient)
        except SendError as error:
            errors.append(str(error))
            if error.is_outage:
                break
    print(f"{channel.name}: not delivered: {'; '.join(errors)}" if errors else f"{channel.name}: sent")
    return not errors
