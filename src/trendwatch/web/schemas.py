"""The rows that the API gives. Each class picks the columns, and describes them in OpenAPI."""

from datetime import datetime
from typing import Annotated, Generic, Literal, TypeVar

from pydantic import BaseModel, Field, create_model

from trendwatch.engine.evaluation.revision_statistics import Measures

Period = Annotated[str, Field(examples=["2024-06", "2024-Q2"])]
Measure = Literal["observation", "trend"]
State = Literal["expected", "provisional", "confirmed", "withdrawn"]

_Row = TypeVar("_Row")


class Page(BaseModel, Generic[_Row]):
    items: list[_Row]
    next: str | None = Field(description="The next page, relative to this one. Null on the last.")


class Problem(BaseModel):
    detail: str


class Release(BaseModel):
    dataset: str
    release_id: int
    released_at: datetime
    ingested_at: datetime
    source: str
    sha256: str | None
    reason: str | None
    retracts: int | None


class _OfSeries(BaseModel):
    dataset: str
    series: str


class _OfVintage(_OfSeries):
    release_id: int
    released_at: datetime


class Series(_OfSeries):
    periods_per_year: int
    title: str | None
    unit: str | None
    is_retired: bool


class Value(_OfSeries):
    period: Period
    value: float | None
    status: str | None
    trend: float | None
    is_final: bool
    revision_lower: float | None
    revision_upper: float | None


class Vintage(_OfVintage):
    last_period: Period | None
    final_period: Period | None
    method: str
    settings: str = Field(description="As JSON text")
    cause: str
    problem: str | None
    version: str


class Revision(_OfVintage):
    measure: Measure
    period: Period
    old_value: float
    new_value: float | None


class Split(_OfVintage):
    period: Period
    old_value: float
    new_value: float
    revision: float
    new_periods: float | None
    revised_history: float | None
    changed_settings: float | None


class Turn(_OfSeries):
    turn_id: int
    period: Period
    kind: Literal["peak", "trough"]
    state: State
    probability: float | None
    is_major: bool
    phase_length: int | None
    phase_size: float | None
    phase_percent: float | None
    expected_at: datetime | None
    flagged_at: datetime | None
    confirmed_at: datetime | None
    withdrawn_at: datetime | None


class TurnEvent(_OfVintage):
    turn_id: int
    period: Period
    kind: Literal["peak", "trough"]
    event: Literal["flagged", "redated", "confirmed", "reopened", "withdrawn"]
    state: State
    probability: float | None


Statistics = create_model(
    "Statistics",
    __base__=_OfSeries,
    measure=(Measure, ...),
    horizon=(str, Field(examples=["12", "latest"])),
    **{name: (kind if kind is int else kind | None, ...) for name, kind in Measures.__annotations__.items()},  # type: ignore[call-overload]
)
