"""What has happened since a week was planned: on the floor, to the machines and to the orders."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from django.db.models import Q

from planner.books.seen import AMOUNTS, PRODUCT
from planner.models import Order, Release, Run, Week
from planner.values.numbers import as_text
from planner.weeks.checking import faults
from planner.weeks.layout import Slot
from planner.weeks.outlook import Outlook, in_ranges
from planner.weeks.schedule import RunKey, Schedule, schedule_of
from planner.weeks.steps import timings

Runs = Mapping[RunKey, Run]


def released_runs(schedule: Schedule) -> dict[RunKey, Run]:
    """Of its plans, as they are now, and all others that wait."""
    plans = {step.plan for step in schedule.steps()} | {each.plan for each in schedule.dropped}
    own = Q(release__plan__in=plans) | Q(state=Run.State.WAITING)
    runs = Run.objects.filter(own, release__undone_at=None).select_related("release")
    return {(run.release.plan_id, run.number): run for run in runs}


def waiting_releases(runs: Runs) -> list[Release]:
    waiting = (run for run in runs.values() if run.state == Run.State.WAITING)
    return list({run.release_id: run.release for run in waiting}.values())


def to_take_back(schedule: Schedule, runs: Runs) -> list[RunKey]:
    dropped = (each.key for each in schedule.dropped)
    return [key for key in dropped if key in runs and runs[key].state == Run.State.WAITING]


def is_on_floor(slot: Slot, runs: Runs) -> bool:
    """Whether the run is released, and for this time."""
    run = runs.get(slot.step.key)
    return bool(run and run.starts and run.starts.timestamp() == slot.start)


def by_plan(keys: Iterable[RunKey]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for plan, number in sorted(keys):
        found[plan].append(number)
    return found


def news_of(week: Week) -> list[str]:
    schedule = schedule_of(week)
    return outdated(week, Outlook(schedule), released_runs(schedule))


def outdated(week: Week, outlook: Outlook, runs: Runs) -> list[str]:
    """Why the week cannot be released as it is."""
    in_force = Week.in_force()
    if in_force and week.released and week != in_force:
        return [f"{in_force} has replaced it."]
    found = [*_of_runs(outlook, runs), *_of_machines(outlook, runs)]
    if found and in_force and in_force.batch == week.batch and week.earlier != in_force != week:
        return [f"{in_force} was released in its place. To change over, take that one back first."]
    return found


def _of_runs(outlook: Outlook, runs: Runs) -> Iterator[str]:
    schedule = outlook.schedule
    dropped = {each.key for each in schedule.dropped}
    known = {*outlook.slots, *dropped, *schedule.untimed}
    for state, is_news, words in (
        (Run.State.WAITING, lambda key: key not in known, "released since"),
        (Run.State.TAKEN_BACK, lambda key: key in outlook.slots, "taken back since"),
        (Run.State.CUT, lambda key: key in dropped, "cut since"),
    ):
        own = (key for key, run in runs.items() if run.state == state and is_news(key))
        for plan, numbers in by_plan(own).items():
            yield f"Plan {plan}, run {in_ranges(numbers)}: {words}."
    for release in waiting_releases(runs):
        seen = schedule.flags.get(release.plan_id, ())
        yield from (f"Plan {release.plan_id}: {f}" for f in release.flag_lines if f not in seen)


def _of_machines(outlook: Outlook, runs: Runs) -> list[str]:
    schedule, now = outlook.schedule, timings(outlook.schedule.start)
    if changed := [
        f"The machine {outlook.name(key)} was {'changed' if key in now else 'deleted'}."
        for key in schedule.queues
        if key not in now or now[key].limits != schedule.machines[key].limits
    ]:
        return changed
    cut = {key for key, run in runs.items() if run.state == Run.State.CUT}
    broken = faults(schedule.model_copy(update={"machines": now}), outlook.slots)
    return [str(each) for each in broken if each.step.key not in cut][:1]


def asked(order: Order) -> int:
    """A checksum of what the line asks for, and by when."""
    values = (as_text(getattr(order, name)) for name in (*PRODUCT, *AMOUNTS, "due"))
    return zlib.crc32(repr(list(values)).encode())


def unknown_lines(week: Week, schedule: Schedule) -> list[Order]:
    """The open lines that are new, or ask for something else. They hold up no release."""
    orders = Order.objects.filter(Q(due=None) | Q(due__lte=week.until), status__in=Order.TO_PLAN)
    known = {key: line.asked for key, line in schedule.lines.items()}
    return [order for order in orders.order_by("pk") if known.get(order.pk) != asked(order)]
