"""The store: its tables and views, and all that writes and reads them. It knows nothing of filters.

The package is private, except for ``store.Store`` and ``store.connect``. Start with ``tables`` for what is
stored, ``release_writer`` for how a release gets there, and ``views`` for how it is read.
"""
