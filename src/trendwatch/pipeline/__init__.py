"""Takes one release into the store, corrects releases, and verifies what is stored.

Start at ``_run_steps`` in ``release_steps``. It names the steps, and each step has a module:

- ``incoming``: the releases of a file, with their times and hashes.
- ``release_rules``: whether a release is a repeat, and what time it is stored under.
- ``series_settings``: each series' frequency and settings.
- ``withdrawals``: which stored values a delivery withdraws.
- ``merge``: lays a delivery over the stored values.
- ``validation`` and ``rebasing``: refuse or warn of values that would give a wrong trend.
- ``estimates``, ``large_revisions`` and ``compute``: run the engine, and build the next vintages.
- ``pending_release``: appends those vintages, and queues the alerts.

A release that does not simply follow the newest goes through ``backfill`` and ``rewrite`` first.
"""
