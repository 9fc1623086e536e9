"""What a week changes in the work that was planned before it."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from planner.weeks.news import by_plan
from planner.weeks.outlook import Outlook, day_in_words, hours, in_ranges
from planner.weeks.schedule import Standing

# A campaign that starts less than this from its old start has not moved.
_LEAST_SHIFT_SECONDS = 15 * 60


class Move(NamedTuple):
    # One of: taken back, dropped, kept, new, later, earlier, order.
    kind: str
    what: str
    machine: str
    how: str
    plan: int | None = None


def moves(outlook: Outlook) -> list[Move]:
    """None for a week that had nothing before it."""
    schedule = outlook.schedule
    is_new = all(step.standing is Standing.NEW for step in schedule.steps())
    if is_new and not (
        schedule.dropped or schedule.untimed or any(e.line.was for e in outlook.lines)
    ):
        return []
    kept = [
        Move("kept", "The other runs", "", flag, plan)
        for plan, flags in schedule.despite.items()
        for flag in flags
    ]
    kept += [
        Move(
            "kept",
            f"Run {in_ranges(numbers)}",
            "",
            "Its machine is not stored, so it has no time.",
            plan,
        )
        for plan, numbers in by_plan(schedule.untimed).items()
    ]
    return [*_dropped(outlook), *kept, *_campaigns(outlook), *_lines(outlook)]


def _dropped(outlook: Outlook) -> Iterator[Move]:
    alike = groupby(
        outlook.schedule.dropped, lambda d: (d.plan, d.machine_name, d.why, d.is_released)
    )
    for (plan, machine, why, is_released), same in alike:
        own = list(same)
        what = f"{own[0].grade or 'No grade'}, run {in_ranges([each.number for each in own])}"
        yield Move("taken back" if is_released else "dropped", what, machine, why, plan)


def _campaigns(outlook: Outlook) -> Iterator[Move]:
    for placed in outlook.campaigns:
        head, worked = placed.slots[0].step, outlook.calendars[placed.machine].worked
        what, machine = f"{placed.grade}, run {placed.runs}", outlook.name(placed.machine)
        starts = outlook.in_words(placed.start)
        if head.standing is Standing.NEW:
            orders = outlook.orders_of(placed)
            names = ", ".join(outlook.schedule.lines[order].name for order in orders)
            yield Move(
                "new",
                what,
                machine,
                f"From {starts}, for {names or 'stock'}.",
                placed.plan,
            )
        elif head.was and not placed.is_running:
            was, shift = outlook.in_words(head.was), worked(placed.start) - worked(head.was)
            if head.was < outlook.schedule.start:
                how = f"From {starts}. It was to start on {was}, and is not confirmed as cut."
                yield Move("later", what, machine, how, placed.plan)
            elif abs(shift) >= _LEAST_SHIFT_SECONDS:
                how = f"By {hours(abs(shift))}: from {starts}, not {was}."
                yield Move("later" if shift > 0 else "earlier", what, machine, how, placed.plan)


def _lines(outlook: Outlook) -> Iterator[Move]:
    for each in sorted(outlook.lines, key=lambda each: not each.days_late):
        if each.line.was and each.slot and each.day != (was := outlook.day(each.line.was)):
            how = f"Finished on {day_in_words(each.day or was)}, not {day_in_words(was)}."
            machine = outlook.name(each.slot.step.machine)
            yield Move(
                "order", f"Order {each.line.name}", machine, how + " Late." * bool(each.days_late)
            )
