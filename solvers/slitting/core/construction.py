"""Builds a layout one run at a time, from the patterns that can be repeated most often.

The last sets of such a layout are wasteful, because only awkward rolls are left. `complete` plans
that tail by column generation instead.
"""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from solvers.common.budget import Budget
from solvers.common.compiled import Floats, Ints
from solvers.common.diving import dive
from solvers.common.formulation import Solution, Weights
from solvers.common.master import Master
from solvers.common.mip import INFINITY
from solvers.common.numbers import Exact
from solvers.slitting.core.formulation import SlittingModel
from solvers.slitting.core.leftover import Leftover, Rest
from solvers.slitting.core.problem import Cut, Family, Layout, Problem

_SEARCH_STEPS = 3_000
# More items than this add nothing to the choice of patterns, only to the time.
_CANDIDATES = 40
_SPARE_ROLL_WORTH = 0.6
# With less, the last sets run out of knives half empty. With more, they have only wide rolls.
_KNIFE_LEAD = 1.25


class Builder:
    """`tolerance` is the share of a reel that a run may waste for the sake of a high repeat."""

    def __init__(
        self, problem: Problem, budget: Budget, rng: np.random.Generator, tolerance: float
    ) -> None:
        self.problem, self.budget, self.rng, self.tolerance = problem, budget, rng, tolerance
        self.left = Leftover(problem)
        self.need = self.left.need
        self.open = np.zeros(len(problem.items), np.bool_)
        # A slight lead for wide rolls keeps the narrow ones, which combine well, for later.
        widths = problem.sizes / problem.sizes.max(initial=1)
        noise = rng.uniform(0, 0.2, len(widths))
        lead = problem.sizes * (widths + noise)
        # But a roll below a knife's share of the reel must go while wide ones are left to go with.
        room = max((problem.deckle.room(kind.reel.width) for kind in problem.kinds), default=0)
        lead += _KNIFE_LEAD * np.maximum(0, room // problem.deckle.max_rolls - problem.sizes)
        self.worth: Floats = problem.sizes + (tolerance + 1e-4) * lead
        self._aim: dict[Family, int] = {}

    def build(self) -> Layout:
        """Runs for as long as any can be found; the layout may fall short of the orders."""
        for family in reversed(self.problem.kinds_by_family):
            while self.need[self.problem.own(family)].any() and not self.budget.over:
                cut, repeat = self._next_cut(family)
                if cut is None:
                    break
                self._run(cut, repeat)
        return self.left.layout

    def _next_cut(self, family: Family) -> tuple[Cut | None, int]:
        """A cut, and a repeat that it can have."""
        least = self.problem.machine.min_repeat
        needed = self.need * self.problem.own(family)
        repeat = max(least, min(int(needed.max()), self._aim.get(family, 1 << 60)))
        playing = self._in_play(family, needed)
        while True:
            cut, waste = self._best_cut(family, repeat, playing)
            if repeat == least or (cut and waste <= self.tolerance):
                self._aim[family] = int(repeat * 1.2) + 1
                break
            repeat = max(least, min(repeat - 1, int(repeat * 0.8)))
        # What is left of an item may be too little for two runs, and so needs a repeat of its own.
        odd = needed[(needed > least) & (needed < 2 * least)] if waste > self.tolerance else ()
        for other in np.unique(odd).tolist():
            rival, less = self._best_cut(family, other, playing)
            if rival and (cut is None or less < waste):
                cut, waste, repeat = rival, less, other
        return cut, repeat

    def _strands(self, items: Ints | slice, rolls: Ints) -> NDArray[np.bool_]:
        """Whether these rolls leave a need that is too small for the least repeat."""
        least = self.problem.machine.min_repeat
        return (self.need[items] > rolls) & (self.left.room[items] - rolls < least)

    def _in_play(self, family: Family, needed: Ints) -> Ints:
        """What is left of the items that may be cut next, with few enough stacks open."""
        playing = self.problem.allowed(family)
        limit = self.problem.machine.max_open_stacks
        if limit is not None:
            waiting = np.flatnonzero((needed > 0) & ~self.open)
            room = max(1, limit) - int(self.open.sum())
            self.open[self.rng.permutation(waiting)[: max(0, room)]] = True
            playing = playing & (self.open | (self.problem.order_high == 0))
        return self.left.room * playing

    def _best_cut(self, family: Family, repeat: int, left: Ints) -> tuple[Cut | None, float]:
        problem = self.problem
        most = left // repeat
        wanted = -(-self.need // repeat)
        most = np.where(wanted > 0, np.minimum(most, wanted), most)
        most -= (most > 0) & self._strands(slice(None), most * repeat)
        if len(ready := np.flatnonzero(most)) > _CANDIDATES:
            load = self.need[ready] * problem.sizes[ready] * self.rng.uniform(0.3, 1, len(ready))
            most[ready[np.argsort(-load)[_CANDIDATES:]]] = 0
        kinds: dict[Exact, list[int]] = defaultdict(list)
        for index in problem.kinds_by_family[family]:
            if self.left.sets_in_stock(index) >= repeat:
                kinds[problem.kinds[index].reel.width].append(index)
        anchors = (self.need > 0) & problem.own(family)
        if not kinds or not most[anchors].any():
            return None, 1.0
        values = np.where(self.need > 0, self.worth, _SPARE_ROLL_WORTH * problem.sizes)
        knapsack = problem.knapsack(values, most, kinds, self.budget, anchors)
        best: tuple[float, Cut | None, float] = (INFINITY, None, 1.0)
        for width, indices in kinds.items():
            for value, counts in knapsack.best(width, steps=_SEARCH_STEPS).settings:
                index = min(indices, key=lambda index: problem.kinds[index].material)
                filled = sum(int(problem.sizes[item]) * count for item, count in counts)
                cost = (float(problem.kinds[index].material) + 1e-9) / value
                if cost < best[0]:
                    best = (cost, Cut(index, counts), 1 - filled / problem.deckle.room(width))
        return best[1:]

    def _run(self, cut: Cut, repeat: int) -> None:
        """Repeat the cut until an item is complete, but strand none. `repeat` is known to work."""
        until_done = min(-(-int(self.need[item]) // n) for item, n in cut.counts if self.need[item])
        sets = min(max(until_done, self.problem.machine.min_repeat), self.left.most_repeats(cut))
        items, counts = np.array(cut.counts).T
        while sets != repeat and self._strands(items, counts * sets).any():
            sets += 1 if sets < repeat else -1
        self.left.book(cut, sets)
        self.open &= self.need > 0


class Tail:
    """What the runs of `head` leave of a problem, with a linear model of it."""

    def __init__(self, problem: Problem, head: Layout, weights: Weights) -> None:
        self.head, self.rest = head, Rest(problem, head)
        self.is_empty = not self.rest.low.any()
        self.model = SlittingModel(self.rest)
        self.master = Master(self.model)
        self.master.aim(weights)

    def whole(self, solution: Solution) -> Layout:
        return self.head + self.rest.in_whole(self.model.layout(solution))


def complete(
    problem: Problem, head: Layout, weights: Weights, budget: Budget, rng: np.random.Generator
) -> Layout | None:
    """The given runs, followed by a dive on what they leave."""
    tail = Tail(problem, head, weights)
    if tail.is_empty:
        return head
    built = Builder(tail.rest, budget, rng, 0.02).build()
    tail.master.add(tail.model.column(cut) for cut, _ in built)
    solution = dive(tail.master, budget, rng)
    return None if solution is None else tail.whole(solution)
