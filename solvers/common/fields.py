"""Validated field types of job and result files, and their error messages."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Annotated, Any

from pydantic import Field, PlainValidator, StrictBool, StrictStr, ValidationError

from solvers.common.numbers import Exact, exact, to_json

MOST_WIDTH = 10**7
MOST_LENGTH = 10**9
MOST_COUNT = 10**8
MOST_WEIGHT = 10**12
MOST_MINUTES = 10**9
MOST_DECIMALS = 9


class JobError(ValueError):
    """Bad input. The message is one line that names the field and its value."""


class Kind(Enum):
    """What a field holds, for whoever builds a form for it."""

    WIDTH = "a width above 0"
    MARGIN = "a width, or 0"
    WIDTHS = "a list of widths"
    LENGTH = "a length above 0"
    LENGTH_OR_ZERO = "a length, or 0"
    COUNT = "a whole number above 0"
    COUNT_OR_ZERO = "a whole number, or 0"
    EFFORT = "a number without a unit, or 0"
    SPEED = "a length a minute, above 0"
    MINUTES = "a time in minutes, or 0"
    SWITCH = "true or false"


def _number(most: int, decimals: int, *, zero: bool) -> Callable[[object], Exact]:
    def validate(value: object) -> Exact:
        if isinstance(value, float):
            value = Decimal(repr(value))
        if isinstance(value, bool) or not isinstance(value, int | Decimal | Fraction):
            raise ValueError("must be a number")
        if isinstance(value, Decimal) and not value.is_finite():
            raise ValueError("must be a finite number")
        if value < 0 or (value == 0 and not zero):
            raise ValueError("must be 0 or more" if zero else "must be above 0")
        if value > most:
            raise ValueError(f"must be at most {most:,}")
        if isinstance(value, int) or not value:
            return int(value)
        # An exponent such as 1e-999999999 must be caught before it becomes a fraction.
        tiny = isinstance(value, Decimal) and value.adjusted() < -decimals
        if tiny or 10**decimals % exact(value).denominator:
            raise ValueError(
                f"must have at most {decimals} decimals" if decimals else "must be a whole number"
            )
        return exact(value)

    return validate


def _day(value: object) -> date:
    if isinstance(value, date):
        return value
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        return date.fromisoformat(value)
    raise ValueError("must be a date such as 2027-01-31")


Width = Annotated[Exact, PlainValidator(_number(MOST_WIDTH, MOST_DECIMALS, zero=False)), Kind.WIDTH]
Margin = Annotated[
    Exact, PlainValidator(_number(MOST_WIDTH, MOST_DECIMALS, zero=True)), Kind.MARGIN
]
Length = Annotated[
    Exact, PlainValidator(_number(MOST_LENGTH, MOST_DECIMALS, zero=False)), Kind.LENGTH
]
LengthOrZero = Annotated[
    Exact, PlainValidator(_number(MOST_LENGTH, MOST_DECIMALS, zero=True)), Kind.LENGTH_OR_ZERO
]
Speed = Annotated[
    Exact, PlainValidator(_number(MOST_LENGTH, MOST_DECIMALS, zero=False)), Kind.SPEED
]
Minutes = Annotated[Exact, PlainValidator(_number(MOST_MINUTES, 20, zero=True)), Kind.MINUTES]
Count = Annotated[int, PlainValidator(_number(MOST_COUNT, 0, zero=False)), Kind.COUNT]
CountOrZero = Annotated[int, PlainValidator(_number(MOST_COUNT, 0, zero=True)), Kind.COUNT_OR_ZERO]
Switch = Annotated[StrictBool, Kind.SWITCH]
Repeat = Annotated[int, PlainValidator(_number(MOST_WEIGHT, 0, zero=False))]
RepeatOrZero = Annotated[int, PlainValidator(_number(MOST_WEIGHT, 0, zero=True))]
Weight = Annotated[Exact, PlainValidator(_number(MOST_WEIGHT, 20, zero=True)), Kind.EFFORT]
Probability = Annotated[Exact, PlainValidator(_number(1, 20, zero=False))]
Figure = Annotated[Exact, PlainValidator(_number(10**60, 60, zero=True))]
Day = Annotated[date, PlainValidator(_day)]
Id = Annotated[StrictStr, Field(min_length=1, max_length=200)]

_PLAIN = {
    "string_type": "must be text",
    "string_too_short": "must not be empty",
    "bool_type": "must be true or false",
    "tuple_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "too_short": "must not be empty",
}


def shown(value: object) -> str:
    """A value for an error message: one short line."""
    try:
        whole = str(value) if isinstance(value, Decimal) else to_json(value)
    except (TypeError, ValueError, OverflowError):
        whole = type(value).__name__
    return whole if len(whole) <= 60 else whole[:57] + "..."


def explain(error: ValidationError) -> JobError:
    """The first fault of a validation. An unknown field goes first: a typo causes the others."""
    fault: Any = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])
    field = " ".join("".join(steps).lstrip(".").splitlines())
    if fault["type"] == "missing":
        return JobError(f"{field}: is missing")
    if fault["type"] == "extra_forbidden":
        return JobError(f"{field}: unknown field, with the value {shown(fault['input'])}")
    if fault["type"] == "too_long":
        most, given = fault["ctx"]["max_length"], fault["ctx"]["actual_length"]
        return JobError(f"{field}: must have at most {most:,} entries, not {given:,}")
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, JobError):
        return JobError(f"{field}.{cause}" if field else str(cause))
    problem = str(cause) if cause else _PLAIN.get(fault["type"], fault["msg"].lower())
    return JobError(f"{field}: {problem}, not {shown(fault['input'])}")
