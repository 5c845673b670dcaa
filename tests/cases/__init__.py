"""Small made-up deliveries, each folder with one kind of trouble."""

from pathlib import Path

CASES = Path(__file__).parent


def case(name):
    """Return the bytes of a file, named as in "quarter-code-update/full.csv"."""
    return (CASES / name).read_bytes()
