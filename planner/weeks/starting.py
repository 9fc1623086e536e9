"""Starting, stopping and deleting weeks."""

import uuid
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone

from planner.models import Order, Plan, Release, Run, Site, Solve, User, Week
from planner.refusal import Refusal
from planner.solving import queue
from planner.weeks import advancing
from planner.weeks.figures import figures
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import schedule_of

USUAL_SECONDS, MOST_SECONDS = 4, 60
_YEARS = range(2000, 2200)
_QUARTER = timedelta(minutes=15)


def usual_start(earlier: Week | None) -> datetime:
    """The next quarter of an hour, unless the week that is revised has yet to start.

    Then it is as far into that week as runs are confirmed, which only a trial ahead of time has.
    """
    now = timezone.now().replace(second=0, microsecond=0)
    start = now + _QUARTER - timedelta(minutes=now.minute) % _QUARTER
    if earlier and earlier.start > now:
        start = earlier.start
        timed = Run.objects.filter(starts__gte=start).order_by().values("machine")
        cut, waiting = (Q(state=state) for state in (Run.State.CUT, Run.State.WAITING))
        fronts = timed.annotate(cut=Max("ends", filter=cut), next=Min("starts", filter=waiting))
        for front in () if Site.current().confirm_on_release else fronts:
            start = max(start, min(front["cut"] or start, front["next"] or front["cut"] or start))
    return timezone.localtime(start).replace(second=0)


def usual_until(start: datetime, earlier: Week | None) -> date:
    """The second Sunday from the start, or from the first due day if that is later."""
    first = Order.objects.filter(status__in=Order.TO_PLAN).aggregate(day=Min("due"))["day"]
    day = min(max(timezone.localdate(start), first or date.min), date(_YEARS[-1], 1, 1))
    return max(day + timedelta(13 - day.weekday()), earlier.until if earlier else date.min)


def usual_keep(earlier: Week | None) -> Week.Keep:
    return Week.Keep.PLANNED if earlier and earlier.released else Week.Keep.RELEASED


def start(
    user: User,
    earlier: Week | None,
    *,
    begins: datetime | None = None,
    until: date | None = None,
    keep: Week.Keep | None = None,
    seconds: float = USUAL_SECONDS,
    aims: Sequence[Week.Aim] = tuple(Week.Aim),
) -> list[Week]:
    """One week for each aim."""
    begins = begins or usual_start(earlier)
    if begins.year not in _YEARS:
        raise Refusal(f"A week must start in the years {_YEARS[0]} to {_YEARS[-1]}.")
    if earlier and earlier.state != Week.State.DONE:
        raise Refusal(f"{earlier} has no schedule, so it cannot be revised.")
    waiting = Run.objects.filter(state=Run.State.WAITING)
    if not (Order.objects.filter(status__in=Order.TO_PLAN).exists() or waiting.exists()):
        raise Refusal("There is nothing to plan: no order is open, and no run waits to be cut.")
    values: dict[str, Any] = {
        "start": begins.replace(microsecond=0),
        "until": until or usual_until(begins, earlier),
    }
    values |= {"earlier": earlier, "keep": keep or usual_keep(earlier), "batch": uuid.uuid4()}
    return create(user, aims, seconds=seconds, **values)


@transaction.atomic
def create(user: User, aims: Sequence[str], **values: Any) -> list[Week]:
    transaction.on_commit(advancing.wake)
    return [Week.objects.create(by=user, aim=aim, **values) for aim in aims]


def beside(week: Week) -> QuerySet[Week]:
    """Itself too."""
    return Week.objects.filter(batch=week.batch).order_by("pk")


@transaction.atomic
def stop(week: Week) -> None:
    """All that were started with it end soon, with the plans that their jobs have by then."""
    active = list(beside(week).filter(state__in=Week.ACTIVE).values_list("pk", flat=True))
    Week.objects.filter(pk__in=active).update(stop_asked=True)
    queue.stop(list(Solve.objects.filter(weeks__in=active).values_list("pk", flat=True)))
    transaction.on_commit(advancing.wake)


@transaction.atomic
def delete(weeks: QuerySet[Week]) -> None:
    """With the solves that they have started, unless something else needs those."""
    Site.lock()
    if used := weeks.exclude(released=None).first():
        raise Refusal(f"{used} was released, so it stays.")
    keys = set(weeks.values_list("pk", flat=True))
    own = set(Solve.objects.filter(weeks__in=keys).values_list("pk", flat=True))
    Week.objects.filter(pk__in=keys).delete()
    released = Release.objects.values("plan__solve")
    unused = Solve.objects.filter(pk__in=own, weeks=None).exclude(pk__in=released)
    unused.exclude(plans__starred=True).exclude(plans__rank=None, plans__pk__isnull=False).delete()


@transaction.atomic
def part_with_examples() -> None:
    """Before those are removed: the weeks that have real work too keep just that."""
    Site.lock()
    examples = Solve.objects.filter(example=True)
    plans = set(Plan.objects.filter(solve__example=True).values_list("pk", flat=True))
    orders = set(Order.objects.filter(example=True).values_list("pk", flat=True))
    done = Week.objects.filter(state=Week.State.DONE, solves__example=True)
    for week in Week.objects.filter(pk__in=done, solves__example=False).distinct():
        schedule = schedule_of(week)
        own = {
            k: [c for c in q if c.steps[0].plan not in plans] for k, q in schedule.queues.items()
        }
        schedule.queues = {machine: left for machine, left in own.items() if left}
        orders -= {order for step in schedule.steps() for order in step.orders}
        schedule.lines = {key: line for key, line in schedule.lines.items() if key not in orders}
        schedule.dropped = [each for each in schedule.dropped if each.plan not in plans]
        advancing.save(week, schedule, summary=figures(Outlook(schedule)).model_dump())
        week.solves.remove(*examples.filter(weeks=week))
