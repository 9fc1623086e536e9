"""Runs the annealing on a layout for one level of the goal, and hands in what it finds."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from solvers.common.budget import Budget
from solvers.common.compiled import new_dice
from solvers.common.formulation import Weights
from solvers.common.numbers import common_step
from solvers.common.pool import Pool
from solvers.slitting.core.dealing import precedence, shares
from solvers.slitting.core.problem import Layout, Problem, Stream
from solvers.slitting.search.annealing import MOST_RUNS_IN_A_MOVE, Aim, Walk, anneal
from solvers.slitting.search.bench import Bench, new_bench
from solvers.slitting.search.finishing import finished
from solvers.slitting.search.packed import (
    CHANGEOVER,
    EXCESS,
    LACK,
    PAIRS,
    PATTERNS,
    RARE,
    Shop,
    pack_layout,
    pack_problem,
    pack_weights,
    unpack_layout,
)
from solvers.slitting.search.proposals import EXTRA_ITEMS, LACKING_ITEMS
from solvers.slitting.search.sequence_figures import Line, pack_line

# The checker's preferences among equal plans, as further levels.
PREFERENCES: tuple[Weights, ...] = (
    {"short": 1, "over": 1},
    *({name: 1} for name in ("patterns", "trim", "reluctance", "material")),
    *({name: 1} for name in ("urgency", "changeover", "open_stacks", "completion")),
)
SEQUENCE_FIGURES = {"changeover", "completion", "open_stacks", "urgency", "excess"}

_WORK_PER_STEP = 1.2e-8
# The walk comes back to Python this often, to look at the clock and to cool.
_SLICE = 0.01
# While patterns are fitted, a level that may not get worse outweighs the one in focus by this,
# and each later level weighs this share of the one before.
_HARD, _SOFT = 20.0, 0.02
# Temperatures, in knife settings.
_HOT, _COLD = 0.22, 0.1
# Material on several reel widths moves in fine steps, so it runs colder and its sets vary more.
_HOT_FOR_REELS, _COLD_FOR_REELS, _LOOSE_FOR_REELS = 0.12, 0.02, 0.8
# A reward for unequal repeats, which brings rare settings close to vanishing.
_UNEVEN = 0.25
# More ways to spread an item make a fit more thorough, and slower.
_WAYS = 32
# The share of guesses with another number of sets, where the goal pins that number and otherwise.
_LOOSE_IF_PINNED, _LOOSE = 0.03, 0.4
# The share of moves that change only the cutting order, where that order matters.
_REORDERING = 0.15
# What mending minimises. Few settings help it, since they mean long runs and few open stacks.
_FAULTS = {"lack": 0.5, "rare": 0.5, "excess": 0.4, "patterns": 0.3}
_MENDING_HEAT = 0.17


class Improver:
    def __init__(self, problem: Problem, pool: Pool, rng: np.random.Generator) -> None:
        self.problem, self.pool, self.rng = problem, pool, rng
        self.shop = pack_problem(problem)
        costs = problem.machine.change_costs
        self._steps = {name: float(step) for name, step in problem.steps.items()} | {
            "changeover": float(common_step([costs.roller, costs.add_knife, costs.remove_knife])),
            "completion": float(common_step(order.priority for order in problem.job.orders)),
            "reluctance": float(problem.deckle.unit),
        }

    def _notches(self, layout: Layout) -> dict[str, float]:
        """For each figure, a change that matters about as much as one move can make."""
        problem, sets = self.problem, sum(repeat for _, repeat in layout)
        repeat = sets / len(layout)
        area, material = problem.magnitudes["trim"], problem.magnitudes["material"]
        roll = float(np.mean([float(item.area) for item in problem.items]))
        priority = float(np.mean([float(order.priority) for order in problem.job.orders]))
        trim = max(self._steps["trim"], 0.003 * area * repeat)
        return {
            "material": material * (1 if len(problem.kinds) == 1 else 0.3),
            "trim": trim,
            "short": roll,
            "over": roll,
            "reluctance": float(np.mean([float(item.width) for item in problem.items])),
            "changeover": 3 * self._steps["changeover"],
            "completion": 2 * priority * repeat,
            "urgency": repeat * len({order.due for order in problem.job.orders}),
        }

    def _aim(
        self, layout: Layout, levels: Sequence[Weights], focus: int, reorder_only: bool
    ) -> Aim:
        notches = self._notches(layout)
        rows, tolerances = [], []
        steering = np.zeros(len(pack_weights({})))
        for place, level in enumerate(levels):
            notch = max(weight * notches.get(name, 1) for name, weight in level.items()) or 1
            notch = level.get("patterns") or notch
            step = min(weight * self._steps.get(name, 1) or notch for name, weight in level.items())
            rows.append(pack_weights(level) / notch)
            tolerances.append(1e-6 * max(step / notch, 1e-2))
            if place < focus:
                steering += rows[-1] * _HARD * min(100, max(1, notch / step))
            elif place <= focus + 2:
                steering += rows[-1] * _SOFT ** (place - focus)
        counted = any("patterns" in level for level in levels[: focus + 1])
        if not counted:
            steering[PATTERNS] = 0.05
        ordered = any(level.keys() & SEQUENCE_FIGURES for level in levels[: focus + 1])
        pinned = any(level.keys() & {"sets", "material"} for level in levels[:focus])
        fixed_sets = pinned and len(self.problem.kinds) == 1
        steering[CHANGEOVER:] = 0
        return Aim(
            np.array(rows),
            np.array(tolerances),
            focus,
            steering,
            _UNEVEN * float(rows[focus][PATTERNS]),
            _LOOSE_IF_PINNED if fixed_sets else _LOOSE,
            1.0 if reorder_only else _REORDERING if ordered else 0.0,
            False,
        )

    def improve(
        self,
        layout: Layout,
        levels: Sequence[Weights],
        focus: int,
        budget: Budget,
        *,
        reorder_only: bool = False,
        keep_reels: bool = False,
        enough: Callable[[], bool] = lambda: False,
    ) -> Layout:
        """One cooling over the whole budget. Levels before `focus` do not get worse.

        With `keep_reels`, no stream gets more sets, so that they still fit the same single reels.
        """
        if not layout:
            return layout
        problem = self.problem
        shop = pack_problem(problem, problem.sets_by_stream(layout)) if keep_reels else self.shop
        if problem.machine.max_open_stacks is not None:
            levels, focus = [{"excess": 1}, *levels], focus + 1
        aim, line = self._aim(layout, levels, focus, reorder_only), self._line(layout, levels)
        walk, bench = self._start(shop, layout)
        best, hot, cold = walk.best, _HOT, _COLD
        if levels[focus].keys() == {"material"} and len(problem.stocks) > 1:
            aim, hot, cold = aim._replace(loose=_LOOSE_FOR_REELS), _HOT_FOR_REELS, _COLD_FOR_REELS
        whole, unsaid = budget.left, False
        # Dealing and checking a large plan takes long, so it is done only now and then.
        pause = 0.1 + 1e-3 * len(problem.job.orders)
        next_offer = whole - pause
        while (left := budget.left) > 0 and not enough():
            heat = cold * (hot / cold) ** (left / whole)
            work = min(_SLICE, whole / 8)
            unsaid |= anneal(shop, line, aim, walk, bench, heat, int(work / _WORK_PER_STEP))
            budget.spend(work)
            if unsaid and left < next_offer:
                self._offer(unpack_layout(best), aim)
                unsaid, next_offer = False, left - pause
        layout = unpack_layout(best)
        if unsaid:
            self._offer(layout, aim)
        return layout

    def mend(
        self, layout: Layout, budget: Budget, quota: Mapping[Stream, int] | None = None
    ) -> bool:
        """Look for a valid plan near runs that lack rolls, or break a rule on repeats or stacks.

        If there is none, the pool gets the nearest. `quota` limits the sets of each stream.
        """
        problem, incumbent = self.problem, self.pool.best
        if not layout:
            return False
        shop, line = pack_problem(problem, quota), self._line(layout, [_FAULTS])
        walk, bench = self._start(shop, layout)
        weights = pack_weights(_FAULTS)
        steering = np.where(np.arange(len(weights)) < CHANGEOVER, weights, 0)
        reordering = 0.0 if problem.machine.max_open_stacks is None else _REORDERING
        uneven = _UNEVEN * _FAULTS["patterns"]
        aim = Aim(weights[None], np.array([1e-9]), 0, steering, uneven, _LOOSE, reordering, True)
        valid = False
        while not (valid or budget.over) and self.pool.best is incumbent:
            work = min(_SLICE, budget.left)
            anneal(shop, line, aim, walk, bench, _MENDING_HEAT, 1 + int(work / _WORK_PER_STEP))
            budget.spend(work)
            valid = not walk.best.figures[[LACK, RARE, EXCESS]].any()
        least = problem.machine.min_repeat
        if valid or not self.pool.best:
            self._offer([run for run in unpack_layout(walk.best) if run[1] >= least], aim)
        return valid

    def _line(self, layout: Layout, levels: Sequence[Weights]) -> Line:
        problem, first = self.problem, precedence(self.problem)
        return pack_line(problem, layout, lambda k, n: shares(problem, problem.items[k], n, first))

    def _start(self, shop: Shop, layout: Layout) -> tuple[Walk, Bench]:
        now, best, spare = (pack_layout(self.problem, shop, layout) for _ in range(3))
        walk = Walk(now, best, spare, np.zeros(MOST_RUNS_IN_A_MOVE, np.int64), new_dice(self.rng))
        held = (now.runs.shape[1] - PAIRS) // 2
        in_play = MOST_RUNS_IN_A_MOVE * held + EXTRA_ITEMS + LACKING_ITEMS
        return walk, new_bench(min(len(self.problem.items), in_play), _WAYS)

    def _offer(self, layout: Layout, aim: Aim) -> None:
        self.pool.offer(finished(self.problem, layout, keep_order=bool(aim.reordering)))
