"""A machine's working time. Instants are whole seconds since 1970, so clock changes need no care.

Shifts and stops go by the wall clock. So a night shift is an hour shorter when summer time begins.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta, tzinfo

from planner.models.shifts import Shift
from planner.refusal import Refusal

# From an instant, up to another.
Span = tuple[int, int]

_MOST_YEARS = 20


def wall(day: date, minutes: int, zone: tzinfo) -> int:
    """The instant at which the clock shows so many minutes after that day's midnight."""
    return int((datetime.combine(day, time(), zone) + timedelta(minutes=minutes)).timestamp())


def day_of(instant: int, zone: tzinfo) -> date:
    return datetime.fromtimestamp(instant, zone).date()


def end_of(day: date, zone: tzinfo) -> int:
    return wall(min(day, date.max - timedelta(2)) + timedelta(1), 0, zone)


def shifts_on(day: date, shifts: Sequence[Shift], zone: tzinfo) -> list[Span]:
    """Those that begin on that day."""
    own = (shift for shift in shifts if shift.day == day.weekday())
    return sorted((wall(day, shift.start, zone), wall(day, shift.end, zone)) for shift in own)


class Calendar:
    """Counts the seconds that are worked from the instant `start` on."""

    def __init__(
        self, shifts: Sequence[Shift], stops: Sequence[Span], zone: tzinfo, start: int
    ) -> None:
        self._shifts, self._stops, self._zone = shifts, sorted(stops), zone
        self._day = day_of(start, zone) - timedelta(1)
        self._horizon = start + _MOST_YEARS * 366 * 86_400
        # The spans of work so far, up to the instant `_known`, and the seconds before each.
        self._starts: list[int] = []
        self._ends: list[int] = []
        self._before = [0]
        self._known = start

    def worked(self, instant: int) -> int:
        instant = min(instant, self._horizon)
        while wall(self._day, 0, self._zone) < instant:
            self._add_day()
        if not (place := bisect_right(self._starts, instant)):
            return 0
        return self._before[place] - max(0, self._ends[place - 1] - instant)

    def begins(self, worked: int) -> int:
        """When work goes on after so many seconds: at the end of a shift, with the next."""
        return self.ends(worked + 1) - 1

    def ends(self, worked: int) -> int:
        """When so many seconds, at least one, are done."""
        while self._before[-1] < worked:
            if wall(self._day, 0, self._zone) > self._horizon:
                raise Refusal(f"This work would take more than {_MOST_YEARS} years.")
            self._add_day()
        place = bisect_left(self._before, worked)
        return self._ends[place - 1] - (self._before[place] - worked)

    def spans(self, first: int, last: int) -> list[Span]:
        """When the work between two counts of seconds is done."""
        start, end = self.begins(first), self.ends(last)
        places = range(bisect_right(self._ends, start), bisect_left(self._starts, end))
        return [(max(start, self._starts[at]), min(end, self._ends[at])) for at in places]

    def _add_day(self) -> None:
        for start, end in shifts_on(self._day, self._shifts, self._zone):
            for first, last in self._outside_stops(max(start, self._known), end):
                if self._ends[-1:] == [first]:
                    self._ends[-1] = last
                    self._before[-1] += last - first
                else:
                    self._starts.append(first)
                    self._ends.append(last)
                    self._before.append(self._before[-1] + last - first)
            self._known = max(self._known, end)
        self._day += timedelta(1)

    def _outside_stops(self, start: int, end: int) -> Iterator[Span]:
        for first, last in self._stops:
            if first < min(end, last) and last > start:
                if first > start:
                    yield start, first
                start = last
        if start < end:
            yield start, end
