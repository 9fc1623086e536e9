"""A plan and a bound on the sets within milliseconds, for exact quantities and no trim limit.

A greedy fill with long runs often meets the bound already. Otherwise the linear optimum is rounded.
"""

import numpy as np

from solvers.common.budget import Budget
from solvers.common.compiled import Ints
from solvers.common.numbers import ceil_div
from solvers.slitting.exact.dense import Filling, Relaxed, fill, relax
from solvers.slitting.exact.node import Web

Runs = list[tuple[Ints, int]]

# The share of a reel that a run may waste to get a high repeat. Wide rolls lead by as much.
_WASTE = 0.005
# Smaller changes of the repeat find longer runs, with more knapsacks.
_SHORTER, _LONGER = 0.8, 1.2
_FILLING_STEPS, _WORK_PER_FILLING = 1_000, 2e-5
_WHOLE = 1e-6


def rounded(web: Web, demand: Ints, budget: Budget) -> tuple[Runs, int]:
    """Runs that cut the demand in the fewest sets, if any turn up; and a bound on those sets."""
    greedy = _greedy(web, demand, budget)
    size = sum(n * size for n, size in zip(demand.tolist(), web.sizes.tolist(), strict=True))
    least = max(ceil_div(size, web.room), ceil_div(int(demand.sum()), web.max_rolls))
    if _sets(greedy) == least:
        return greedy, least
    relaxed = relax(web, demand, budget)
    least = max(least, relaxed.least)
    return greedy if _sets(greedy) == least else _dive(web, demand, relaxed, least, budget), least


def _sets(runs: Runs) -> int:
    return sum(repeat for _, repeat in runs)


def _greedy(web: Web, demand: Ints, budget: Budget) -> Runs:
    left, filling, runs = demand.copy(), Filling.of(len(demand)), Runs()
    worth = web.sizes * (1 + _WASTE * web.sizes / web.sizes.max())
    repeat = int(left.max())
    while repeat:
        fill(web, worth, left // repeat, filling, _FILLING_STEPS)
        budget.spend(_WORK_PER_FILLING)
        full = filling.best @ web.sizes >= (1 - _WASTE) * web.room
        if repeat > 1 and not full:
            repeat = max(1, int(repeat * _SHORTER))
            continue
        pattern, held = filling.best.copy(), filling.best > 0
        runs.append((pattern, int((left[held] // pattern[held]).min())))
        left -= pattern * runs[-1][1]
        # Where not even one set could be filled, none can be later.
        repeat = min(int(left.max()), int(runs[-1][1] * _LONGER) + 1 if full else 1)
    return runs


def _dive(web: Web, left: Ints, relaxed: Relaxed, most: int, budget: Budget) -> Runs:
    """Cut the optimum's whole sets, or else one of its largest part, until the rest is easy."""
    runs = Runs()
    while _sets(runs) + relaxed.least <= most and not budget.over:
        repeats = (relaxed.sets + _WHOLE).astype(np.int64)
        repeats[relaxed.sets.argmax()] = max(1, repeats.max())
        runs += [(relaxed.patterns[k], int(repeats[k])) for k in np.flatnonzero(repeats)]
        left = left - repeats @ relaxed.patterns
        if left.min() < 0:
            break
        if _sets(whole := runs + _greedy(web, left, budget)) <= most:
            return whole
        relaxed = relax(web, left, budget)
    return []
