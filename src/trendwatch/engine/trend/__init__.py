"""Estimates the trend-cycle of a panel of series."""
