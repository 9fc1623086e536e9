"""From a task to its solve, and from that solve's best plan back to the week."""

import copy
import logging
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max

from planner.models import Machine, Order, Plan, Reel, Solve, Week
from planner.operations.reels import draws
from planner.plans.opening import PlanView, view_of
from planner.plans.releasing import amounts_by_id
from planner.plans.remaining import stock_for
from planner.processes import adapter_for
from planner.processes.adapter import round_weight
from planner.processes.draft import Draft
from planner.refusal import Refusal
from planner.solving import goals, starting
from planner.solving.stored import exact_json, job_of, result_of
from planner.values.showing import shown_amount
from planner.values.units import site_units
from planner.weeks.options import GET_A_REEL, TOO_LITTLE, alone
from planner.weeks.schedule import Gap, Schedule, Step, Task
from planner.weeks.steps import steps_of
from solvers import Job, JobError
from solvers.interface import MOST_SECONDS, Exact

log = logging.getLogger(__name__)

# A week's search time is for a job of so many lines. The smallest jobs get a share of it.
USUAL_LINES, _LEAST_SHARE = 20, 0.25
# An intermediate roll weighs this share of the ordered area of a line, since the second machine's
# time is not on the job's clock. Less would save a little waste and overload that machine.
_INTERMEDIATE_SHARE = Fraction(1, 25)
# The minutes of lateness that weigh as much as a knife setting, and as wasting a line's material.
_MINUTES_A_SETTING, _MINUTES_A_LINE = 120, 300

_AGAIN = "Plan the week again."
_FAILED = Gap(cause="Its job failed. The server's log says why.", remedy=_AGAIN)
STOPPED = Gap(cause="Planning was stopped before its job had a plan.", remedy=_AGAIN)

# Drafts by their rows, since weeks that are planned together have most jobs in common.
Drafts = dict[Hashable, Draft]


def best_view(task: Task) -> PlanView | None:
    plans = Plan.objects.filter(solve=task.solve or 0).exclude(rank=None).select_related("solve")
    if not (best := plans.filter(rank=1).first()):
        return None
    if {"lateness": 1} in job_of(best.solve).levels[:-1]:
        best = plans.get(rank=_punctual_rank(best.solve))
    return view_of(best, site_units())


def _punctual_rank(solve: Solve) -> int:
    """Its due minutes are estimates, so the last minutes of lateness are not worth any waste."""
    job, result = job_of(solve), result_of(solve)
    assert result
    at, price = job.levels.index({"lateness": 1}), _line_area(job) / _MINUTES_A_LINE

    def merit(figures: dict[str, Exact]) -> tuple[Exact, ...]:
        values = job.values(figures)
        return *values[:at], price * values[at] + values[at + 1]

    merits = [merit(plan.figures) for plan in result.plans]
    return 1 + merits.index(min(merits))


def _line_area(job: Job) -> Fraction:
    return Fraction(sum(order.area for order in adapter_for(job).orders(job)), len(job.orders))


def prepare(week: Week, schedule: Schedule, task: Task, drafts: Drafts) -> Solve | None:
    """An unsaved solve. Without one, the task says what is wrong."""
    try:
        return _prepared(week, schedule, task, drafts)
    except (Refusal, JobError) as error:
        task.trouble = Gap(cause=" ".join(str(error).split()), remedy="Mend that, and plan again.")
    except Exception:
        log.exception("%s gets no job for %s", week, task.grade)
        task.trouble = _FAILED
    return None


def _prepared(week: Week, schedule: Schedule, task: Task, drafts: Drafts) -> Solve:
    if not (machine := Machine.objects.filter(pk=task.machine).first()):
        raise Refusal(f"The machine {schedule.machines[task.machine].name} was deleted.")
    machine = machine if task.narrow else alone(machine)
    before = list(filter(None, (best_view(schedule.tasks[place]) for place in task.after)))
    orders, reels = _orders(schedule, task, _made(before)), _reels(schedule, task, before)
    if not reels:
        raise Refusal(f"No reel of this grade is left for {machine}.")
    key = (machine.pk, *((o.pk, o.planned) for o in orders), *((r.pk, r.free) for r in reels))
    if key not in drafts:
        drafts[key] = starting.preset_draft(machine, orders, reels)
    draft = copy.deepcopy(drafts[key])
    for entry in draft.data["orders"] if "speed" in draft.data["machine"] else ():
        if (minutes := task.orders[draft.context["orders"][entry["id"]]["pk"]]) is not None:
            entry["due_minute"] = minutes
    draft.data["goal"] = _goal(Week.Aim(week.aim), draft.job())
    seconds = min(MOST_SECONDS, week.seconds * max(_LEAST_SHARE, len(orders) / USUAL_LINES))
    name = f"{starting.title(task.grade, machine)}, week #{week.pk}"
    return starting.prepared(draft, week.by, name, round(seconds, 2) or 0.01)


def _made(views: Iterable[PlanView]) -> dict[int, Decimal]:
    """What their plans give each order."""
    made: dict[int, Decimal] = defaultdict(Decimal)
    for view in views:
        for name, amount in amounts_by_id(view, view.operations).items():
            made[view.row("orders", name)["pk"]] += amount
    return made


