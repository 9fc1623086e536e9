"""Lower bounds on the figures of the clock. They hold for two stages as well."""

from fractions import Fraction

from solvers.common.numbers import Exact, ceil_div
from solvers.common.schema import Figures
from solvers.slitting.clock import minutes_a_set
from solvers.slitting.model import Job, Order


def least_times(job: Job) -> Figures:
    machine, orders = job.machine.as_one(), [order for order in job.orders if order.low]
    reels = [reel for reel in job.reels if reel.count != 0]
    room = max((reel.width for reel in reels), default=0) - machine.edge_trim + machine.kerf
    if not orders or any(order.width + machine.kerf > room for order in orders):
        return {}
    start = machine.minutes.setting + machine.minutes.mounting * all(map(job.is_single, reels))
    shortest = min(roll.length or 1 for rolls in (job.orders, job.fillers) for roll in rolls)

    def pace(order: Order) -> Exact:
        return minutes_a_set(machine, order.length or shortest)

    def alone(order: Order) -> Exact:
        across = room // (order.width + machine.kerf)
        return start + pace(order) * ceil_div(order.low, min(across, machine.max_rolls or across))

    def share(order: Order) -> Exact:
        """The time of its rolls, if they stand in full sets."""
        return pace(order) * order.low * Fraction(order.width + machine.kerf, room)

    each: Exact = 0
    together: Exact = 0
    now, least_priority = start, max(order.priority for order in orders)
    dues = [(order.due_minute, order) for order in orders if order.due_minute is not None]
    for due, order in sorted(dues, key=lambda pair: pair[0]):
        each += order.priority * max(0, alone(order) - due)
        # One of the orders that are due by now ends after all of them.
        now, least_priority = now + share(order), min(least_priority, order.priority)
        together = max(together, least_priority * (now - due))
    minutes = max(start + sum(map(share, orders)), *map(alone, orders))
    return {"minutes": minutes, "lateness": max(each, together)}
