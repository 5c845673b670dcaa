"""What has been learned of a series' revisions, as records that the engine makes and the store keeps."""

import numpy as np

# The positions of the two measures of a revision. ``engine/revisions/learning.py`` defines them.
LEVEL = 0
SLOPE = 1
MEASURES = 2

# The sizes that a vintage allows for have a third column: the mean signed revision of the level.
BIAS = 2

# Databases hold these records as bytes, so the order and the types of the fields must not change.
# A record of zeros is that of a series without a vintage.
REVISION_PATTERN = np.dtype(
    [
        ("vintages", "<i4"),  # how many it has learned from
        ("last_period", "<i4"),  # the latest period that any of them had
        ("age", "<i4"),  # the periods that the series has gained since its first vintage
        ("weight", "<f4"),  # the discounted number of origins behind `sizes`
        ("sizes", "<f4", MEASURES),  # the mean absolute revision within a year of an origin
        ("bias", "<f4"),  # the mean signed revision of the level
        ("pending", "<f4", (MEASURES, 12)),  # the revision so far of each origin of the last year, by its age
    ]
)
