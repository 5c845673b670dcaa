"""Compares methods on past data: ``samples`` finds the series, ``trial`` runs them, ``tables`` sums up."""
