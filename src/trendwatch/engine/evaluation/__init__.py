"""Measures how well a method did: revisions, delays and false alerts."""
