"""Bit flags that say how the filters treat each period of a series."""

# The trend ignores the value of this period.
OUTLIER = 1

# This is the first period of a new level.
SHIFT = 2

# This period is before the series' start or in a suspension, and gets no trend.
SKIPPED = 4

# This period has no value. The code that applies the filters sets this flag; callers set the others.
GAP = 8
