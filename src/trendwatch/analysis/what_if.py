"""Shows what the next value of a stored series would do to its trend and its turns."""

from trendwatch.analysis.triangles import settings_of, timeline_of
from trendwatch.engine.turning_points.what_if import WhatIf, evaluate_scenarios
from trendwatch.storage.triangles import Triangle


def what_if_stored(triangle: Triangle, value: float | None = None) -> WhatIf:
    """Try a low and a high next value after the newest vintage, and ``value`` too if it is given."""
    newest_values = triangle.values[-1]
    return evaluate_scenarios(newest_values, settings_of(triangle), timeline_of(triangle), value)
