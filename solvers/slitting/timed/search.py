"""The search for goals with a figure of the clock.

1. The search without a clock gives the first plans, the lean plan, and the bounds on what else
   the goal weighs.
2. Both cores take turns at annealing in time: from the lean plan, from the best, from `windows`,
   and from a dive in the model of `periods`, which follows an `opening` where an early due time is
   tight. With a second machine, each turn keeps one choice of intermediate rolls.
3. A few turns rank lateness and waste the other way round, or price one in the other.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from solvers.common.budget import Budget
from solvers.common.numbers import Exact
from solvers.common.pool import Pool
from solvers.common.process import Search
from solvers.common.schema import Level
from solvers.slitting.core.bounds import least_figures
from solvers.slitting.core.problem import Problem
from solvers.slitting.knives import arranged
from solvers.slitting.model import CLOCK_FIGURES, Job
from solvers.slitting.timed.bounds import least_times
from solvers.slitting.timed.pacing import first_timed
from solvers.slitting.timed.turns import Turns
from solvers.slitting.two_stage.relay import Relay

# Shares of the time that is left. The search without a clock, if the goal ranks the clock first and
# otherwise. A second machine gets the larger too, as only this search chooses intermediate rolls.
_LEAN, _LEAN_IF_LEADING = 0.25, 0.65
# The first turns, which show whether being on time costs anything. If not, the search without a
# clock goes on. It does so too while there is no plan.
_PROBING, _MORE_LEAN, _UNSOLVED = 0.12, 0.65, 0.9
# The second core's turns before it looks at the trade-offs, if the goal ranks the clock first
# and otherwise, where no other turn looks for punctual plans. Then the trade-offs.
_BEFORE_TRADE_OFFS, _BEFORE_PUNCTUAL, _TRADE_OFFS = 0.88, 0.4, 0.9
# Kept for arranging the knives: a share at most, or these seconds for each order.
_RESERVE, _RESERVE_AN_ORDER, _KNIFE_PASSES = 0.08, 0.004, 3


def plan_in_time(job: Job, pool: Pool, budget: Budget, seed: int, search: Search) -> None:
    """`search` is the one for goals without the clock."""
    _InTime(job, pool, seed, search).run(budget)


class _LeanPool(Relay):
    """For the goal without the clock. `places` says for which of the whole goal's levels its
    first bounds hold, with the least that the clock adds there."""

    def __init__(self, job: Job, whole: Pool, places: Sequence[tuple[int, Exact]]) -> None:
        super().__init__(job, whole, lambda plan: plan)
        self._places = places

    def raise_bound(self, level: int, bound: Exact) -> None:
        Pool.raise_bound(self, level, bound)
        for place, least in self._places[level : level + 1]:
            self._whole.raise_bound(place, bound + least)


class _InTime:
    def __init__(self, job: Job, pool: Pool, seed: int, search: Search) -> None:
        self.job, self.pool, self.search = job, pool, search
        self.rng, self.timed = np.random.default_rng(seed), first_timed(job.levels)
        least = least_times(job)
        untimed = [(place, _untimed(level)) for place, level in enumerate(job.levels)]
        self.untimed = [level for _, level in untimed if level] or [{"material": 1}]
        # A later bound would hold only for plans that are lean, which the best need not be.
        self.places = [
            (place, _least(job.levels[place], least)) for place, level in untimed if level
        ][: self.timed + 1]
        self.lean = self._lean_pool(self.untimed[: max(1, self.timed)])
        least |= {} if job.machine.second else least_figures(Problem(job))
        for place, level in enumerate(job.levels):
            pool.raise_bound(place, _least(level, least))

    def _lean_pool(self, goal: Sequence[Level]) -> Pool:
        return _LeanPool(self.job.with_(goal=tuple(goal)), self.pool, self.places)

    def run(self, budget: Budget) -> None:
        pool = self.pool
        reserve = min(_RESERVE * budget.left, _RESERVE_AN_ORDER * len(self.job.orders))
        deadline, budget = budget, budget.part(most=budget.left - reserve)
        needs_time = self.timed or self.job.machine.second
        self._plan_lean(budget.part(_LEAN_IF_LEADING if needs_time else _LEAN))
        if pool.best is None:
            self._plan_lean(budget.part(_UNSOLVED))
        if pool.best is None:
            pool.impossible = self.lean.impossible
            return
        first, second = (
            Turns(self.job, pool, self.lean, self.search, rng) for rng in self.rng.spawn(2)
        )
        budget.part(_PROBING).side_by_side(
            partial(first.probe, leads=True), partial(second.probe, leads=False)
        )
        if self._clock_is_free and not pool.settled:
            first.lean = second.lean = self._go_on_lean(budget.part(_MORE_LEAN))

        def explore(budget: Budget) -> None:
            before = _BEFORE_PUNCTUAL if self.timed else _BEFORE_TRADE_OFFS
            second.improve(budget.part(before), leads=False)
            second.trade_offs(budget.part(_TRADE_OFFS))
            second.improve(budget, leads=False)

        budget.side_by_side(partial(first.improve, leads=True), explore)
        for place, entry in enumerate(pool.shown()):
            if not deadline.halted.is_set() and not (place and deadline.over):
                pool.offer(arranged(self.job, entry.plan, _KNIFE_PASSES), entry.plan.method)

    @property
    def _clock_is_free(self) -> bool:
        """Whether the best plan is as early as can be, and as lean as any."""
        best, lean = self.pool.best, self.lean.best
        assert best
        early = best.values[self.timed] <= self.pool.bounds[self.timed]
        return early and not (lean and self.lean.job.values(best.check.figures) > lean.values)

    def _go_on_lean(self, budget: Budget) -> Pool:
        self.lean = self._lean_pool(self.untimed)
        self._plan_lean(budget)
        return self.lean

    def _plan_lean(self, budget: Budget) -> None:
        lean, best = self.lean, self.pool.best
        if best:
            lean.offer(best.plan, best.plan.method)
        if not lean.impossible:
            self.search(lean.job, lean, budget, int(self.rng.integers(1 << 31)))


def _untimed(level: Level) -> Level:
    return {name: weight for name, weight in level.items() if name not in CLOCK_FIGURES}


def _least(level: Level, figures: Level) -> Exact:
    return sum(weight * figures.get(name, 0) for name, weight in level.items())
