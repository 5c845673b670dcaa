"""The kinds of value that the configuration file is made of."""

import math
import re
from datetime import time
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo

from trendwatch._errors import InputError

Mode = Literal["merge", "snapshot"]

_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


class Section(BaseModel):
    """A table of the file. A key it does not know is most likely a typing error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


def dataset_name(name: str) -> str:
    if not re.fullmatch(r"\w([\w .-]{0,98}\w)?", name):
        raise InputError(
            f"a dataset's name is made of letters, digits, _, - and ., as in ipi; {name!r} is not"
        )
    return name


def series_pattern(pattern: object) -> str:
    if not isinstance(pattern, str) or not set(pattern) & set("/*"):
        raise InputError('must be a pattern of dataset and series, as in "ipi/ipi_c*" or "ipi/*"')
    return pattern


def _seconds(value: object) -> float:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([a-z]+)", value) if isinstance(value, str) else None
    if not match or match[2] not in _SECONDS:
        raise ValueError(f'must be a length of time such as "10s", "5m", "2h" or "1d", not {value!r}')
    return float(match[1]) * _SECONDS[match[2]]


def _time_of_day(value: object) -> time:
    if isinstance(value, str) and re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?", value):
        return time.fromisoformat(value)
    if not isinstance(value, time):
        raise ValueError(f'must be a time of day such as "08:45", not {value!r}')
    return value


def _beside_file(path: Path, info: ValidationInfo) -> Path:
    base: Path = (info.context or {}).get("base", Path())
    return (base / path.expanduser()).resolve()


Dataset = Annotated[str, AfterValidator(dataset_name)]
Seconds = Annotated[float, BeforeValidator(_seconds)]
Patience = Annotated[float, BeforeValidator(lambda value: math.inf if value == "never" else _seconds(value))]
TimeOfDay = Annotated[time, BeforeValidator(_time_of_day)]
RelativePath = Annotated[Path, AfterValidator(_beside_file)]
