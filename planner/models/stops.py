"""Holidays and stops."""

from datetime import date, time

from django.core.exceptions import ValidationError
from django.db import models

from planner.models.fields import OPTIONAL, Row
from planner.models.machines import Machine

_YEARS = range(2000, 2200)


class Stop(Row):
    """By the wall clock of the site."""

    reason = models.CharField(max_length=80, help_text="Such as a holiday or maintenance.")
    machine = models.ForeignKey(Machine, models.CASCADE, related_name="stops", **OPTIONAL)
    first = models.DateField("first day")
    start = models.TimeField("from", help_text="Leave empty for the day's start.", **OPTIONAL)
    last = models.DateField("last day", help_text="Leave empty for one day.", **OPTIONAL)
    end = models.TimeField("until", help_text="Leave empty for the day's end.", **OPTIONAL)

    def __str__(self) -> str:
        return self.reason

    def clean(self) -> None:
        for name in ("first", "last"):
            day: date | None = getattr(self, name)
            if day and day.year not in _YEARS:
                raise ValidationError({name: f"Must be from {_YEARS[0]} to {_YEARS[-1]}."})
        if self.last and self.last < self.first:
            raise ValidationError({"last": "Must not be before the first day."})
        is_one_day = self.last in (None, self.first)
        if is_one_day and self.end is not None and self.end <= (self.start or time()):
            raise ValidationError({"end": "Must be after its start. Overnight, give a last day."})
