"""Decides which events each channel gets, and queues and sends the messages.

An alert passes through the modules in this order:

1. ``events`` collects the turn changes and anomalies of a release.
2. ``channel_filter`` decides which of them each channel gets.
3. ``messages`` builds the JSON payloads, and queues them in the release's transaction.
4. ``dispatcher`` sends the queue.
"""
