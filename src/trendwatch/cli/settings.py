"""The settings of a series as flags, for the commands that work without a configuration."""

from collections.abc import Collection
from contextlib import suppress

from trendwatch.cli.flag_groups import CommandDecorator, Flag, with_flag_group

METHOD_NAMES = (
    "lc (Musgrave's, as in X-11), ql (keeps straight lines), lc-local and ql-local (tuned to each series' "
    "current slope or curvature), adaptive (forecasts each series; the smallest revisions), "
    "nldf and robust (weigh down extreme values), "
    "cq, cc, daf, cn, fst, rkhs, ats, cascade, cascade-alf or arima"
)

# A flag for each option of the engine, under the option's name. The commands declare --method themselves.
_FLAGS = {
    "length": Flag(
        "N|RULE",
        "Terms of the symmetric filter, an odd number; or the rule that chooses it: auto (X-11's), cv, cp or "
        "rice. Default: 13, or 5 for quarters.",
    ),
    "lengths": Flag("N,...", "The lengths among which cv, cp or rice chooses."),
    "kernel": Flag(
        "NAME",
        "henderson (the default), uniform, triangular, epanechnikov, biweight (the default of rkhs), "
        "triweight, tricube, gaussian or trapezoidal.",
    ),
    "degree": Flag(
        "N",
        "Degree of the local polynomial. Default: 3. For fst (2) and ats (0), the one preserved.",
    ),
    "ic": Flag("R|auto", "The I/C ratio of the fixed end filters; auto measures it. Default: X-11's."),
    "max_ic": Flag("R", "The cap on the local I/C ratio, or inf. Default: 12."),
    "local_degree": Flag("N", "Degree of the fit that measures slope or curvature. Default: 2."),
    "nearest_neighbours": Flag(
        None, "Keep the full number of terms in the end filters, by reaching further back."
    ),
    "timeliness": Flag("W", "The weight of phase shift. Default: 0, or 1 for ats."),
    "fidelity": Flag("W", "fst: the weight of the noise let through. Default: 0."),
    "smoothness": Flag("W", "fst and ats: the weight of smoothness. Default: 1."),
    "accuracy": Flag("W", "ats: the weight of errors of gain in the passband. Default: 1."),
    "passband": Flag("RADIANS", "The highest frequency of the trend-cycle. Default: that of a year's cycle."),
    "density": Flag("NAME", "rkhs and ats: the spectrum assumed: uniform, random-walk or, for ats, series."),
    "criterion": Flag("NAME", "rkhs: what its bandwidths minimise: frequencyresponse, gain or timeliness."),
    "bandwidths": Flag("B,...", "rkhs: the bandwidths for q = 0 to h-1, instead of a search."),
    "periods_per_year": Flag("12|4", "Months or quarters. Default: told from the periods, or else 12."),
    "transform": Flag("none|log", "Smooth the levels, or their logarithms."),
    "start": Flag("PERIOD", "Leave out earlier periods, as 2012-01."),
    "outliers": Flag("PERIOD,...", "One-off values that the trend should ignore."),
    "level_shifts": Flag("PERIOD,...", "First periods of a new level, where the trend jumps."),
    "suspensions": Flag("FIRST/LAST,...", "Spans without a trend, as 2020-03/2020-08."),
    "detect_shocks": Flag(None, "Find outliers and level shifts from the data. Declared ones override them."),
    "turn_before": Flag("N", "Periods that the trend must move before a turn. Default: 2."),
    "turn_after": Flag("N", "Periods that it must move after one. Default: 2."),
}

TURN_OPTIONS = ("turn_before", "turn_after")

# The options whose values are periods.
DATED_OPTIONS = ("start", "outliers", "level_shifts", "suspensions")

_BOOLEANS = {"true": True, "false": False}


def with_setting_flags(omit: Collection[str] = ()) -> CommandDecorator:
    """Return a decorator that gives a command these flags in place of its parameter ``options``."""
    flags = {name: flag for name, flag in _FLAGS.items() if name not in omit}
    return with_flag_group("options", flags, parse_setting)


def parse_setting(name: str, text: str) -> object:
    """Return an option's text as the value that TOML or Python would give. The engine checks it later."""
    if name in _FLAGS and _FLAGS[name].takes_list:
        return [_parse_item(name, item) for item in text.split(",")]
    return _parse_item(name, text)


def _parse_item(name: str, text: str) -> object:
    # A period such as 2020 stays text, since the engine would take a number for a position.
    if name not in DATED_OPTIONS:
        with suppress(ValueError):
            return int(text)
        with suppress(ValueError):
            return float(text)
    return _BOOLEANS.get(text, text)
