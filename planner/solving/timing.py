"""Machines' calendars, and due dates as minutes of a job's clock."""

from datetime import date, time

from django.db.models import Max, Q
from django.utils import timezone

from planner.models import Machine, Run, Stop
from planner.models.shifts import DAY_MINUTES, read_shifts
from planner.processes.draft import Draft, Entry
from planner.values.calendar import Calendar, Span, day_of, end_of, wall
from solvers.interface import CLOCK_FIGURES


def stops_of(machine: Machine, start: int) -> list[Span]:
    """Its own and the site's, unless they are over at `start`."""
    zone = timezone.get_current_timezone()
    day, own = day_of(start, zone), Q(machine=None) | Q(machine=machine.pk)
    return sorted(
        (
            wall(stop.first, _minutes(stop.start, 0), zone),
            wall(stop.last or stop.first, _minutes(stop.end, DAY_MINUTES), zone),
        )
        for stop in Stop.objects.filter(own, Q(first__gte=day) | Q(last__gte=day))
    )


def _minutes(moment: time | None, otherwise: int) -> int:
    return otherwise if moment is None else 60 * moment.hour + moment.minute


def start_clock(draft: Draft) -> None:
    """Gives a due minute to each stored order that has a due date and no minute yet.

    The clock counts the machine's working minutes from the planned end of its released work.
    """
    if "speed" not in draft.data.get("machine", {}) or "machine" not in draft.context:
        return
    machine = Machine.objects.filter(pk=draft.context["machine"]["pk"]).first() or Machine()
    released = Run.objects.filter(state=Run.State.WAITING, machine=machine.name)
    zone, now = timezone.get_current_timezone(), timezone.now()
    start = int(max(now, released.aggregate(end=Max("ends"))["end"] or now).timestamp())
    calendar = Calendar(read_shifts(machine.shifts), stops_of(machine, start), zone, start)
    for entry in draft.data["orders"]:
        if "due" in entry:
            due = end_of(date.fromisoformat(str(entry["due"])), zone)
            entry.setdefault("due_minute", calendar.worked(due) // 60)


def stop_clock(data: Entry) -> None:
    """For a job that has lost its speed."""
    for entry in data["orders"]:
        entry.pop("due_minute", None)
    levels = (
        {k: w for k, w in level.items() if k not in CLOCK_FIGURES} for level in data.pop("goal", ())
    )
    if goal := [level for level in levels if level]:
        data["goal"] = goal
