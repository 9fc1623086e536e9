"""What one core does to improve the pool's plans, with random numbers of its own."""

from functools import cached_property

import numpy as np

from solvers.common.budget import Budget
from solvers.common.formulation import Weights
from solvers.common.pool import Pool
from solvers.common.schema import Level
from solvers.slitting.core.construction import Builder, complete
from solvers.slitting.core.formulation import SlittingModel
from solvers.slitting.core.problem import Layout
from solvers.slitting.search import weighting
from solvers.slitting.search.finishing import finished, polished
from solvers.slitting.search.improvement import PREFERENCES, SEQUENCE_FIGURES, Improver
from solvers.slitting.search.packed import FIGURES

# From this many items on, constructions come before the full column generation.
LARGE = 80
# The waste that a construction may trade for long runs. Each start draws one.
_TOLERANCES = (0.0, 0.002, 0.005, 0.01, 0.02, 0.05)
# The first cooling's seconds, with more by the square of the items, and the growth of later ones.
# Small jobs gain from many coolings, large ones from few long ones.
_COOLING, _COOLING_BY_ITEMS, _GROWTH = 0.02, 0.0008, 1.25
# Each open level gets this share of the time of the one before. A linear first level gets little,
# since column generation has done most of its work.
_NEXT_LEVEL, _LINEAR_LEVEL = 0.6, 0.15
# Unless the plan is still this far above the bound.
_WIDE_GAP, _WIDE_LEVEL = 1.006, 3.0
# Restarting from the best plan refines it; a new construction can reach other kinds of plan.
_FROM_THE_BEST = 0.5
# The last runs that are replanned at first, and how that number grows while it does not help.
_TAIL, _TAIL_GROWTH, _TAIL_SHARE = 6, 1.7, 0.2
# For trade-offs, a knife setting is priced at these shares of a mean run's area. Missed quantities
# and fillers weigh a little, so that they do not pass for saved trim.
_SETTING_PRICES, _MISS_PRICE, _FILLER_PRICE = (0.03, 0.1, 0.3, 0.8), 0.05, 0.02
# The seconds of one last pass, with more for each item. Passes that change patterns get ten times.
_PASS, _PASS_AN_ITEM = 0.002, 0.0001
# The passes leave the rest of the time for arranging the knives of each plan.
_PASSES = 0.6
# The annealing moves no knives, but saves about so many with each setting.
_KNIVES_A_SETTING = 3


