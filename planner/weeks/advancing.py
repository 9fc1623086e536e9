"""Takes weeks from their start to their schedule, a step at a time, on a thread of the server.

Each step reads the week's row and saves it only if nobody else has. So a restart loses nothing, and
two servers do no harm. The solves wait in the usual queue, for the server's threads or for workers.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet

from planner.models import Machine, Order, Plan, Reel, Solve, Week
from planner.refusal import Refusal
from planner.solving import queue, starting
from planner.values.units import site_units
from planner.weeks import tasks
from planner.weeks.assigning import assign, reserves
from planner.weeks.checking import faults
from planner.weeks.figures import figures
from planner.weeks.mixing import Harvest, mixed
from planner.weeks.options import Option, Trials
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import Schedule, Task, Transfer, schedule_of
from planner.weeks.standing import outset

log = logging.getLogger(__name__)

# How often it looks whether solves have ended, and how often whether any week waits.
_BUSY_SECONDS, _IDLE_SECONDS = 0.3, 3

_news = threading.Event()


class _OvertakenError(Exception):
    """The week was deleted, or another server has taken the step."""


def wake() -> None:
    _news.set()


def start() -> None:
    """At the server's start."""
    threading.Thread(target=_run, name="weeks", daemon=True).start()


def _run() -> None:
    while True:
        _news.clear()
        try:
            is_busy = look()
        except Exception:
            # The queue's own thread has logged that the database is away.
            is_busy = False
        connection.close()
        _news.wait(_BUSY_SECONDS if is_busy else _IDLE_SECONDS)


def look() -> bool:
    """Takes every step that can be taken. Returns whether weeks are still under way."""
    weeks, drafts = Week.objects.select_related("by", "earlier").order_by("pk"), tasks.Drafts()
    for together in _together(weeks.filter(state=Week.State.QUEUED)):
        with _failing(together):
            _begin(together, drafts)
    for together in _together(weeks.filter(state=Week.State.SOLVING)):
        queue.recover()
        with _failing(together):
            schedules = list(map(schedule_of, together))
            ended = [_go_on(*pair, drafts) for pair in zip(together, schedules, strict=True)]
            if all(ended):
                _finish(together, schedules)
    return weeks.filter(state__in=Week.ACTIVE).exists()


def _together(weeks: QuerySet[Week]) -> list[list[Week]]:
    """Weeks that were started together differ only in their aim."""
    found = defaultdict(list)
    for week in weeks:
        found[week.pk if week.transfer else week.batch].append(week)
    return list(found.values())


@contextmanager
def _failing(weeks: Sequence[Week]) -> Iterator[None]:
    try:
        yield
    except _OvertakenError:
        pass
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        if not isinstance(error, Refusal):
            log.exception("%s failed", weeks[0])
        trouble = str(error) if isinstance(error, Refusal) else "The server's log says why."
        active = Week.objects.filter(pk__in=[week.pk for week in weeks], state__in=Week.ACTIVE)
        active.update(state=Week.State.FAILED, trouble=trouble)


def _is_stopped(week: Week) -> bool:
    return not Week.objects.filter(pk=week.pk, stop_asked=False).exists()


def _begin(weeks: Sequence[Week], drafts: tasks.Drafts) -> None:
    base, orders, reels = outset(weeks[0])
    options = _options(weeks[0], base, orders, reels)
    kept = Plan.objects.filter(pk__in={step.plan for step in base.steps()})
    for week in weeks:
        schedule = base.model_copy(deep=True)
        schedule.tasks = assign(schedule, options, Week.Aim(week.aim))
        schedule.reserves = reserves(schedule, options)
        with transaction.atomic():
            save(week, schedule, state=Week.State.SOLVING)
            week.solves.add(*kept.values_list("solve", flat=True))
        _go_on(week, schedule, drafts)


