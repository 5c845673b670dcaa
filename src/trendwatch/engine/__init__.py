"""Computes trends and turning points. It uses no files, SQL, clock or configuration.

``api`` and ``filter_api`` hold the public functions, and ``options`` turns their options into ``Settings``.
Each subpackage builds on those before it: filters, forecast, trend, turning_points and evaluation.
"""
