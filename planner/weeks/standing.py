"""What a week starts from: the kept runs, and the orders and stock that they leave."""

from typing import NamedTuple

from django.db import transaction
from django.db.models import F, Max, Q

from planner.books.flags import made_otherwise
from planner.models import Allocation, Order, Reel, Site, Week
from planner.weeks.keeping import Keeper
from planner.weeks.news import asked
from planner.weeks.outlook import finishes
from planner.weeks.schedule import Gap, Line, Schedule


class Outset(NamedTuple):
    # With the kept runs only.
    schedule: Schedule
    # As they will be once the week is released.
    orders: list[Order]
    reels: list[Reel]


def outset(week: Week) -> Outset:
    """The books say best what would be left, so the changes are booked and then rolled back."""
    with transaction.atomic():
        Site.lock()
        newest = Reel.objects.aggregate(key=Max("pk"))["key"] or 0
        keeper = Keeper(week)
        schedule = keeper.book()
        due = Q(due=None) | Q(due__lte=week.until)
        if keeper.transfer:
            due |= Q(pk__in=keeper.transfer.orders)
        orders = list(Order.objects.filter(due, status__in=Order.TO_PLAN).order_by("pk"))
        free = Q(count=None) | Q(count__gt=F("reserved"))
        grades = {order.grade for order in orders}
        stock = Reel.objects.filter(free, pk__lte=newest).order_by("-width", "pk")
        reels = [reel for reel in stock if reel.grade in grades]
        planned = Order.objects.in_bulk({key for step in schedule.steps() for key in step.orders})
        otherwise = made_otherwise()
        transaction.set_rollback(True)
    schedule.free = {reel.pk: reel.free for reel in reels}
    was = finishes(keeper.slots.values())
    for order in (*planned.values(), *(share.order for share in otherwise), *orders):
        line = Line(name=str(order), customer=order.customer, grade=order.grade, due=order.due)
        line.priority, line.planned, line.asked = order.priority, order.planned, asked(order)
        line.elsewhere = order.elsewhere
        if order.pk in keeper.lines and order.status not in Order.TO_PLAN:
            line.machines = keeper.lines[order.pk].machines
        line.was = was[order.pk].end if order.pk in was else None
        schedule.lines[order.pk] = line
    for share in otherwise:
        schedule.lines[share.order_id].gap = _of_old_rolls(share)
    return Outset(schedule, [order for order in orders if order.left > 0], reels)


def _of_old_rolls(share: Allocation) -> Gap:
    plan = f"plan {share.release.plan_id}"
    if share.reserved:
        cause = f"A run of {plan} was begun before the order changed, and makes the old rolls."
        return Gap(cause=cause, remedy="Confirm that run or take it back, then plan again.")
    cause = f"Rolls of {plan} were cut before the order changed, and still count for it."
    return Gap(cause=cause, remedy="On that plan, put the old rolls in stock. Then plan again.")
