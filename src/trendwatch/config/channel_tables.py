"""Reads the tables [[channels]] of the configuration file."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from trendwatch._errors import InputError
from trendwatch.channels import CHANNELS, Channel, Subscription
from trendwatch.config.environment import expand_variables
from trendwatch.config.tables import Table, check_keys, choose_model, errors_at, validate_table


class ConfiguredChannels(NamedTuple):
    """Holds which events each channel gets and, if their secrets were read, the means of sending them."""

    subscriptions: tuple[Subscription, ...]
    channels: tuple[Channel, ...]


def read_channels(tables: Sequence[Table], *, with_secrets: bool) -> ConfiguredChannels:
    """Check each channel. Its address and secret are read only ``with_secrets``, but every key is checked."""
    subscriptions = []
    channels = []
    for number, table in enumerate(tables, 1):
        with errors_at(f"[[channels]] number {number}"):
            subscription_table = expand_variables(
                {key: table[key] for key in Subscription.model_fields if key in table}
            )
            model = choose_model(subscription_table.get("type"), CHANNELS)
            check_keys(model, table)
            subscriptions.append(validate_table(Subscription, subscription_table))
            if with_secrets:
                channels.append(validate_table(model, expand_variables(table)))
    _check_names_differ(subscriptions)
    return ConfiguredChannels(tuple(subscriptions), tuple(channels))


def _check_names_differ(subscriptions: Sequence[Subscription]) -> None:
    uses = Counter(subscription.name for subscription in subscriptions)
    for name, count in uses.items():
        if count > 1:
            raise InputError(f"[[channels]]: the name {name!r} is used twice")