class Lane:
    def __init__(self, model: SlittingModel, pool: Pool, rng: np.random.Generator) -> None:
        self.model, self.problem, self.pool, self.rng = model, model.problem, pool, rng
        self.goal = self.problem.job.levels
        self.ranking = [*map(for_annealing, self.goal), *PREFERENCES]
        # How many of the first levels are linear.
        others = (k for k, level in enumerate(self.goal) if not level.keys() <= model.steps.keys())
        self.lead = next(others, len(self.goal))
        self._walker = weighting.Turns(self.problem, pool, rng)

    @cached_property
    def improver(self) -> Improver:
        return Improver(self.problem, self.pool, self.rng)

    @property
    def lead_proved(self) -> bool:
        pool = self.pool
        return pool.impossible is not None or (pool.best is not None and pool.proved >= self.lead)

    def build(self, budget: Budget, tolerance: float) -> Layout:
        """A construction, which the pool gets too. It may lack rolls."""
        layout = Builder(self.problem, budget, self.rng, tolerance).build()
        if self._is_whole(layout) or not self.pool.best:
            stacked = self.problem.machine.max_open_stacks is not None
            self.pool.offer(finished(self.problem, layout, keep_order=stacked))
        return layout

    def _is_whole(self, layout: Layout) -> bool:
        return bool((self.problem.made(layout) >= self.problem.low).all())

    def replan_tail(self, layout: Layout, budget: Budget) -> Layout | None:
        """Keep ever less of a constructed layout, until column generation ends it well."""
        weights = next(filter(None, map(self.model.linear_part, self.goal)), {"sets": 1.0})
        tail, lead = _TAIL, self.lead
        while not budget.over and tail < 1.5 * len(layout) + _TAIL:
            whole = complete(self.problem, layout[:-tail], weights, budget, self.rng)
            entry = self.pool.offer(finished(self.problem, whole) if whole else None)
            best = self.pool.best
            if entry and best and entry.values[:lead] == best.values[:lead] and self.lead_proved:
                return whole
            tail = int(tail * _TAIL_GROWTH)
        return None

    def anneal(self, budget: Budget) -> None:
        pool = self.pool
        cooling = _COOLING + _COOLING_BY_ITEMS * len(self.problem.items) ** 2
        while not budget.over and not pool.settled:
            if pool.best is None:
                self.improver.mend(self._built(budget), budget.part(most=cooling))
                continue
            layout, keep_reels = self._starting_layout(budget)
            turn = budget.part(most=cooling if budget.left > 1.6 * cooling else budget.left)
            open_levels = range(min(pool.proved, len(self.goal) - 1), len(self.goal))
            shares = [self._effort(level) * _NEXT_LEVEL**k for k, level in enumerate(open_levels)]
            for k, level in enumerate(open_levels):
                layout = self.improver.improve(
                    layout,
                    self.ranking,
                    level,
                    turn.part(shares[k] / sum(shares[k:])),
                    keep_reels=keep_reels,
                    enough=lambda: pool.settled,
                )
            if any("patterns" in self.goal[level] for level in open_levels[:2]):
                self._walker.take_turn(budget, cooling)
            cooling *= _GROWTH

    def _effort(self, level: int) -> float:
        if not self.ranking[level].keys() & set(FIGURES):
            return 1e-6
        if level >= self.lead:
            return 1.0
        best = self.pool.best
        wide = (
            best
            and level == self.pool.proved
            and best.values[level] > _WIDE_GAP * self.pool.bounds[level]
        )
        return _WIDE_LEVEL if wide else _LINEAR_LEVEL

    def _built(self, budget: Budget) -> Layout:
        return self.build(budget, float(self.rng.choice(_TOLERANCES)))

    def _starting_layout(self, budget: Budget) -> tuple[Layout, bool]:
        """A valid layout, or nearly so, and whether to keep it on the reels that it has."""
        problem, best = self.problem, self.pool.best
        assert best
        own, shared = problem.layout(best.plan), bool(problem.loaders)
        if own and (len(problem.items) >= LARGE or self.rng.random() < _FROM_THE_BEST):
            return own, shared and (self.lead_proved or self.rng.random() < 0.7)
        built = self._built(budget)
        if not self._is_whole(built):
            return own, shared
        if problem.machine.max_open_stacks is not None or not self.lead or not own:
            return built, False
        replanned = self.replan_tail(built, budget.part(_TAIL_SHARE)) if self.lead_proved else None
        return replanned or own, shared

    def trade_offs(self, budget: Budget) -> None:
        """Anneal with a knife setting priced at more and more waste, and at none."""
        best, improve = self.pool.best, self.improver.improve
        if best is None or not (start := self.problem.layout(best.plan)):
            return
        per_run = float(best.check.area) / len(start)
        waste = {"trim": 1.0, "short": _MISS_PRICE, "over": _MISS_PRICE}
        waste["filler_rolls"] = _FILLER_PRICE * self.problem.magnitudes["trim"]
        layout = start
        for turn, price in enumerate(_SETTING_PRICES):
            part = budget.part(1 / (len(_SETTING_PRICES) + 1 - turn))
            layout = improve(layout, [waste | {"patterns": price * per_run}], 0, part)
        if self.lead == 0:
            lean = complete(self.problem, [], {"trim": 1.0}, budget.part(0.4), self.rng) or start
            self.pool.offer(finished(self.problem, lean))
            improve(lean, [{"trim": 1.0}, {"patterns": 1.0}], 1, budget)

    def finish(self, deadline: Budget, seconds: float) -> None:
        """Among plans that the goal ranks equal, move towards the preferred one."""
        problem, pool, budget = self.problem, self.pool, deadline.part(_PASSES, seconds)
        each = _PASS + _PASS_AN_ITEM * len(problem.items)
        counted = any("patterns" in level for level in self.goal)
        if pool.settled and counted:
            self.trade_offs(budget.part(0.5, 30 * each))
        wanted = {
            "short": bool((problem.order_high > problem.low).any()),
            "patterns": not counted,
            "trim": bool((problem.high > problem.low).any()) or len(problem.kinds) > 1,
            "reluctance": bool(problem.job.fillers),
            "material": len(problem.kinds) > 1,
            "urgency": any(order.due for order in problem.job.orders),
            "changeover": True,
        }
        turns = [k for k, level in enumerate(PREFERENCES) if wanted.get(next(iter(level)))]
        for turn, preference in enumerate(turns):
            assert pool.best
            ordering = bool(PREFERENCES[preference].keys() & SEQUENCE_FIGURES)
            cheap = ordering or "patterns" in PREFERENCES[preference]
            self.improver.improve(
                problem.layout(pool.best.plan),
                self.ranking,
                len(self.goal) + preference,
                budget.part(1 / (len(turns) + 1 - turn), each * (1 if cheap else 10)),
                reorder_only=ordering,
                keep_reels=bool(problem.loaders),
            )
        for place, entry in enumerate(pool.shown()):
            if not budget.halted.is_set() and not (place and deadline.over):
                for plan in polished(problem, entry.plan):
                    pool.offer(plan, entry.plan.method)


def for_annealing(level: Level) -> Weights:
    weights = {name: float(weight) for name, weight in level.items()}
    if knives := weights.pop("knife_moves", 0):
        weights["patterns"] = weights.get("patterns", 0) + _KNIVES_A_SETTING * knives
    return weights
