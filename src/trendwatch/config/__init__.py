"""Reads and checks ``trendwatch.toml``."""
