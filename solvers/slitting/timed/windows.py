"""A quick layout in about the right order: the construction, on a few orders after the other."""

from copy import copy

import numpy as np

from solvers.common.budget import Budget
from solvers.slitting.clock import due_minute
from solvers.slitting.core.construction import Builder
from solvers.slitting.core.problem import Layout, Problem

# More orders in a window combine better, and wait longer for each other. Each draws one number.
_ORDERS = (6, 10, 16)
# Larger jobs get larger windows, since each one books all runs before it.
_MOST_WINDOWS = 100
# The share of a reel that a run may waste for the sake of a high repeat.
_TOLERANCE = 0.015


def by_windows(problem: Problem, budget: Budget, rng: np.random.Generator) -> Layout:
    """The next window's orders may fill gaps. Empty if some rolls find no place."""
    orders = sorted((order for item in problem.items for order in item.orders), key=due_minute)
    size = max(int(rng.choice(_ORDERS)), len(orders) // _MOST_WINDOWS)
    layout: Layout = []
    for end in range(size, len(orders) + size, size):
        window = copy(problem)
        window.low, window.high = np.zeros_like(problem.low), problem.high.copy()
        for order in orders[:end]:
            window.low[problem.item_of[order.id]] += order.low
        for order in orders[end + size :]:
            window.high[problem.item_of[order.id]] -= order.high
        builder = Builder(window, budget, rng, _TOLERANCE)
        for cut, repeat in layout:
            builder.left.book(cut, repeat)
        layout = builder.build()
    return layout if (problem.made(layout) >= problem.low).all() else []
