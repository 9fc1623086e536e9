"""A machine's working week, written as `Mon-Fri 06:00-22:00; Sat 06:00-12:00`."""

import re
from typing import NamedTuple

from django.core.exceptions import ValidationError

DAY_MINUTES = 24 * 60
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TO = r" ?(?:-|–|\bto\b) ?"
_TIME = r"([0-9]{1,2})(?:[:.]([0-5][0-9]))?"
_HOURS = re.compile(_TIME + _TO + _TIME)
_AND = re.compile(r" ?(?:,|\band\b) ?")


class Shift(NamedTuple):
    # Monday is 0.
    day: int
    # Minutes of the wall clock from that day's midnight. A night shift ends beyond the next.
    start: int
    end: int


def read_shifts(text: str) -> list[Shift]:
    """Without any, the machine works around the clock."""
    found: list[Shift] = []
    for part in filter(None, (" ".join(part.split()) for part in text.split(";"))):
        words = re.match("[^0-9]*", part)
        assert words
        days = _days(words[0].strip(" ,:").lower(), part)
        hours = [_hours(each, part) for each in _AND.split(part[words.end() :].lower())]
        found += [Shift(day, *each) for day in days for each in hours]
    return sorted(found) or [Shift(day, 0, DAY_MINUTES) for day in range(len(_DAYS))]


def _days(words: str, part: str) -> list[int]:
    if words in ("", "daily"):
        return list(range(len(_DAYS)))
    found = []
    for span in _AND.split(words):
        ends = [_day(name, part) for name in re.split(_TO, span, maxsplit=1)]
        found += [(ends[0] + n) % len(_DAYS) for n in range((ends[-1] - ends[0]) % len(_DAYS) + 1)]
    return found


def _day(name: str, part: str) -> int:
    days = [place for place, day in enumerate(_DAYS) if day.startswith(name)]
    if len(days) != 1:
        raise ValidationError(f"“{name[:40]}” in “{part[:40]}” is no day, like Mon or Friday.")
    return days[0]


def _hours(text: str, part: str) -> tuple[int, int]:
    if not (found := _HOURS.fullmatch(text)):
        raise ValidationError(f"“{part[:40]}” is not days and hours, like “Mon-Fri 06:00-22:00”.")
    start, end = (60 * int(found[at]) + int(found[at + 1] or 0) for at in (1, 3))
    if start >= DAY_MINUTES or end > DAY_MINUTES:
        raise ValidationError(f"“{part[:40]}” has an hour that a day does not have.")
    return start, end if end > start else end + DAY_MINUTES


def validate_shifts(text: str) -> None:
    read_shifts(text)
