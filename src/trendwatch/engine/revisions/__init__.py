"""Learns how each series is revised, and draws the revisions that its present values may yet get."""
