"""Column generation for a small job in one kernel, which spares it the set-up of an LP solver.

    minimise  Σ x[p]   such that  Σ a[i, p] · x[p] = demand[i]

The simplex method keeps the basis and its dense inverse and no other column: a depth-first knapsack
finds each one that enters. The bound is Farley's, y · demand over the most that a pattern is worth,
which holds for any duals y. So it does not rest on the accuracy of the inverse.
"""

from typing import NamedTuple

import numpy as np

from solvers.common.budget import Budget
from solvers.common.compiled import Floats, Ints, lean_kernel
from solvers.common.numbers import round_up
from solvers.slitting.exact.node import Web

_TOLERANCE = 1e-7
# Limits that few jobs reach. Those are left to the general search.
_PIVOTS_AN_ITEM, _PRICING_STEPS = 15, 3_000
_WORK_PER_PIVOT, _WORK_PER_CELL = 1e-5, 2e-9


class Filling(NamedTuple):
    """A knapsack's answer in `best`, and the room in which it works."""

    best: Ints
    order: Ints
    taken: Ints

    @classmethod
    def of(cls, items: int) -> "Filling":
        return cls(*np.zeros((3, items), np.int64))


class Relaxed(NamedTuple):
    patterns: Ints
    sets: Floats
    # No plan has fewer sets.
    least: int


class Basis(NamedTuple):
    patterns: Ints
    sets: Floats
    inverse: Floats
    duals: Floats
    # The entering pattern in terms of the basis.
    entering: Floats


@lean_kernel
def fill(web: Web, values: Floats, most: Ints, filling: Filling, steps: int) -> float:
    """Find the most valuable pattern within so many steps. No pattern exceeds the result."""
    sizes, (best, order, taken), count = web.sizes, filling, 0
    dearest = 0.0
    for item in range(len(sizes)):
        best[item] = 0
        if values[item] > 0 and most[item] > 0:
            place, density = count, values[item] / sizes[item]
            while place and values[order[place - 1]] < density * sizes[order[place - 1]]:
                order[place], place = order[place - 1], place - 1
            order[place], count, dearest = item, count + 1, max(dearest, values[item])
    free, knives, value, top, depth = web.room, web.max_rolls, 0.0, 0.0, 0
    while steps > 0:
        steps -= 1
        while depth < count:
            item, taken[depth] = order[depth], 0
            if sizes[item] <= free:
                if value + min(free * values[item] / sizes[item], knives * dearest) <= top:
                    break
                taken[depth] = rolls = min(most[item], free // sizes[item], knives)
                free, knives = free - rolls * sizes[item], knives - rolls
                value += rolls * values[item]
            depth += 1
        if value > top:
            top = value
            for place in range(count):
                best[order[place]] = taken[place] if place < depth else 0
        while depth and not taken[depth - 1]:
            depth -= 1
        if not depth:
            return top
        item = order[depth - 1]
        taken[depth - 1] -= 1
        free, knives, value = free + sizes[item], knives + 1, value - values[item]
    return float(web.room * values[order[0]] / sizes[order[0]])


@lean_kernel
def _optimise(web: Web, demand: Ints, basis: Basis, filling: Filling) -> tuple[float, int]:
    """The bound, and the pivots made."""
    (patterns, sets, inverse, duals, entering), best = basis, filling.best
    count, bound, pivots = len(demand), 0.0, 0
    while pivots < _PIVOTS_AN_ITEM * count:
        ceiling = fill(web, duals, demand, filling, _PRICING_STEPS)
        total = worth = 0.0
        for item in range(count):
            total, worth = total + duals[item] * demand[item], worth + duals[item] * best[item]
            entering[item] = 0.0
        bound = max(bound, total / max(1.0, ceiling))
        for item in range(count):
            for row in range(count if best[item] else 0):
                entering[row] += inverse[row, item] * best[item]
        out, step = -1, np.inf
        for row in range(count):
            if entering[row] > _TOLERANCE and sets[row] < step * entering[row]:
                out, step = row, sets[row] / entering[row]
        if worth < 1 + _TOLERANCE or out < 0:
            break
        for item in range(count):
            inverse[out, item] /= entering[out]
            duals[item] -= (worth - 1) * inverse[out, item]
            patterns[out, item] = best[item]
        for row in range(count):
            share = entering[row]
            sets[row] = step if row == out else max(0.0, sets[row] - step * share)
            for item in range(count if share and row != out else 0):
                inverse[row, item] -= share * inverse[out, item]
        pivots += 1
    return bound, pivots


def relax(web: Web, demand: Ints, budget: Budget) -> Relaxed:
    # An item that is not in demand keeps a row, with a pattern that never runs.
    rolls = np.minimum(demand, web.room // web.sizes).clip(1, web.max_rolls)
    basis = Basis(np.diag(rolls), demand / rolls, np.diag(1 / rolls), 1 / rolls, 0.0 * rolls)
    bound, pivots = _optimise(web, demand, basis, Filling.of(len(demand)))
    budget.spend(pivots * (_WORK_PER_PIVOT + _WORK_PER_CELL * basis.inverse.size))
    return Relaxed(basis.patterns, basis.sets, int(round_up(bound, 1)))
