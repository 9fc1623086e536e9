"""Releasing a plan or some of its runs, and undoing that, each in one transaction."""

import zlib
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from planner.books.claims import Claims
from planner.books.flags import of_reel
from planner.books.ledger import DESCRIBED
from planner.books.seen import AMOUNTS, LIMITS, PRODUCT, changes, differences, seen_of
from planner.books.settling import settle
from planner.models import Allocation, Lot, Order, Plan, Reel, Release, Run, Site, User
from planner.models.fields import FINEST
from planner.operations.parts import Operation
from planner.operations.reels import draws, further_reels
from planner.plans import confirming
from planner.plans.effects import delivered
from planner.plans.lots import Lots
from planner.plans.opening import PlanView, open_plan, view_of
from planner.plans.sources import measure_of
from planner.refusal import Refusal
from planner.values.numbers import to_decimal
from planner.values.showing import shown_amount
from planner.values.units import site_units

Runs = Sequence[Operation]


def fingerprint(plan: Plan) -> str:
    return str(zlib.crc32(plan.body.encode()))


def _rows(view: PlanView, model: Any, group: str, names: list[str]) -> dict[str, Any]:
    keys = {name: view.row(group, name).get("pk") for name in names}
    found = model.objects.in_bulk([pk for pk in keys.values() if pk])
    return {name: found.get(pk) for name, pk in keys.items()}


def _orders(view: PlanView, runs: Runs) -> dict[str, Any]:
    return _rows(view, Order, "orders", list(delivered(view, runs)))


def _reels(view: PlanView, runs: Runs) -> dict[str, Any]:
    return _rows(view, Reel, "reels", [draw.reel.id for draw in draws(runs)])


def obstacles(view: PlanView, runs: Runs | None = None, before: Runs = ()) -> list[str]:
    """Why the plan, or those runs of it, cannot be released now. `before` are released already."""
    if "orders" not in view.solve.context:
        return ["This plan comes from a job file, so no stored orders or reels stand behind it."]
    found = [f"It breaks a rule. {fault}." for fault in view.check.faults]
    if not view.plan.runs:
        found.append("It has no runs.")
    runs = view.operations if runs is None else runs
    return [*found, *of_orders(view, runs).values(), *of_reels(view, runs, before).values()]


def of_orders(view: PlanView, runs: Runs) -> dict[str, str]:
    """The obstacles, by the order's id."""
    orders, found = _orders(view, runs), {}
    for name, amount in amounts_by_id(view, runs).items():
        if orders[name] is None:
            found[name] = f"Order {name} was deleted."
        elif why := _unwanted(view, name, orders[name], amount):
            found[name] = f"Order {name}: {'; '.join(why)}."
    return found


def of_reels(view: PlanView, runs: Runs, before: Runs) -> dict[str, str]:
    """The obstacles, by the reel's id."""
    reels, found = _reels(view, runs), {}
    for name, count in further_reels(runs, before).items():
        row, seen = reels[name], view.row("reels", name)
        if row is None:
            found[name] = f"Reel {name} {'was deleted' if seen else 'is not in stock'}."
        elif why := changes(row, seen["values"], DESCRIBED, view.site):
            found[name] = f"Reel {name}: {'; '.join(why)}."
        elif row.free is not None and (count or 0) > row.free:
            held = f", of which other plans hold {row.count - row.free:,}" * (row.count > row.free)
            found[name] = (
                f"Reel {name}: the plan needs {count:,}, the stock has {row.count:,}{held}."
            )
    return found


def _unwanted(view: PlanView, name: str, order: Order, amount: Decimal) -> list[str]:
    """What matters: other rolls are asked for now, or fewer than the plan makes."""
    seen = view.row("orders", name)["values"]
    found = changes(order, seen, (*PRODUCT, *LIMITS), view.site)
    rolls = (roll for operation in view.operations for roll in operation.rolls)
    if not order.rotate and any(roll.turned and roll.name == name for roll in rolls):
        found += changes(order, seen, ["rotate"], view.site)
    if order.status in (Order.Status.HELD, Order.Status.CLOSED):
        return [*found, f"it is {order.get_status_display().lower()}"]
    # A what-if may have allowed more than the order does, so only a change is held against it.
    then = Order(**{n: getattr(order, n) for n in (*AMOUNTS, "over")})
    vars(then).update(differences(order, seen, (*AMOUNTS, "over")))
    room, room_then = order.most - order.covered, then.most - Decimal(seen["planned"])
    if order.left <= 0 or (amount > room and room < room_then):
        made, lacks = (
            shown_amount(order, n, view.site) for n in (amount, max(Decimal(0), order.left))
        )
        found.append(f"the plan makes {made}, and it lacks {lacks} now")
    return found


