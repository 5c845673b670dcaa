"""Forecasts the next values of a series, so that the symmetric filter can reach its end."""
