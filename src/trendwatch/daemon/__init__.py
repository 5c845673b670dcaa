"""The long-running process behind ``trendwatch run``, and the demo.

Start reading at ``service.run``. It starts a ``Scheduler``, which runs a ``Poller`` for each source and
the dispatcher for each channel.
"""
