"""Designs moving-average filters, and applies them to series."""
