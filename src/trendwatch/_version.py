"""The version of trendwatch. Every release in a store records the version that wrote it."""

__version__ = "0.1.0"
