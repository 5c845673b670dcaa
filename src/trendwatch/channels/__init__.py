"""Where alerts go. To add a type of channel, write one module and add one line to ``CHANNELS``."""

from trendwatch.channels.apprise import AppriseChannel
from trendwatch.channels.base import Alert, Channel, Recipient, SendError, Subscription
from trendwatch.channels.log import LogChannel
from trendwatch.channels.webhook import WebhookChannel

__all__ = ["CHANNELS", "Alert", "Channel", "Recipient", "SendError", "Subscription"]

# The keys are the values of ``type`` in a [[channels]] table.
CHANNELS: dict[str, type[Channel]] = {
    "apprise": AppriseChannel,
    "log": LogChannel,
    "webhook": WebhookChannel,
}
