"""Where alerts go. A channel is one module and one line of this table."""

from trendwatch.channels.apprise import Apprise
from trendwatch.channels.base import Channel, DeliveryError, Subscription
from trendwatch.channels.log import Log
from trendwatch.channels.webhook import Webhook

__all__ = ["CHANNELS", "Channel", "DeliveryError", "Subscription"]

CHANNELS: dict[str, type[Channel]] = {"apprise": Apprise, "log": Log, "webhook": Webhook}
