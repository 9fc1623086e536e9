"""Closes a level that is in effect the number of sets, on one kind of reel.

From the level's bound upwards, `Tree` decides each number of sets.
"""

from collections.abc import Iterable

import numpy as np

from solvers.common.budget import Budget
from solvers.common.compiled import Ints
from solvers.common.numbers import Exact, ceil_div
from solvers.common.pool import Pool
from solvers.slitting.core.dealing import deal
from solvers.slitting.core.problem import Cut, Layout, Problem
from solvers.slitting.exact.dense import relax
from solvers.slitting.exact.node import Node, Web
from solvers.slitting.exact.rounding import rounded
from solvers.slitting.exact.tree import Tree

# The rules that the search keeps, and those that forbid no set.
HONOURED = {
    *("machine.edge_trim", "machine.kerf", "machine.max_rolls", "machine.max_trim"),
    *("machine.stack_size", "machine.rollers", "machine.change_costs"),
    "machine.min_roll_width",
}
# With more, one dive takes longer than a planner waits.
_MOST_ITEMS = 300


def applies(problem: Problem, level: int) -> bool:
    """Only the least quantities are cut, so rolls beyond them must be of no use."""
    weighed = {name for each in problem.job.levels[: level + 1] for name in each}
    spare_rolls_help = "trim" in weighed or problem.has_trim_limit
    return (
        len(problem.kinds) == 1
        and weighed <= {"sets", "material", "trim"}
        and _set_cost(problem, level) > 0
        and not (spare_rolls_help and (problem.high > problem.low).any())
        and 0 < int(np.count_nonzero(problem.low)) <= _MOST_ITEMS
        and HONOURED.issuperset(problem.job.rules_in_use())
    )


def prove(
    problem: Problem, pool: Pool, level: int, budget: Budget, rng: np.random.Generator
) -> None:
    """Raises the level's bound, and offers the plan that meets it."""
    kind, items = problem.kinds[0], np.flatnonzero(problem.low)
    web, demand = _web(problem, items), problem.low[items]
    each, credit = _set_cost(problem, level), _credit(problem, level)
    supply = problem.supply[kind.stock]
    most = int(demand.sum()) if supply is None else min(int(demand.sum()), supply // kind.use)
    while pool.proved <= level and (sets := ceil_div(pool.bounds[level] + credit, each)) <= most:
        pool.raise_bound(level, each * sets - credit)
        tree = Tree(web, Node.root(sets, demand), rng)
        tree.search(budget, lambda: pool.proved > level)
        if tree.found:
            pool.offer(deal(problem, problem.grouped(_layout(tree.found.done, items.tolist()))))
        if not tree.impossible:
            return
        pool.raise_bound(level, each * (sets + 1) - credit)


def round_off(problem: Problem, pool: Pool, budget: Budget) -> Layout:
    """Raises the bound of every level. Returns a layout that meets them, or an empty one."""
    items = np.flatnonzero(problem.low)
    runs, sets = rounded(_web(problem, items), problem.low[items], budget)
    for level in range(len(problem.job.levels)):
        pool.raise_bound(level, _set_cost(problem, level) * sets - _credit(problem, level))
    return _layout(runs, items.tolist())


def _web(problem: Problem, items: Ints) -> Web:
    deckle, width = problem.deckle, problem.kinds[0].reel.width
    limits = deckle.room(width), deckle.need(width)
    return Web(problem.sizes[items], *limits, deckle.kerf, deckle.max_rolls)


def _credit(problem: Problem, level: int) -> Exact:
    """What the rolls take off the cost of their sets, since they are no trim."""
    ordered = sum(
        n * item.width for n, item in zip(problem.low.tolist(), problem.items, strict=True)
    )
    credit: Exact = problem.job.levels[level].get("trim", 0) * problem.kinds[0].span * ordered
    return credit


def _set_cost(problem: Problem, level: int) -> Exact:
    kind, weights = problem.kinds[0], problem.job.levels[level]
    figures = {"sets": 1, "material": kind.material, "trim": kind.span * kind.reel.width}
    return sum(weight * figures[name] for name, weight in weights.items())


def _layout(runs: Iterable[tuple[Ints, int]], items: list[int]) -> Layout:
    return [
        (Cut(0, tuple((i, n) for i, n in zip(items, counts.tolist(), strict=False) if n)), repeat)
        for counts, repeat in runs
    ]


def compile_kernels() -> None:
    root = Node.root(1, np.ones(1, np.int64))
    web, budget = Web(root.left, 1, 0, 0, 1), Budget.of(1, counted=True)
    Tree(web, root, np.random.default_rng(0)).search(budget)
    relax(web, root.left, budget)
    rounded(web, root.left, budget)
