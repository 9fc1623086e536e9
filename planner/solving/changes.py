"""Changes to a job, as fixes, advice and what-if state them. Stored rows are never touched.

machine, goal    new values
without          ids of orders to leave out
orders, reels    for an id, its new values
add              for "reels" or "fillers", more of them
unmixed          the fields in which the rolls of a set must agree
second           who the second machine is, or None for none; its limits are in `machine`
unlock           drop the locked runs
"""

import copy
import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from planner.models import Solve
from planner.operations.runs import Measure
from planner.processes import adapter_for
from planner.processes.draft import Draft
from planner.processes.grouping import regroup
from planner.processes.limits import merged
from planner.solving.goals import repriced
from planner.solving.jobs import reconsider
from planner.solving.second_stage import record_second
from planner.solving.stored import job_of
from planner.solving.timing import stop_clock
from planner.values.units import site_units
from solvers import Job, read_job
from solvers.interface import Exact

Changes = Mapping[str, Any]
# The limits of a length or a weight are rounded inwards to this.
_FINEST_AMOUNT = Fraction(1, 1000)


def _changed(job: Job, context: Mapping[str, Any], changes: Changes) -> Draft:
    # Fixes try many changes on one context, so only what is written to is copied.
    context = {name: copy.copy(value) for name, value in context.items()}
    data, without = job.to_dict(), set(changes.get("without", ()))
    data.pop("start", None)
    if "second" in changes:
        data.get("machine", {}).pop("second", None)
    data["machine"] = merged(data.get("machine", {}), changes.get("machine", {}))
    data["orders"] = [order for order in data["orders"] if order["id"] not in without]
    for group in ("orders", "reels"):
        data[group] = [row | changes.get(group, {}).get(row["id"], {}) for row in data[group]]
    for group, rows in changes.get("add", {}).items():
        data[group] = [*data.get(group, ()), *rows]
    for scenario in data.get("scenarios", ()):
        scenario["demand"] = {k: n for k, n in scenario["demand"].items() if k not in without}
    for name in without:
        context.get("orders", {}).pop(name, None)
    if "unmixed" in changes:
        context["unmixed"] = changes["unmixed"]
    if "second" in changes:
        record_second(context, changes["second"])
    if {"unmixed", "second"} & changes.keys():
        regroup(data, context)
    if "goal" in changes:
        data["goal"] = changes["goal"]
    if "speed" not in data["machine"]:
        stop_clock(data)
    if changes.get("unlock"):
        data.pop("locked", None)
    if "second" in changes and data["orders"] and (goal := repriced(job, read_job(data))):
        data["goal"] = goal
    return Draft(data, context)


def changed_job(job: Job, context: Mapping[str, Any], changes: Changes) -> Job:
    return _changed(job, context, changes).job()


def changed_draft(solve: Solve, changes: Changes) -> Draft:
    draft = _changed(job_of(solve), copy.deepcopy(solve.context), changes)
    if "second" in changes and draft.context.get("orders"):
        reconsider(draft, site_units())
    return draft


def tolerances(
    job: Job, context: Mapping[str, Any], under: Decimal | int | None, over: Decimal | int | None
) -> dict[str, dict[str, Exact]]:
    """New limits for each order, from per cent. None keeps a side.

    Optional orders stay so, and so do those that are short of stock.
    A job holds only what is left of a part-planned order, and a tolerance is on the whole.
    """
    adapter, limits = adapter_for(job), dict[str, dict[str, Exact]]()
    step = _FINEST_AMOUNT if adapter.measure in (Measure.LENGTH, Measure.WEIGHT) else 1
    for order in adapter.orders(job):
        row = context.get("orders", {}).get(order.id, {})
        stored = row.get("values", {})
        planned = Fraction(Decimal(stored.get("planned", 0))) / adapter.stored_amount(job)
        whole, own = order.ordered + planned, limits.setdefault(order.id, {})
        if under is not None and stored.get("must_make", order.low) and "least" not in row:
            least = whole * (100 - Fraction(under)) / 100 - planned
            own["min"] = min(order.ordered, max(0, math.ceil(least / step) * step))
        if over is not None:
            most = whole * (100 + Fraction(over)) / 100 - planned
            own["max"] = max(order.ordered, math.floor(most / step) * step)
    return limits
