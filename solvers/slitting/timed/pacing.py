"""The annealing, on a layout whose runs have times.

The walk follows one sum of the goal's levels, since it must pass through late plans to reach
better ones. The best layout is still the best by the levels in turn.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvers.common.budget import Budget
from solvers.common.compiled import Floats
from solvers.common.formulation import Weights
from solvers.common.pool import Pool
from solvers.slitting.core.problem import Layout, Problem, Stream
from solvers.slitting.knives import arranged
from solvers.slitting.model import CLOCK_FIGURES
from solvers.slitting.search.annealing import Aim, anneal
from solvers.slitting.search.improvement import SEQUENCE_FIGURES, Improver
from solvers.slitting.search.packed import (
    CHANGEOVER,
    LATENESS,
    MINUTES,
    PATTERNS,
    PRESSURE,
    SETS,
    pack_problem,
    unpack_layout,
)
from solvers.slitting.search.sequence_figures import Line, pack_line
from solvers.slitting.timed.dealing import Dealer

_WORK_PER_STEP = 2e-8
# The walk comes back to Python this often, to cool and to weigh the orders anew.
_SLICE = 0.002
# The lateness that counts as much as a knife setting at a price of 1, in the times of a set.
_LATE_SETS = 25
# In each slice, a late order's weight grows by this share of its first, and every weight gives
# back this share of its growth. Faster weights leave a dead end sooner, and undo more.
_GROWTH, _DECAY = 0.2, 0.01
# The weight of an order that is on time already, and was hard to get there.
_KEPT = 10
# Most moves only reorder, since those are cheap.
_REORDERING, _UNEVEN = 0.8, 0.4
# Local moves mend late orders, and the others save settings.
_LOCAL = 0.5
# The share of guesses with another number of sets, under a quota and otherwise.
_LOOSE_IN_QUOTA, _LOOSE = 0.1, 0.3
# Each later level weighs this share of the one before.
_NEXT_LEVEL = 0.2
# What a mounting weighs beside a knife setting.
_MOUNTING = 0.3


class Cooling(NamedTuple):
    """From first to last: the temperature, and the price of the level that has the clock."""

    heat: tuple[float, float]
    price: tuple[float, float]
    # Whether orders gain weight while they are late. That helps if all can be on time.
    pressing: bool = False


def first_timed(levels: Sequence[Mapping[str, object]]) -> int:
    """The first level with a figure of the clock, or the number of levels."""
    timed = (k for k, level in enumerate(levels) if level.keys() & CLOCK_FIGURES)
    return next(timed, len(levels))


class Pacer(Improver):
    def __init__(self, problem: Problem, pool: Pool, rng: np.random.Generator) -> None:
        super().__init__(problem, pool, rng)
        self.dealer = Dealer(problem)
        self._pace = float(self.dealer.paces["minutes"].mean())
        self._goal = {name for level in problem.job.levels for name in level}

    def cool(
        self,
        layout: Layout,
        levels: Sequence[Weights],
        cooling: Cooling,
        thrift: float,
        budget: Budget,
        quota: Mapping[Stream, int] | None = None,
        kept: float = -1.0,
    ) -> Layout:
        """Levels before the clock's do not get worse. The one after it weighs `thrift` settings.

        With a `quota`, each stream has so many sets at most. Pressing weighs the orders more that
        are due up to the minute `kept`.
        """
        if self.problem.machine.max_open_stacks is not None:
            levels = [{"excess": 1}, *levels]
        self.dealer.requeue([] if cooling.pressing else layout)
        focus, line = first_timed(levels), self._line(layout, levels)
        aim = self._aim(layout, [*levels[:focus], {"patterns": 1}, *levels[focus:]], focus, False)
        loose = _LOOSE if quota is None else _LOOSE_IN_QUOTA
        aim = aim._replace(
            unevenness=_UNEVEN, loose=loose, reordering=_REORDERING, guided=True, local=_LOCAL
        )
        shop = self.shop if quota is None else pack_problem(self.problem, quota)
        walk, bench = self._start(shop, layout)
        timed, untimed = self._parts_of_guide(aim, thrift)
        held, dues = aim.steering - aim.levels[focus], line.timetable.dues
        if cooling.pressing:
            dues["weight"] *= self.dealer.bulk() * np.where(dues["minute"] <= kept, _KEPT, 1)
        first_weights, whole, unsaid = dues["weight"].copy(), budget.left, True
        # Dealing and checking a large plan takes long, so it is done only now and then.
        pause = 0.1 + 1e-3 * len(self.problem.job.orders)
        next_offer = whole - pause
        while (left := budget.left) > 0 and not self.pool.settled:
            heat, price = (last * (first / last) ** (left / whole) for first, last in cooling[:2])
            aim.levels[focus] = untimed + price * timed
            aim.steering[:] = held + self._steering(aim.levels[focus])
            unsaid |= anneal(shop, line, aim, walk, bench, heat, int(_SLICE / _WORK_PER_STEP))
            budget.spend(_SLICE)
            if cooling.pressing:
                grown = dues["weight"] - first_weights
                dues["weight"] += _GROWTH * first_weights * (dues["late"] > 0) - _DECAY * grown
            if unsaid and left < next_offer:
                self._offer(unpack_layout(walk.best), aim)
                unsaid, next_offer = False, left - pause
        layout = unpack_layout(walk.best)
        if unsaid:
            self._offer(layout, aim)
        return layout

    def _parts_of_guide(self, aim: Aim, thrift: float) -> tuple[Floats, Floats]:
        """The level that has the clock, and all the others."""
        untimed, timed, *later = aim.levels[aim.focus :].copy()
        timed[PRESSURE], timed[LATENESS] = timed[LATENESS], 0
        for place, level in enumerate(later[:2]):
            untimed += thrift * _NEXT_LEVEL**place * level
        untimed[PATTERNS] = max(1, untimed[PATTERNS])
        if mounting := self.dealer.paces["mounting"].max():
            untimed[MINUTES] += _MOUNTING / max(mounting, self._pace)
        return timed, untimed

    def _steering(self, guide: Floats) -> Floats:
        """A fit knows no minutes, only the sets and settings that take them."""
        steering = np.where(np.arange(len(guide)) < CHANGEOVER, guide, 0)
        steering[SETS] += guide[MINUTES] * self._pace
        steering[PATTERNS] += guide[MINUTES] * self.dealer.setting
        return steering

    def _notches(self, layout: Layout) -> dict[str, float]:
        priority = float(np.mean([float(order.priority) for order in self.problem.job.orders]))
        minutes = max(self._pace, self.dealer.setting)
        lateness = _LATE_SETS * (priority or 1) * (self._pace + self.dealer.setting) / 2
        return super()._notches(layout) | {"minutes": minutes, "lateness": lateness}

    def _line(self, layout: Layout, levels: Sequence[Weights]) -> Line:
        line = pack_line(self.problem, layout, self.dealer.shares)
        followed = bool(SEQUENCE_FIGURES & {*self._goal, *levels[0]})
        return line._replace(timetable=self.dealer.timetable(), followed=followed)

    def _offer(self, layout: Layout, aim: Aim) -> None:
        plan = self.dealer.deal(layout)
        self.pool.offer(
            arranged(self.problem.job, plan, 1) if "knife_moves" in self._goal else plan
        )
