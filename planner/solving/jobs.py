"""Turns rows into a job."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from planner.models import Filler, Grade, Machine, Order, Reel
from planner.models.material import Substance
from planner.processes import ADAPTERS, AnyAdapter, adapter_for
from planner.processes.draft import Draft, Entry
from planner.processes.grouping import regroup
from planner.processes.limits import from_column, nested
from planner.refusal import Refusal
from planner.solving.rationing import rations
from planner.solving.second_stage import followed_by, record_second
from planner.values.numbers import as_text, to_decimal
from planner.values.units import Units
from solvers import Job
from solvers.interface import MOST_ORDERS, MOST_REELS

_MISFITS_NAMED = 30


def draft_job(
    machine: Machine,
    orders: Sequence[Order],
    reels: Sequence[Reel],
    fillers: Sequence[Filler],
    units: Units,
) -> Draft:
    """Orders that cannot be made are set aside, and short stock is rationed."""
    draft = plain_draft(machine, orders, reels, fillers, units)
    _ration(draft, _set_aside(draft, units))
    return draft


def plain_draft(
    machine: Machine,
    orders: Sequence[Order],
    reels: Sequence[Reel],
    fillers: Sequence[Filler],
    units: Units,
) -> Draft:
    """In the site's units where those are exact, so that messages and files speak them too."""
    _require_plannable(machine, orders, reels)
    reels = sorted(reels, key=lambda r: (r.kind != Reel.Kind.LEFTOVER, r.made or date.max, r.pk))
    draft = _draft(machine, orders, reels, fillers, units.width_unit, units.length_unit)
    if draft.rounded:
        draft = _draft(machine, orders, reels, fillers, "mm", "m")
    return draft


def misfit(machine: Machine, row: Order | Reel) -> str | None:
    """Why the row cannot be part of the machine's jobs."""
    if isinstance(row, Reel) and not machine.takes(row.width):
        return f"is too {'narrow' if row.width < (machine.min_reel_width or 0) else 'wide'}"
    if isinstance(row, Reel) and row.free == 0:
        return "is reserved" if row.count else "is not in stock"
    return ADAPTERS[machine.process].misfit(row)


def reconsider(draft: Draft, site: Units) -> None:
    """Its machines have changed, so other orders are set aside, and other stock is needed."""
    aside = [each["pk"] for each in draft.context.get("set_aside", ())]
    adapter = adapter_for(draft.job())
    rows = Order.objects.filter(pk__in=aside, grade=draft.data.get("name", ""))
    still_open = rows.filter(status__in=Order.TO_PLAN).order_by("pk")
    add_orders(adapter, draft, [order for order in still_open if not adapter.misfit(order)])
    _ration(draft, _set_aside(draft, site))


def _set_aside(draft: Draft, site: Units) -> Job:
    """Take out the orders that cannot be made, and return the job that is left.

    If that is all of them they stay, so that the solve says why and looks for a fix.
    """
    job = draft.job()
    adapter = adapter_for(job)
    reasons = adapter.unmakeable(job, adapter.units(job, site))
    if not 0 < len(reasons) < len(job.orders):
        return job
    draft.data["orders"] = [order for order in draft.data["orders"] if order["id"] not in reasons]
    draft.context["set_aside"] = draft.context.get("set_aside", []) + [
        {"id": order.id, "why": reasons[order.id], "due": as_text(order.due)}
        | {"width": str(order.width), "amount": str(order.ordered)}
        | {"pk": row["pk"], "customer": row.get("customer", "")}
        for order in adapter.orders(job)
        if order.id in reasons and (row := draft.context["orders"].pop(order.id))
    ]
    return draft.job()


def _ration(draft: Draft, job: Job) -> None:
    """The context keeps each least amount that is lowered."""
    rows = draft.context["orders"]
    lowered = rations(job, {name: row.get("priority", 0) for name, row in rows.items()})
    for entry, order in zip(draft.data["orders"], adapter_for(job).orders(job), strict=True):
        if order.id in lowered:
            rows[order.id].setdefault("least", str(order.low))
            entry["min"] = lowered[order.id]


