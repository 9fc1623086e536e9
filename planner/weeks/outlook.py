"""A week with its times: its campaigns, its lines' dates, and the machines' load."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from planner.values.calendar import Span, day_of, end_of
from planner.values.units import figure
from planner.weeks.layout import Slot, lay_out
from planner.weeks.schedule import Campaign, Line, RunKey, Schedule, Standing, Step, changes_setting

# The load is shown for so many days, however long the work takes.
_MOST_DAYS = 62


class Placed(NamedTuple):
    """A campaign on its machine."""

    campaign: Campaign
    machine: int
    # On that machine, from 1.
    place: int
    slots: list[Slot]

    @property
    def plan(self) -> int:
        return self.slots[0].step.plan

    @property
    def grade(self) -> str:
        return self.slots[0].step.grade or "No grade"

    @property
    def start(self) -> int:
        return self.slots[0].start

    @property
    def end(self) -> int:
        return self.slots[-1].end

    @property
    def seconds(self) -> int:
        return sum(slot.seconds for slot in self.slots)

    @property
    def numbers(self) -> list[int]:
        return [slot.step.number for slot in self.slots]

    @property
    def runs(self) -> str:
        return in_ranges(self.numbers)

    @property
    def sets(self) -> int:
        return sum(slot.step.sets for slot in self.slots)

    @property
    def settings(self) -> int:
        return sum(changes_setting(slot.before, slot.step) for slot in self.slots)

    @property
    def is_running(self) -> bool:
        return self.slots[0].step.standing is Standing.RUNNING

    @property
    def spans(self) -> list[Span]:
        """Without a break between its runs."""
        found: list[Span] = []
        for start, end in (span for slot in self.slots for span in slot.spans):
            found += [(found.pop()[0] if found and found[-1][1] == start else start, end)]
        return found


class Dated(NamedTuple):
    """A line, and the run that finishes it."""

    order: int
    line: Line
    slot: Slot | None
    # The day on which that ends.
    day: date | None

    @property
    def days_late(self) -> int:
        return max(0, (self.day - self.line.due).days) if self.day and self.line.due else 0


class Load(NamedTuple):
    """Seconds."""

    busy: int
    open: int

    @property
    def percent(self) -> int:
        return round(100 * self.busy / self.open) if self.open else 0


def in_ranges(numbers: Sequence[int]) -> str:
    """Such as "1–4, 7"."""
    ranges = (
        [number for _, number in own]
        for _, own in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    )
    return ", ".join(f"{own[0]}–{own[-1]}" if own[1:] else str(own[0]) for own in ranges)


def day_in_words(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def hours(seconds: float) -> str:
    return f"{figure(max(0.1, seconds / 3600), 1)} h"


def finishes(slots: Iterable[Slot]) -> dict[int, Slot]:
    """For each order, the run with its last roll."""
    in_turn = sorted(slots, key=lambda slot: slot.end)
    return {order: slot for slot in in_turn for order in slot.step.orders}


class Outlook:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.zone, self.calendars = schedule, schedule.zone, schedule.calendars()
        self.slots = lay_out(schedule, self.calendars)

    def name(self, machine: int) -> str:
        return self.schedule.machines[machine].name

    def moment(self, instant: int) -> datetime:
        return datetime.fromtimestamp(instant, self.zone)

    def in_words(self, instant: int) -> str:
        moment = self.moment(instant)
        return f"{day_in_words(moment)} {moment:%H:%M}"

    def day(self, end: int) -> date:
        """What ends at midnight ends on the day before."""
        return day_of(end - 1, self.zone)

    @cached_property
    def campaigns(self) -> list[Placed]:
        return [
            Placed(campaign, machine, place, [self.slots[step.key] for step in campaign.steps])
            for machine, queue in self.schedule.queues.items()
            for place, campaign in enumerate(queue, 1)
        ]

    @cached_property
    def lines(self) -> list[Dated]:
        """By their due day."""
        last = finishes(self.slots.values())
        found = [
            Dated(order, line, slot := last.get(order), self.day(slot.end) if slot else None)
            for order, line in self.schedule.lines.items()
        ]
        return sorted(found, key=lambda each: (each.line.due or date.max, each.line.name))

    @cached_property
    def late(self) -> dict[int, Dated]:
        return {each.order: each for each in self.lines if each.days_late}

    def orders_of(self, placed: Placed) -> list[int]:
        """Those that its runs cut for, through intermediate rolls too."""
        steps = (slot.step for slot in placed.slots)
        both = (each for step in steps for each in (step, *self._second_runs.get(step.key, ())))
        return list(dict.fromkeys(order for step in both for order in step.orders))

    @cached_property
    def _second_runs(self) -> dict[RunKey | None, list[Step]]:
        found = defaultdict(list)
        for step in self.schedule.steps():
            found[step.maker].append(step)
        return found

    def late_in(self, placed: Placed) -> list[Dated]:
        """The late lines that it finishes."""
        own = (self.late.get(order) for slot in placed.slots for order in slot.step.orders)
        found = {each.order: each for each in own if each and each.slot in placed.slots}
        return list(found.values())

    @property
    def end(self) -> int:
        return max((slot.end for slot in self.slots.values()), default=self.schedule.start + 1)

    @cached_property
    def load(self) -> dict[date, dict[int, Load]]:
        """For each day on which a machine with work is open."""
        first = day_of(self.schedule.start, self.zone)
        count = min(_MOST_DAYS, (self.day(self.end) - first).days + 1)
        days = [first + timedelta(n) for n in range(count)]
        busy: dict[int, Counter[date]] = defaultdict(Counter)
        for slot in self.slots.values():
            for start, end in slot.spans:
                while start < end and (day := day_of(start, self.zone)) <= days[-1]:
                    until = min(end, end_of(day, self.zone))
                    busy[slot.step.machine][day] += until - start
                    start = until

        def of_day(machine: int, day: date) -> Load:
            worked, bounds = self.calendars[machine].worked, (day - timedelta(1), day)
            before, after = (worked(end_of(each, self.zone)) for each in bounds)
            return Load(busy[machine][day], after - before)

        loads = {day: {key: of_day(key, day) for key in self.schedule.queues} for day in days}
        return {day: own for day, own in loads.items() if any(load.open for load in own.values())}

    def begun_by(self, day: date | None) -> list[Slot]:
        """The runs that start by the end of that day, and those that cannot be parted from them."""
        end, found = end_of(day or date.max, self.zone), {}
        for key, slot in sorted(self.slots.items()):
            tie = (key[0], key[1] - 1) if slot.step.is_joined else slot.step.maker
            if slot.start < end or tie in found:
                found[key] = slot
        return list(found.values())