def _orders(schedule: Schedule, task: Task, made: Mapping[int, Decimal]) -> list[Order]:
    """Those that are still open once the kept runs, and what other jobs make, are released."""
    rows = Order.objects.in_bulk(list(task.orders))
    orders = [rows[key] for key in sorted(rows) if rows[key].grade == task.grade]
    for order in orders:
        line = schedule.lines[order.pk]
        order.planned, order.elsewhere = line.planned, line.elsewhere
        if order.pk in made:
            order.close_deliveries()
            order.planned += made[order.pk]
        order.follow_planned()
    return [order for order in orders if order.status in Order.TO_PLAN and order.left > 0]


def _reels(schedule: Schedule, task: Task, before: Iterable[PlanView]) -> list[Reel]:
    free = {key: schedule.free[key] for key in task.reels}
    for view in before:
        for drawn, count, _ in draws(view.operations):
            if (left := free.get(key := view.row("reels", drawn.id)["pk"])) is not None:
                free[key] = left - (count or 0)
    reels = Reel.objects.in_bulk([key for key, count in free.items() if count != 0])
    for key, reel in reels.items():
        reel.count, reel.reserved = free[key], 0
    return [reel for reel in reels.values() if reel.grade == task.grade]


def _goal(aim: Week.Aim, job: Job) -> goals.Goal:
    *first, waste, settings = goals.preset("waste", job)
    if "second_sets" in settings:
        waste["second_sets"] = round_weight(_INTERMEDIATE_SHARE * _line_area(job))
    if "lateness" not in job.figure_names:
        return [*first, *((settings, waste) if aim == Week.Aim.CHANGES else (waste, settings))]
    late = {"lateness": 1}
    both = late | {name: _MINUTES_A_SETTING * weight for name, weight in settings.items()}
    levels = {
        Week.Aim.LATE: [late, waste, settings],
        Week.Aim.WASTE: [waste, both],
        Week.Aim.CHANGES: [settings, waste, late],
    }
    return [*first, *levels[aim]]


def _lacking(schedule: Schedule, task: Task, made: Mapping[int, Decimal]) -> list[Order]:
    return [order for order in _orders(schedule, task, made) if order.must_make]


def call_on_reserves(schedule: Schedule) -> None:
    """Once all jobs have ended, each grade's lacking lines get one more."""
    served: set[str] = set()
    views = {place: view for place, task in enumerate(schedule.tasks) if (view := best_view(task))}
    made = _made(views.values())
    for task in schedule.reserves[:]:
        if task.grade not in served:
            schedule.reserves.remove(task)
            lacking = {order.pk for order in _lacking(schedule, task, made)}
            task.orders = {key: due for key, due in task.orders.items() if key in lacking}
            task.narrow = [key for key in task.narrow if key in lacking]
            task.after = [place for place in views if schedule.tasks[place].grade == task.grade]
            if lacking and _reels(schedule, task, (views[place] for place in task.after)):
                schedule.tasks.append(task)
                served.add(task.grade)


def harvest(schedule: Schedule) -> dict[int, list[Step]]:
    """The runs of each task's best plan. Lines below their tolerance get the first job's reason."""
    views = {place: view for place, task in enumerate(schedule.tasks) if (view := best_view(task))}
    made = _made(views.values())
    for place, task in reversed(list(enumerate(schedule.tasks))):
        solve = Solve.objects.filter(pk=task.solve or 0).first()
        for order in _lacking(schedule, task, made):
            gap = task.trouble or _gap(solve, views.get(place), order)
            lacks = shown_amount(order, order.left, site_units()) + _noun(order)
            own = {"lacks": lacks if order.pk in made else "", "solve": task.solve}
            schedule.lines[order.pk].gap = gap.model_copy(update=own)
    machines = schedule.machines
    return {place: list(steps_of(view, view.record.pk, machines)) for place, view in views.items()}


def _noun(order: Order) -> str:
    noun = " piece" if order.format_length else " roll"
    return noun + "s" * (order.left != 1) if order.quantity else ""


def _gap(solve: Solve | None, view: PlanView | None, order: Order) -> Gap:
    if not solve or solve.state == Solve.State.FAILED:
        return _FAILED
    for each in solve.context.get("set_aside", ()):
        if each["pk"] == order.pk:
            return Gap(cause=f"{each['why']}.", remedy=GET_A_REEL)
    if view and (needed := _stock_needed(view, order)):
        return Gap(cause=TOO_LITTLE, remedy=f"Get {needed}.")
    if solve.stop_asked:
        return STOPPED
    reason = exact_json(solve.result or "{}").get("reason") or "Its job was interrupted."
    return Gap(cause=reason, remedy=f"{solve.fixes[0]['text']}." if solve.fixes else _AGAIN)


def _stock_needed(view: PlanView, order: Order) -> str | None:
    """In the width that the grade is bought in, since the job may have had only leftovers."""
    parents = Reel.objects.filter(grade=order.grade, kind=Reel.Kind.PARENT)
    widest = parents.aggregate(width=Max("width"))["width"]
    width = widest and Fraction(widest) / (view.units.millimetres or 1)
    for name, asked in view.orders.items():
        if view.row("orders", name)["pk"] == order.pk:
            lacks = Fraction(order.left) / view.adapter.stored_amount(view.job)
            return stock_for(view, asked.area * lacks / asked.ordered, width)
    return None
