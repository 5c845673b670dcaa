"""Says which methods a backtest compares, and resolves the settings of each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trendwatch._errors import InputError
from trendwatch.analysis.backtest.samples import DATA_OPTIONS, Sample
from trendwatch.engine.options import check_options, override, resolve_settings
from trendwatch.engine.settings import Settings

# The method that each hindsight method varies. They take the slope or curvature δ̂ from the symmetric fit,
# which reads the future and needs no cap on the I/C ratio.
_HINDSIGHT_METHODS = {"lc-hindsight": "lc-local", "ql-hindsight": "ql-local"}


@dataclass(frozen=True, kw_only=True)
class BacktestPlan:
    """The methods to compare and the span to score. Making a plan checks its options.

    A method is known by its label, which is how the user wrote it, as ``lc:ic=1``.
    """

    methods: Mapping[str, Mapping[str, Any]]  # by label, the method's name and its own options
    shared_options: Mapping[str, Any]  # for every method that takes them
    first_observation: int | None = None  # vintages count once a series has this many observations
    leave_out: int | None = None  # how many last periods are not scored
    min_probability: float | None = None  # for the methods that have none of their own

    def __post_init__(self) -> None:
        options_by_method = [self._options(label) for label in self.methods]
        for name in self.shared_options:
            if not any(name in options for options in options_by_method):
                raise InputError(f"{name} has no meaning for any of the methods {', '.join(self.methods)}")
        for options in options_by_method:
            resolve_settings(options)
        for label in self.methods:
            threshold = self.alert_threshold(label) or 0
            if not (isinstance(threshold, int | float) and 0 <= threshold <= 1):
                raise InputError(f"min_probability must be from 0 to 1, not {threshold!r}")

    def alert_threshold(self, label: str) -> float | None:
        """Return the probability at which a method alerts, or None if it alerts at every turn it shows."""
        threshold: float | None = self.methods[label].get("min_probability", self.min_probability)
        return threshold

    def settings(self, label: str, sample: Sample) -> Settings:
        """Return the settings under which a method smooths a sample."""
        uses_hindsight = self.methods[label]["method"] in _HINDSIGHT_METHODS
        if uses_hindsight and not sample.is_replayed:
            raise InputError(f"method {label} reads the future of one vintage, so it needs a file")
        return replace(_resolve_for(sample, self._options(label)), hindsight=uses_hindsight)

    def baseline_settings(self, sample: Sample) -> Settings:
        """Return the settings that revisions are compared with: Musgrave's filters and X-11's I/C ratio.

        Of the shared options, they keep those that describe the data, and a length given as a number.
        """
        options = {name: self.shared_options.get(name) for name in DATA_OPTIONS}
        length = self.shared_options.get("length")
        if isinstance(length, int):
            options["length"] = length
        options["method"] = "lc"
        return _resolve_for(sample, options)

    def _options(self, label: str) -> dict[str, Any]:
        """Return the engine's options for a method: its own, over the shared ones that it takes."""
        method_options = dict(self.methods[label])
        method_options.pop("min_probability", None)
        shared_options = self.shared_options
        if method_options["method"] in _HINDSIGHT_METHODS:
            method_options["method"] = _HINDSIGHT_METHODS[method_options["method"]]
            shared_options = {"max_ic": np.inf, **shared_options}
        return override(shared_options, check_options(method_options))


def _resolve_for(sample: Sample, options: Mapping[str, Any]) -> Settings:
    """Resolve the options over those that came with the sample, at the sample's frequency."""
    return resolve_settings(
        {**sample.options, **check_options(options), "periods_per_year": sample.timeline.periods_per_year}
    )
