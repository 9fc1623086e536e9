"""The example jobs in `fixtures/`, as orders, stock and machines that can be removed again."""

from decimal import ROUND_CEILING, Decimal
from fractions import Fraction

from django.conf import settings
from django.db import transaction

from planner.books.editing import save_row
from planner.models import Filler, Machine, Movement, Order, Reel, Release, Site, Solve, User, Week
from planner.models.fields import FINEST
from planner.operations.runs import Measure
from planner.processes import adapter_for
from planner.processes.limits import to_column
from planner.values.numbers import to_decimal
from planner.values.units import MILLIMETRES
from solvers import Job, read_job
from solvers.interface import Exact

_LEAST_USABLE_WIDTH = 150


@transaction.atomic
def load(user: User) -> None:
    Site.lock()
    loaded = set(Order.objects.filter(example=True).values_list("grade", flat=True))
    for path in sorted((settings.ASSETS / "fixtures").glob("*.json")):
        job = read_job(path.read_bytes())
        if (grade := f"Example: {job.name}") not in loaded:
            for row in _rows(job):
                row.grade, row.example = grade, True
                save_row(row, user)


def _rows(job: Job) -> list[Machine | Reel | Filler | Order]:
    def across(value: Exact) -> Decimal:
        return to_decimal(value * MILLIMETRES[job.units.width])

    def along(value: Exact | None) -> Decimal | None:
        return None if value is None else to_decimal(value * MILLIMETRES[job.units.length] / 1000)

    def kilograms(value: Exact | None) -> Decimal | None:
        return to_decimal(value * adapter.stored_amount(job)) if value else None

    adapter, file = adapter_for(job), job.to_dict()
    by_weight = adapter.measure is Measure.WEIGHT
    machine = Machine(name=f"Machine for {job.name}", process=adapter.kind)
    least_width = file.get("machine", {}).get("least_width")
    machine.least_usable_width = across(least_width) if least_width else _LEAST_USABLE_WIDTH
    for column, rule in adapter.rules.items():
        if (value := rule.value(job.machine)) is not None:
            setattr(machine, column, to_column(rule, value, across, along))
    rows: list[Machine | Reel | Filler | Order] = [machine]
    for reel in job.reels:
        sizes = {"width": across(reel.width), "length": along(reel.length)}
        sizes["weight"] = kilograms(getattr(reel, "weight", None))
        rows.append(Reel(label=reel.id, count=reel.count, kind=adapter.reel_kind, **sizes))
    for each in file.get("fillers", ()):
        most = each.get("max")
        limit = {"max_weight": kilograms(most)} if by_weight else {"most": most}
        rows.append(Filler(width=across(each["width"]), priority=each.get("priority", 1), **limit))
    for order, entry in zip(adapter.orders(job), file["orders"], strict=True):
        row = Order(number=order.id, width=across(order.width))
        rows.append(row)
        if by_weight:
            row.weight, row.by_weight = kilograms(order.ordered), True
            row.max_coil_weight = kilograms(entry.get("max_piece"))
            limits: tuple[Exact, ...] = (
                order.ordered - order.low,
                (order.high or order.ordered) - order.ordered,
            )
            row.under, row.over = (
                to_decimal(Fraction(100 * limit, order.ordered)) for limit in limits
            )
            continue
        if adapter.measure is Measure.LENGTH:
            row.total_length = along(order.ordered)
            continue
        row.quantity, row.priority = entry["quantity"], entry.get("priority", 1)
        row.under = _percent(int(order.ordered - order.low), entry["quantity"])
        row.over = _percent(int((order.high or 0) - order.ordered), entry["quantity"])
        if adapter.measure is Measure.FORMATS:
            row.format_length, row.rotate = across(entry["length"]), entry.get("rotate", False)
        else:
            row.length = along(order.length)
    return rows


def _percent(part: int, whole: int) -> Decimal:
    """The roundest tolerance that allows exactly `part` rolls."""
    share = Decimal(100 * part) / whole
    steps = ((share / step).to_integral(ROUND_CEILING) * step for step in (10, 5, 1, FINEST))
    return next(percent for percent in steps if percent * whole // 100 == part)


@transaction.atomic
def remove() -> None:
    Site.lock()
    Movement.objects.filter(example=True).delete()
    Week.objects.filter(solves__example=True).delete()
    Release.objects.filter(plan__solve__example=True).delete()
    for model in (Solve, Order, Reel, Filler, Machine):
        model.objects.filter(example=True).delete()
