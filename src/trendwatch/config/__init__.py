"""Reads and checks ``trendwatch.toml``. Start at ``loader.load_config``."""
