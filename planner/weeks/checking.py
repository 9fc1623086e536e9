"""The checker of a week. It takes the times as given, and does not work them out again."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta, tzinfo
from itertools import pairwise
from typing import NamedTuple

from planner.models.shifts import Shift, read_shifts
from planner.values.calendar import Span, day_of, shifts_on
from planner.weeks.layout import Slot, maker_of
from planner.weeks.schedule import RunKey, Schedule, Standing, Step

Slots = Mapping[RunKey, Slot]


class Fault(NamedTuple):
    step: Step
    words: str

    def __str__(self) -> str:
        step = self.step
        return f"Run {step.number} of plan {step.plan} ({step.grade or 'no grade'}) {self.words}"


def faults(schedule: Schedule, slots: Slots) -> list[Fault]:
    """A week without any can be run as it stands."""
    counts = Counter(step.key for step in schedule.steps())
    if twice := [step for step in schedule.steps() if counts[step.key] > 1]:
        return [Fault(twice[0], "is in the week twice.")]
    if lost := [step for step in schedule.steps() if step.key not in slots]:
        return [Fault(lost[0], "would wait for intermediate rolls that are made after it.")]
    found = [*_of_stages(slots), *_of_reels(schedule), *_of_pins(schedule, slots)]
    by_machine: dict[int, list[Slot]] = defaultdict(list)
    for slot in sorted(slots.values(), key=lambda slot: slot.start):
        by_machine[slot.step.machine].append(slot)
    for machine, own in by_machine.items():
        found += [*_of_times(schedule, machine, own), *_of_order(own)]
    return found


def _of_times(schedule: Schedule, machine: int, slots: Sequence[Slot]) -> Iterator[Fault]:
    timing = schedule.machines[machine]
    shifts, before, busy_until = read_shifts(timing.shifts), None, schedule.start
    for slot in slots:
        for start, end in slot.spans:
            if start < busy_until:
                yield Fault(slot.step, f"starts before {timing.name} is free.")
            if not _is_in_shifts((start, end), shifts, schedule.zone):
                yield Fault(slot.step, f"lies outside the shifts of {timing.name}.")
            if any(max(first, start) < min(last, end) for first, last in timing.stops):
                yield Fault(slot.step, f"lies in a stop of {timing.name}.")
            busy_until = max(busy_until, end)
        if slot.seconds < timing.change(before, slot.step) + slot.step.seconds:
            yield Fault(slot.step, f"has too little time on {timing.name}.")
        before = slot.step


def _is_in_shifts(span: Span, shifts: Sequence[Shift], zone: tzinfo) -> bool:
    covered, end = span
    day = day_of(covered, zone) - timedelta(1)
    while covered < end and day <= day_of(end, zone):
        for first, last in shifts_on(day, shifts, zone):
            if first <= covered < last:
                covered = last
        day += timedelta(1)
    return covered >= end


def _of_order(slots: Sequence[Slot]) -> Iterator[Fault]:
    """A plan's sheet says what is left on each reel, which holds only in the order of its runs."""
    last: dict[int, int] = {}
    steps = [slot.step for slot in slots]
    for step in (step for step in steps if not step.after):
        if step.number < last.get(step.plan, 0):
            yield Fault(step, f"must be cut before run {last[step.plan]} of that plan.")
        last[step.plan] = step.number
    known = {step.key for step in steps}
    for before, step in pairwise(steps):
        if step.is_joined and before.key != (step.plan, step.number - 1) in known:
            yield Fault(step, "must follow the run whose web it carries on.")
        if step.standing is Standing.RUNNING:
            yield Fault(step, "is running, so nothing comes before it.")


def _of_stages(slots: Slots) -> Iterator[Fault]:
    for slot in slots.values():
        if (maker := maker_of(slot.step, slots)) and slot.start < maker.end:
            yield Fault(slot.step, "starts before its intermediate rolls exist.")


def _of_reels(schedule: Schedule) -> Iterator[Fault]:
    taken: Counter[int] = Counter()
    for step in schedule.steps():
        for reel, count in step.reels.items():
            taken[reel] += count
            if (free := schedule.free.get(reel, 0)) is not None and taken[reel] > free:
                yield Fault(step, "takes a reel that is not free.")


def _of_pins(schedule: Schedule, slots: Slots) -> Iterator[Fault]:
    for campaign in schedule.campaigns():
        if campaign.pinned not in (None, slots[campaign.steps[0].key].start):
            yield Fault(campaign.steps[0], "is pinned, and would start at another time.")