def amounts_by_id(view: PlanView, runs: Runs) -> dict[str, Decimal]:
    size = view.adapter.stored_amount(view.job)
    return {name: max(FINEST, to_decimal(n * size)) for name, n in delivered(view, runs).items()}


def amounts(view: PlanView) -> list[tuple[Order, Decimal]]:
    """What each order gets. A surplus goes to stock, except for formats."""
    rows = _orders(view, view.operations)
    return [(rows[name], amount) for name, amount in amounts_by_id(view, view.operations).items()]


@transaction.atomic
def release(pk: int, user: User, seen: str | None = None) -> Release:
    """`seen` is the fingerprint of the plan that the planner looked at."""
    Site.lock()
    view = open_plan(pk, site_units())
    if done := view.release():
        return done
    if seen is not None and seen != fingerprint(view.record):
        raise Refusal("The plan was edited since you looked at it. Look at it again.")
    return release_runs(view, view.operations, user)


def in_force(view: PlanView) -> list[Operation]:
    """The runs that are released and not taken back."""
    own = Run.objects.filter(release__plan=view.record, release__undone_at=None)
    numbers = own.exclude(state=Run.State.TAKEN_BACK).values_list("number", flat=True)
    return [view.operations[number - 1] for number in numbers]


@transaction.atomic
def release_runs(view: PlanView, operations: Runs, user: User) -> Release:
    """They join the plan's release, if it has one. The caller holds the site's lock."""
    if found := obstacles(view, operations, in_force(view)):
        raise Refusal("This plan cannot be released.", found)
    record = view.release() or Release.objects.create(plan=view.record, by=user)
    claims, reels = Claims(record), _reels(view, operations)
    held = {claim.pk: claim.reserved for claim in claims.by_key.values()}
    for operation in (each for each in operations if each.stage == 1):
        for row in filter(None, (reels[piece.reel.id] for piece in operation.pieces)):
            claims.on(row, measure_of(view, operation, row))
    orders = list(_orders(view, operations).values())
    for order in (order for order in orders if order.delivered):
        order.close_deliveries()
        order.save(update_fields=["elsewhere"])
    known = set(record.allocations.values_list("order", flat=True))
    Allocation.objects.bulk_create(
        [
            Allocation(release=record, order=order, amount=0, seen=seen_of(order))
            for order in orders
            if order.pk not in known
        ],
        500,
    )
    runs, _ = _record(view, record, operations)
    settle(record, user, f"{view.record} released")
    # These runs may go on with the rest of a reel, which has been in stock since the last was cut.
    grown = (c for c in record.claims.filter(pk__in=held) if c.reserved > held[c.pk])
    if found := [f"Reel {c}: {why[0]}." for c in grown if (why := of_reel(c, c.reel, view.site))]:
        raise Refusal("This plan cannot be released.", found)
    if Site.current().confirm_on_release:
        confirming.cut(view, record, runs, user)
    return record


def _record(
    view: PlanView, record: Release, operations: Runs, **state: Any
) -> tuple[list[Run], list[Lot]]:
    own = {"release": record, "grade": view.solve.grade} | state
    runs = [Run(number=o.number, machine=o.machine.name, sets=o.repeat, **own) for o in operations]
    Run.objects.bulk_create(runs, 500)
    maker = Lots(view, record)
    return runs, Lot.objects.bulk_create([lot for run in runs for lot in maker.planned(run)], 500)


def record_earlier() -> None:
    """Give runs and lots to the releases that were booked in one step.

    That needs their plans opened, which a migration must not do. It books nothing.
    """
    bare = Release.objects.filter(in_one_step=True, undone_at=None, runs=None)
    for pk in list(bare.values_list("pk", flat=True)):
        with transaction.atomic():
            Site.lock()
            if record := bare.filter(pk=pk).select_related("plan__solve").first():
                view = view_of(record.plan, site_units())
                cut = {"state": Run.State.CUT, "by": record.by, "at": record.at}
                _, lots = _record(view, record, view.operations, **cut)
                record.runs.update(sets_cut=F("sets"))
                for lot in lots:
                    lot.pk, lot.confirmed = None, True
                Lot.objects.bulk_create(lots, 500)


@transaction.atomic
def undo(pk: int, user: User) -> None:
    """Takes back all its runs, and withdraws their confirmations."""
    Site.lock()
    record = Release.objects.get(pk=pk)
    if record.undone_at:
        return
    confirming.withdraw(record.runs.all(), Run.State.TAKEN_BACK, user)
    record.undone_by, record.undone_at = user, timezone.now()
    record.save()
    settle(record, user, f"Release of {record.plan} undone", reversing=True)