def _require_plannable(machine: Machine, orders: Sequence[Order], reels: Sequence[Reel]) -> None:
    for rows, noun, most in ((orders, "order line", MOST_ORDERS), (reels, "reel line", MOST_REELS)):
        if not rows:
            raise Refusal(f"Choose at least one {noun.split()[0]}.")
        if len(rows) > most:
            raise Refusal(f"A job takes at most {most:,} {noun}s, and this has {len(rows):,}.")
    both: list[Order | Reel] = [*orders, *reels]
    if unfit := [f"{row} {why}" for row in both if (why := misfit(machine, row))]:
        raise Refusal(f"These rows do not suit {machine.name}.", unfit[:_MISFITS_NAMED])
    if len({row.grade for row in both}) > 1:
        raise Refusal("Only orders and reels of one grade meet in a job.")


def _draft(
    machine: Machine,
    orders: Sequence[Order],
    reels: Sequence[Reel],
    fillers: Sequence[Filler],
    width: str,
    length: str,
) -> Draft:
    adapter, grade = ADAPTERS[machine.process], orders[0].grade
    known = Grade.objects.filter(name=grade).first()
    context = {
        "machine": {"pk": machine.pk, "name": machine.name},
        "least_usable_width": as_text(machine.least_usable_width),
        "least_length": as_text(machine.least_length),
        "grams": as_text(_grams(known, orders, reels)),
        "price": as_text(known.price) if known else None,
        "example": all(reel.example for reel in reels),
    }
    units = {"width": width, "length": adapter.length_unit(width, length)}
    draft = Draft({"format": 1, "process": adapter.process, "name": grade, "units": units}, context)
    if adapter.takes_groups:
        draft.context["unmixed"] = machine.unmixed
    draft.data["machine"] = limits_of(draft, machine)
    adapter.set_up(draft, machine, [*orders, *reels])
    add_orders(adapter, draft, orders)
    adapter.add_stock(draft, reels, fillers)
    if adapter.takes_second and machine.second:
        changes = followed_by(machine.second, draft)
        draft.data["machine"] |= changes["machine"]
        record_second(draft.context, changes["second"])
        regroup(draft.data, draft.context)
    return draft


def _grams(grade: Grade | None, orders: Sequence[Order], reels: Sequence[Reel]) -> Decimal | None:
    """Of a square metre: as the grade or a row gives it, or else as the reels were weighed."""
    rows: list[Order | Reel] = [*orders, *reels]
    given = (Substance.of(vars(row), grade).grams for row in rows)
    if grams := (grade and grade.grams_a_square_metre) or next(filter(None, given), None):
        return to_decimal(Fraction(grams))
    weighed = [(r.weight, r.width * r.length) for r in reels if r.weight and r.length]
    weight, area = (sum(Fraction(reel[place]) for reel in weighed) for place in (0, 1))
    return to_decimal(round(Fraction(10**6 * weight, area), 2)) if weighed else None


def limits_of(draft: Draft, machine: Machine) -> Entry:
    values = {
        rule: from_column(rule, getattr(machine, column), draft.across, draft.along)
        for column, rule in ADAPTERS[machine.process].rules.items()
    }
    return nested({rule.name: v for rule, v in values.items() if v not in (None, rule.default)})


def add_orders(adapter: AnyAdapter, draft: Draft, orders: Sequence[Order]) -> None:
    """The orders must suit the adapter. Only what is not yet planned of them goes in."""
    inside = {row["pk"] for row in draft.context.get("orders", {}).values()}
    orders = [order for order in orders if order.pk not in inside]
    adapter.require_alike(draft, orders)
    draft.grade = Grade.objects.filter(name=draft.data.get("name", "")).first()
    for order in orders:
        if order.left <= 0:
            raise Refusal(f"Order {order} is planned already.")
        entry = {"due": order.due} | adapter.order_entry(draft, order)
        draft.add("orders", order, str(order), entry)
        draft.context["example"] &= order.example
    added = {order.pk for order in orders}
    if aside := draft.context.get("set_aside"):
        draft.context["set_aside"] = [each for each in aside if each["pk"] not in added]
    regroup(draft.data, draft.context)
