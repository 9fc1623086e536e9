"""Releasing a week or its first days, confirming a day, and taking a week back.

Each is one transaction, and either happens whole or is refused.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from planner.books import flags
from planner.models import Plan, Release, Run, User, Week
from planner.plans import confirming, releasing
from planner.plans.opening import view_of
from planner.refusal import Refusal
from planner.values.calendar import end_of
from planner.values.units import site_units
from planner.weeks.adjusting import locked
from planner.weeks.checking import faults
from planner.weeks.layout import Slot
from planner.weeks.outlook import Outlook, in_ranges
from planner.weeks.schedule import RunKey, Schedule
from planner.weeks.steps import timings

_MOST_NAMED = 12


def released_runs(schedule: Schedule) -> dict[RunKey, Run]:
    """Of its plans, as they are now, and whatever else waits for its machines."""
    plans = {step.plan for step in schedule.steps()} | {each.plan for each in schedule.dropped}
    names = [timing.name for timing in schedule.machines.values()]
    own = Q(release__plan__in=plans) | Q(state=Run.State.WAITING, machine__in=names)
    runs = Run.objects.filter(own, release__undone_at=None).select_related("release")
    return {(run.release.plan_id, run.number): run for run in runs}


def outdated(outlook: Outlook, runs: Mapping[RunKey, Run]) -> list[str]:
    """What has happened on the floor and to the machines that the week does not know."""
    schedule = outlook.schedule
    dropped = {(each.plan, each.number) for each in schedule.dropped}
    states = {
        state: {key for key, run in runs.items() if run.state == state} for state in Run.State
    }
    found = [
        *_named(states[Run.State.WAITING] - outlook.slots.keys() - dropped, "released since"),
        *_named(states[Run.State.TAKEN_BACK] & outlook.slots.keys(), "taken back since"),
        *_named(states[Run.State.CUT] & dropped, "cut since"),
    ]
    for release in _waiting_releases(runs):
        known = schedule.flags.get(release.plan_id, ())
        found += [
            f"Plan {release.plan_id}: {flag}" for flag in release.flag_lines if flag not in known
        ]
    now = timings(schedule.start)
    for machine in schedule.queues:
        if machine not in now:
            return [*found, f"The machine {outlook.name(machine)} was deleted."]
        if now[machine].pace != schedule.machines[machine].pace:
            found.append(f"The speed or the minutes of {outlook.name(machine)} have changed.")
    broken = faults(schedule.model_copy(update={"machines": now}), outlook.slots)
    return found or [str(each) for each in broken if each.step.key not in states[Run.State.CUT]][:1]


def _waiting_releases(runs: Mapping[RunKey, Run]) -> list[Release]:
    waiting = (run for run in runs.values() if run.state == Run.State.WAITING)
    return list({run.release_id: run.release for run in waiting}.values())


def to_take_back(schedule: Schedule, runs: Mapping[RunKey, Run]) -> list[RunKey]:
    dropped = ((each.plan, each.number) for each in schedule.dropped)
    return [key for key in dropped if key in runs and runs[key].state == Run.State.WAITING]


def is_on_floor(slot: Slot, runs: Mapping[RunKey, Run]) -> bool:
    """Whether the run is released, and for this time."""
    run = runs.get(slot.step.key)
    return bool(run and run.starts and run.starts.timestamp() == slot.start)


def _by_plan(keys: Iterable[RunKey]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for plan, number in sorted(keys):
        found[plan].append(number)
    return found


def _named(keys: Iterable[RunKey], what: str) -> Iterator[str]:
    for plan, numbers in _by_plan(keys).items():
        yield f"Plan {plan}, run {in_ranges(numbers)}: {what}."


@transaction.atomic
def release(pk: int, user: User, day: date | None = None, version: int | None = None) -> int:
    """The runs that start by the end of that day, or all. Returns how many were not yet released.

    The released runs that the week has dropped are taken back. The others get their new times,
    and count for their orders as those are now.
    """
    week, schedule = locked(pk, version)
    outlook, runs = Outlook(schedule), released_runs(schedule)
    if found := outdated(outlook, runs):
        raise Refusal(f"{week} is out of date, so nothing was released. Plan it again.", found)
    if not (outlook.slots or schedule.dropped):
        raise Refusal(f"{week} has no runs.")
    for plan, numbers in _by_plan(to_take_back(schedule, runs)).items():
        confirming.take_back(runs[plan, numbers[0]].release_id, user, numbers)
    for record in _waiting_releases(runs):
        flags.accept(record, but_for=flags.cut_otherwise(record))
    new = _by_plan({slot.step.key for slot in outlook.begun_by(day)} - runs.keys())
    records, found = Plan.objects.select_related("solve").in_bulk(list(new)), []
    for plan, numbers in new.items():
        view = view_of(records[plan], site_units())
        try:
            releasing.release_runs(view, [view.operations[n - 1] for n in numbers], user)
        except Refusal as refusal:
            found += [f"{view.record}: {why}" for why in refusal.details or [refusal.message]]
    if found:
        message = f"Orders or stock have changed, so nothing of {week} was released. Plan it again."
        raise Refusal(message, found[:_MOST_NAMED])
    timed = []
    for key, run in released_runs(schedule).items():
        if slot := outlook.slots.get(key):
            run.starts, run.ends = outlook.moment(slot.start), outlook.moment(slot.end)
            timed.append(run)
    Run.objects.bulk_update(timed, ["starts", "ends"], 500)
    Week.objects.filter(pk=pk).update(released=timezone.now())
    return sum(map(len, new.values()))


@transaction.atomic
def confirm(pk: int, user: User, day: date, version: int | None = None) -> int:
    """Books the released runs that were to end by the end of that day as cut, as planned."""
    _, schedule = locked(pk, version)
    outlook, runs = Outlook(schedule), released_runs(schedule)
    ended = {key for key, slot in outlook.slots.items() if slot.end <= end_of(day, outlook.zone)}
    waiting = [key for key in ended & runs.keys() if runs[key].state == Run.State.WAITING]
    for plan, numbers in _by_plan(waiting).items():
        own = [runs[plan, number] for number in numbers]
        confirming.cut(view_of(own[0].release.plan, site_units()), own[0].release, own, user)
    return len(waiting)


@transaction.atomic
def take_back(pk: int, user: User) -> int:
    """All its runs that wait. If none was cut, it counts as never released."""
    _, schedule = locked(pk, None)
    runs, count = released_runs(schedule), 0
    own = runs.keys() & {step.key for step in schedule.steps()}
    for plan, numbers in _by_plan(own).items():
        count += len(confirming.take_back(runs[plan, numbers[0]].release_id, user, numbers))
    if all(runs[key].state != Run.State.CUT for key in own):
        Week.objects.filter(pk=pk).update(released=None)
    return count
