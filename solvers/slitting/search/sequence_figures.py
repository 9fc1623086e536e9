"""A compiled estimate of the figures that depend on the cutting order.

It steers the local search only; every plan is measured exactly by the checker afterwards.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import Floats, Ints, inner_kernel, record
from solvers.slitting.core.problem import Layout, Problem
from solvers.slitting.model import Filler, Order
from solvers.slitting.rules import urgencies
from solvers.slitting.search.packed import (
    CHANGEOVER,
    COMPLETION,
    EXCESS,
    HELD,
    OPEN_STACKS,
    PAIRS,
    PATTERNS,
    REPEAT,
    URGENCY,
    Shop,
    State,
    beyond_quantity,
    same_setting,
)
from solvers.slitting.search.time_figures import Timetable, no_timetable

# An item's `first_order` in the line, and its type of `roller`. During a measurement: its rolls
# `so_far`, its `current` order, and its rolls `for_orders` in all.
_PROGRESS = record("first_order roller so_far current for_orders")
# Stacks fill in cycles, so a run's first few sets show how many it keeps open.
_SETS_SAMPLED = 12


class Line(NamedTuple):
    """Each item's orders in the order of dealing, and the machine's costs of change."""

    by_item: NDArray[Any]
    # For each order: where its rolls end among the item's, and its stack size.
    ends: Ints
    stack_sizes: Ints
    priorities: Floats
    urgencies: Floats
    rollers: Ints
    change_costs: Floats
    max_open_stacks: int
    timetable: Timetable
    # Whether any figure of the order of runs matters, beside those of the clock.
    followed: bool


# Who gets how many of so many rolls of an item, in the order in which they get them.
Shares = Callable[[int, int], list[tuple[Order | Filler, int]]]


def pack_line(problem: Problem, layout: Layout, shares: Shares) -> Line:
    machine, urgency = problem.machine, urgencies(problem.job)
    limits = sorted(set(machine.rollers))
    by_item = np.zeros(len(problem.items) + 1, _PROGRESS)
    orders: list[Order] = []
    ends: list[int] = []
    made = np.maximum(problem.made(layout), np.minimum(problem.ordered, 1)).tolist()
    for index, item in enumerate(problem.items):
        end = 0
        for roll, count in shares(index, made[index]):
            if isinstance(roll, Order):
                orders.append(roll)
                ends.append(end := end + count)
        by_item["first_order"][index + 1] = len(orders)
        by_item["roller"][index] = bisect_left(limits, item.width)
    costs = machine.change_costs
    return Line(
        by_item,
        np.array(ends, np.int64),
        np.array([order.stack_size or machine.stack_size or 0 for order in orders], np.int64),
        np.array([order.priority for order in orders], np.float64),
        np.array([urgency[order.id] for order in orders], np.float64),
        np.zeros((2, len(limits) + 1), np.int64),
        np.array([costs.roller * bool(limits), costs.add_knife, costs.remove_knife], np.float64),
        1 << 40 if machine.max_open_stacks is None else machine.max_open_stacks,
        no_timetable(),
        True,
    )


@inner_kernel
def _end(line: Line, item: int, order: int) -> int:
    """The item's last order takes up any change in what is made."""
    total: int = line.by_item[item].for_orders
    last = order == line.by_item[item + 1].first_order - 1
    return total if last else min(total, int(line.ends[order]))


@inner_kernel
def _is_open(line: Line, item: int, position: int) -> bool:
    for order in range(line.by_item[item].current, line.by_item[item + 1].first_order):
        if position < _end(line, item, order):
            first = order == line.by_item[item].first_order
            held = position - (0 if first else line.ends[order - 1])
            size = line.stack_sizes[order]
            return bool(held > 0 and (size == 0 or held % size != 0))
    return False


@inner_kernel
def measure_sequence(shop: Shop, line: Line, state: State) -> None:
    runs, by_item, figures = state.runs, line.by_item, state.figures
    for item in range(len(shop.items)):
        by_item[item].so_far, by_item[item].current = 0, by_item[item].first_order
        _, fillers = beyond_quantity(shop, item, state.made[item])
        by_item[item].for_orders = state.made[item] - fillers
    for roller in range(line.rollers.shape[1]):
        line.rollers[0, roller] = line.rollers[1, roller] = 0
    for figure in (PATTERNS, CHANGEOVER, COMPLETION, OPEN_STACKS, URGENCY, EXCESS):
        figures[figure] = 0.0
    number = knives = open_now = 0
    for row in range(state.length[0]):
        repeat, end, rolls = runs[row, REPEAT], PAIRS + 2 * runs[row, HELD], 0
        figures[PATTERNS] += row == 0 or not same_setting(shop, runs, row)
        for pair in range(PAIRS, end, 2):
            item = runs[row, pair]
            rolls += runs[row, pair + 1]
            line.rollers[1, by_item[item].roller] += runs[row, pair + 1]
            open_now -= _is_open(line, item, by_item[item].so_far)
        for roller in range(line.rollers.shape[1]):
            changed = abs(line.rollers[1, roller] - line.rollers[0, roller])
            figures[CHANGEOVER] += line.change_costs[0] * changed
            line.rollers[0, roller], line.rollers[1, roller] = line.rollers[1, roller], 0
        figures[CHANGEOVER] += line.change_costs[1 if rolls > knives else 2] * abs(rolls - knives)
        most = here = 0
        for sample in range(1, min(repeat, _SETS_SAMPLED) + 1):
            sets, here = repeat if sample == _SETS_SAMPLED else sample, 0
            for pair in range(PAIRS, end, 2):
                item = runs[row, pair]
                here += _is_open(line, item, by_item[item].so_far + sets * runs[row, pair + 1])
            most = max(most, open_now + here)
        figures[OPEN_STACKS] = max(figures[OPEN_STACKS], most)
        figures[EXCESS] += max(0, most - line.max_open_stacks)
        for pair in range(PAIRS, end, 2):
            item, count = runs[row, pair], runs[row, pair + 1]
            before, order = by_item[item].so_far, by_item[item].current
            after = by_item[item].so_far = before + count * repeat
            while order < by_item[item + 1].first_order and _end(line, item, order) <= after:
                done = number + (_end(line, item, order) - before + count - 1) // count
                figures[COMPLETION] += line.priorities[order] * done
                figures[URGENCY] += line.urgencies[order] * done
                order += 1
            by_item[item].current = order
        number, knives, open_now = number + repeat, rolls, open_now + here
