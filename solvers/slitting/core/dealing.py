"""Gives the rolls of merged orders back to their own orders, and turns a layout into a plan."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from datetime import date
from fractions import Fraction
from typing import Any

from solvers.common.dealing import allot, deal_run
from solvers.slitting.core.mounting import mounted, within_stock
from solvers.slitting.core.problem import UNLIMITED, Item, Layout, Problem
from solvers.slitting.model import Filler, Order, Plan, Run

Precedence = Callable[[Order], Any]


def by_due_date(order: Order) -> Any:
    minute = math.inf if order.due_minute is None else order.due_minute
    return minute, order.due or date.max, -order.priority, order.quantity


def by_priority(order: Order) -> Any:
    return -order.priority, order.due or date.max


def by_completion(order: Order) -> Any:
    """Smith's rule: the most priority for each roll goes first."""
    return -Fraction(order.priority, order.quantity or 1), order.due or date.max


def precedence(problem: Problem) -> Precedence:
    weighed = any("completion" in level for level in problem.job.levels)
    return by_completion if weighed else by_due_date


def shares(
    problem: Problem, item: Item, made: int, first: Precedence
) -> list[tuple[Order | Filler, int]]:
    """Who gets how many of an item's rolls, in the order in which they get them."""
    if len(item.orders) == 1 and not item.fillers:
        return [(item.orders[0], made)] if made else []
    orders = sorted(item.orders, key=first)
    spare = made - sum(order.quantity for order in orders)
    if not problem.fillers_first(item):
        spare -= sum(order.high - order.quantity for order in orders)
    spare = min(max(0, spare), item.filler_room)
    result: list[tuple[Order | Filler, int]] = list(allot(orders, made - spare))
    for filler in sorted(item.fillers, key=lambda filler: -filler.priority):
        result.append((filler, min(spare, UNLIMITED if filler.max is None else filler.max)))
        spare -= result[-1][1]
    return [(roll, count) for roll, count in result if count]


def deal(problem: Problem, layout: Layout, first: Precedence | None = None) -> Plan:
    """Each order is filled before the next of its size begins, which keeps few stacks open."""
    layout = within_stock(problem, layout)
    dealt = list(deal_cuts(problem, layout, first))
    return Plan(runs=tuple(mounted(problem, layout, dealt)))


def deal_cuts(
    problem: Problem, layout: Layout, first: Precedence | None = None
) -> Iterable[list[Run]]:
    first = first or precedence(problem)
    queues = [
        deque((roll.id, count) for roll, count in shares(problem, item, made, first))
        for item, made in zip(problem.items, problem.made(layout).tolist(), strict=True)
    ]
    for cut, repeat in layout:
        reel = problem.kinds[cut.kind].reel.id
        lanes = [(queues[item], count) for item, count in cut.counts]
        yield [Run(reel=reel, repeat=sets, rolls=rolls) for sets, rolls in deal_run(lanes, repeat)]
