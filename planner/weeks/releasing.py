"""Releasing a week or its first days, confirming a day, and taking a week back.

Each is one transaction, and either happens whole or is refused.
"""

from datetime import date

from django.db import transaction
from django.utils import timezone

from planner.books import flags
from planner.models import Plan, Run, User, Week
from planner.plans import confirming, releasing
from planner.plans.opening import view_of
from planner.refusal import Refusal
from planner.values.units import site_units
from planner.weeks.adjusting import locked
from planner.weeks.news import by_plan, outdated, released_runs, to_take_back, waiting_releases
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import RunKey, Schedule, schedule_of

_MOST_NAMED = 12


@transaction.atomic
def release(pk: int, user: User, day: date | None = None, version: int | None = None) -> int:
    """The runs that start by the end of that day, or all. Returns how many were not yet released.

    The released runs that the week has dropped are taken back. The others get their new times,
    and count for their orders as those are now.
    """
    week, schedule = locked(pk, version)
    outlook, runs = Outlook(schedule), released_runs(schedule)
    if found := outdated(week, outlook, runs):
        raise Refusal(f"{week} is out of date, so nothing was released.", found[:_MOST_NAMED])
    begun = {slot.step.key for slot in outlook.begun_by(day)}
    if not (begun or schedule.dropped):
        raise Refusal(f"{week} has no runs{' by that day' * bool(day)}.")
    for plan, numbers in by_plan(to_take_back(schedule, runs)).items():
        confirming.take_back(runs[plan, numbers[0]].release_id, user, numbers)
    # Whether rolls of an old size are good enough is for the planner to say.
    undecided = [share.order_id for share in flags.made_otherwise()]
    for record in waiting_releases(runs):
        flags.accept(record, but_for=undecided)
    new = by_plan(begun - runs.keys())
    _release_runs(week, new, user)
    runs = released_runs(schedule)
    timed = {key: run for key, run in runs.items() if key in outlook.slots}
    for key, run in timed.items():
        run.starts, run.ends = map(
            outlook.moment, (outlook.slots[key].start, outlook.slots[key].end)
        )
    Run.objects.bulk_update(timed.values(), ["starts", "ends"], 500)
    schedule.flags = {record.plan_id: record.flag_lines for record in waiting_releases(runs)}
    Week.objects.filter(pk=pk).update(released=timezone.now(), schedule=schedule.text())
    return sum(map(len, new.values()))


def _release_runs(week: Week, new: dict[int, list[int]], user: User) -> None:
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


def _in_force(pk: int) -> Schedule:
    week, schedule = locked(pk, None)
    if week != Week.in_force():
        raise Refusal(f"{week} is not the week in force.")
    return schedule


@transaction.atomic
def confirm(pk: int, user: User, end: int) -> int:
    """Books the runs that the floor was to end by that instant as cut, as planned."""
    runs = released_runs(_in_force(pk))
    waiting = [key for key, run in runs.items() if is_due(run, end)]
    for plan, numbers in by_plan(waiting).items():
        own = [runs[plan, number] for number in numbers]
        confirming.cut(view_of(own[0].release.plan, site_units()), own[0].release, own, user)
    return len(waiting)


def is_due(run: Run, instant: int) -> bool:
    """Whether it waits, though it was to end by then."""
    return run.state == Run.State.WAITING and bool(run.ends and run.ends.timestamp() <= instant)


@transaction.atomic
def take_back(pk: int, user: User) -> int:
    """All its runs that wait. A week that is left with none on the books is no longer released."""
    runs, count = _own_runs(_in_force(pk)), 0
    for plan, numbers in by_plan(runs).items():
        count += len(confirming.take_back(runs[plan, numbers[0]].release_id, user, numbers))
    while week := Week.in_force():
        if any(run.state != Run.State.TAKEN_BACK for run in _own_runs(schedule_of(week)).values()):
            break
        Week.objects.filter(pk=week.pk).update(released=None)
    return count


def _own_runs(schedule: Schedule) -> dict[RunKey, Run]:
    runs = released_runs(schedule)
    return {step.key: runs[step.key] for step in schedule.steps() if step.key in runs}
