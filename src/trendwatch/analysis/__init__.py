"""Analyses stored revisions, answers what-if questions, and runs backtests."""