def _options(
    week: Week, schedule: Schedule, orders: Sequence[Order], reels: Sequence[Reel]
) -> list[Option]:
    """The lines that have none are told why."""
    machines = Machine.objects.filter(pk__in=schedule.machines).select_related("second")
    trials = Trials(list(machines.order_by("name", "pk")), schedule.machines, site_units())
    transfer = Transfer(**week.transfer) if week.transfer else None
    # Moving a campaign changes nothing for the lines that could not be made before.
    before = schedule_of(week.earlier).lines if transfer and week.earlier else {}
    lacking = {key for key, line in before.items() if line.gap}
    by_grade, stock = defaultdict(list), defaultdict(list)
    for order in orders:
        if transfer and order.pk not in transfer.orders and order.pk in lacking:
            schedule.lines[order.pk].gap = before[order.pk].gap
        else:
            by_grade[order.grade].append(order)
    for reel in reels:
        stock[reel.grade].append(reel)
    for grade, own in sorted(by_grade.items()):
        if is_stopped := _is_stopped(week):
            trials.options = []
        else:
            trials.try_grade(own, stock[grade])
    if transfer and not _is_stopped(week):
        _prefer(transfer, trials.options)
    for option in trials.options:
        for key in option.lines:
            schedule.lines[key].machines.append(option.machine)
    for order in (order for own in by_grade.values() for order in own if order.must_make):
        if not (line := schedule.lines[order.pk]).machines:
            line.gap = tasks.STOPPED if is_stopped else trials.gap(order)
    return [option for option in trials.options if option.lines]


def _prefer(transfer: Transfer, options: Sequence[Option]) -> None:
    """The lines that its machine can make have no other choice."""
    able = {
        line for option in options if option.machine == transfer.machine for line in option.lines
    }
    if able.isdisjoint(transfer.orders):
        raise Refusal("That machine can make none of the campaign's lines from the free stock.")
    for option in (option for option in options if option.machine != transfer.machine):
        for line in able.intersection(transfer.orders):
            option.lines.pop(line, None)


def _go_on(week: Week, schedule: Schedule, drafts: tasks.Drafts) -> bool:
    """Starts the jobs whose turn it is. Returns whether all have ended."""

    def has_ended(task: Task) -> bool:
        active = Solve.objects.filter(pk=task.solve or 0, state__in=Solve.ACTIVE)
        return bool(task.trouble or (task.solve and not active.exists()))

    for task in (task for task in schedule.tasks if not (task.solve or task.trouble)):
        if all(has_ended(schedule.tasks[place]) for place in task.after):
            _launch(week, schedule, task, drafts)
    if not all(map(has_ended, schedule.tasks)):
        return False
    if schedule.reserves and not _is_stopped(week):
        tasks.call_on_reserves(schedule)
        save(week, schedule)
        return _go_on(week, schedule, drafts)
    return True


def _launch(week: Week, schedule: Schedule, task: Task, drafts: tasks.Drafts) -> None:
    solve = None if _is_stopped(week) else tasks.prepare(week, schedule, task, drafts)
    with transaction.atomic():
        # Stop locks the row too, so it either sees this solve or is seen here.
        row = Week.objects.select_for_update().filter(pk=week.pk)
        if row.values_list("stop_asked", flat=True).first():
            task.trouble = tasks.STOPPED
        elif solve:
            beside = Solve.objects.filter(weeks__batch=week.batch, created__gte=week.created)
            same = beside.filter(job=solve.job, context__machine__pk=task.machine).first()
            task.solve = (same or starting.start([solve])).pk
        save(week, schedule)
        week.solves.add(*filter(None, [task.solve]))


def _finish(weeks: Sequence[Week], schedules: Sequence[Schedule]) -> None:
    harvests = [Harvest(schedule, tasks.harvest(schedule)) for schedule in schedules]
    done = [mixed(harvests, place, Week.Aim(week.aim)) for place, week in enumerate(weeks)]
    with transaction.atomic():
        for week, schedule in zip(weeks, done, strict=True):
            outlook = Outlook(schedule)
            if found := faults(schedule, outlook.slots):
                raise Refusal("Its schedule breaks a rule.", [str(found[0])])
            save(week, schedule, state=Week.State.DONE, summary=figures(outlook).model_dump())
            week.solves.add(*(task.solve for task in schedule.tasks if task.solve))


def save(week: Week, schedule: Schedule, **values: object) -> None:
    values |= {"schedule": schedule.text(), "version": week.version + 1}
    if not Week.objects.filter(pk=week.pk, version=week.version).update(**values):
        raise _OvertakenError
    vars(week).update(values)
