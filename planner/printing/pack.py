"""A machine's pack: its campaigns in order, and a cutting sheet for each."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import groupby
from typing import NamedTuple

from planner.models import Plan, Run, Site
from planner.plans.opening import PlanView, view_of
from planner.printing.sheet import Sheet, sheet_of
from planner.values.calendar import end_of
from planner.values.units import Units
from planner.weeks.news import is_on_floor, released_runs, to_take_back
from planner.weeks.outlook import Outlook, Placed, in_ranges


class Part(NamedTuple):
    # With only the runs that are printed.
    placed: Placed
    sheet: Sheet


class Pack(NamedTuple):
    machine: int
    name: str
    parts: list[Part]
    # All its runs are released, for the times that it shows.
    is_released: bool
    # The runs that an earlier pack may show.
    dropped: list[str]


def packs(outlook: Outlook, machine: int | None, day: date | None, units: Units) -> Iterator[Pack]:
    """Of the runs that are still to be cut and that start by the end of that day."""
    runs, end = released_runs(outlook.schedule), end_of(day or date.max, outlook.zone)
    cut = {key for key, run in runs.items() if run.state == Run.State.CUT}
    # Where a release books its runs as cut at once, they have yet to be printed.
    done = set() if Site.current().confirm_on_release else cut
    pending = to_take_back(outlook.schedule, runs)

    @cache
    def opened(plan: int) -> PlanView:
        view = view_of(Plan.objects.select_related("solve").get(pk=plan), units)
        return view.with_only({number for own, number in (*cut, *outlook.slots) if own == plan})

    # A machine that has lost its runs needs a pack too, which calls off the one that it has.
    stripped = {each.machine for each in outlook.schedule.dropped if each.is_released}
    concerned = (
        key for key in outlook.schedule.machines if key in (*outlook.schedule.queues, *stripped)
    )
    for key in (key for key in concerned if machine in (None, key)):
        parts = []
        for placed in (placed for placed in outlook.campaigns if placed.machine == key):
            slots = [s for s in placed.slots if s.start < end and s.step.key not in done]
            if slots:
                view = opened(placed.plan)
                sheet = sheet_of(view, [view.operations[slot.step.number - 1] for slot in slots])
                parts.append(Part(placed._replace(slots=slots), sheet))
        own = [slot for part in parts for slot in part.placed.slots]
        is_released = all(is_on_floor(slot, runs) for slot in own) and not pending
        yield Pack(key, outlook.name(key), parts, is_released, list(_dropped(outlook, key)))


def _dropped(outlook: Outlook, machine: int) -> Iterator[str]:
    own = (
        each for each in outlook.schedule.dropped if each.is_released and each.machine == machine
    )
    for plan, same in groupby(own, lambda each: each.plan):
        yield f"plan {plan}, run {in_ranges([each.number for each in same])}"
