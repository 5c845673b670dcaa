"""Finds turning points, follows them across vintages, and gives their probabilities."""
