"""Short stock: the most urgent orders stay binding, and the others get what is left."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction

from planner.operations.runs import Demand
from planner.processes import adapter_for
from solvers import Job
from solvers.interface import Exact, sketch

# Stock of so many times the ordered area is taken to be enough, which spares most jobs the trials.
_AMPLE = 4
# Shares of the ordered area by which the trials go up, each until one fails. A trial that fails
# takes far longer than one that works, so this beats halving.
_STEPS = (Fraction(1, 8), Fraction(1, 48))


def rations(job: Job, priorities: Mapping[str, int]) -> dict[str, Exact]:
    """A lower least amount for each order that the stock may not cover.

    The trials are quick plans, which waste more than a search does. So the amounts are safe but
    low, and the goal must then ask for the least shortfall. It may well reach none.
    """
    adapter = adapter_for(job)
    orders = [order for order in adapter.orders(job) if order.low]
    if not (orders and adapter.takes_tolerances) or _is_ample(job, orders):
        return {}
    orders.sort(key=lambda order: (order.due or date.max, -priorities.get(order.id, 0)))

    def works(share: Exact, trial: Job = job) -> bool:
        amounts = _most_urgent(orders, share)
        kept = tuple(o.with_(min=amounts[o.id]) for o in job.orders if amounts.get(o.id))
        return not kept or bool(sketch(trial.with_(orders=kept)).plans)

    # If plenty of stock does not help, a rule is in the way, and that is for the solve to explain.
    if works(1) or not works(1, with_plenty(job)):
        return {}
    share, failed = Fraction(0), Fraction(1)
    for step in _STEPS:
        while share + step < failed and works(share + step):
            share += step
        failed = min(failed, share + step)
    given = _most_urgent(orders, share)
    return {order.id: given[order.id] for order in orders if given[order.id] < order.low}


def with_plenty(job: Job) -> Job:
    return job.with_(reels=tuple(reel.with_(count=(reel.count or 1) * 1000) for reel in job.reels))


def _most_urgent(orders: list[Demand], share: Exact) -> dict[str, Exact]:
    """The least amounts that add up to this share of the whole, taken from the front."""
    areas = [Fraction(order.area * order.low, order.ordered) for order in orders]
    left, amounts = share * sum(areas), dict[str, Exact]()
    for order, area in zip(orders, areas, strict=True):
        amounts[order.id] = order.low if left >= area else order.low * max(0, left) // area
        left -= area
    return amounts


def _is_ample(job: Job, orders: list[Demand]) -> bool:
    """Only reels that could give a roll of every order count."""
    widest = max(order.width for order in orders) + job.machine.edge_trim
    longest = 0 if getattr(job.machine, "splicing", True) else max(o.length or 0 for o in orders)
    reels = [r for r in job.reels if r.width >= widest and (r.length or longest) >= longest]
    if any(reel.count is None for reel in reels):
        return True
    stock = sum(reel.width * (reel.length or 1) * (reel.count or 0) for reel in reels)
    return stock >= _AMPLE * sum(order.area for order in orders)
