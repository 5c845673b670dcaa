"""Exports, plots and the status table."""
