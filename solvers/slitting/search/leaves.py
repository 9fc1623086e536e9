"""What the search does at a leaf of its tree, where the sets of each kind are known."""

from collections.abc import Mapping

from solvers.common.branching import Counts
from solvers.common.budget import Budget
from solvers.common.closing import list_patterns
from solvers.common.formulation import Solution, Weights
from solvers.common.integer import IntegerModel
from solvers.common.levels import Levels
from solvers.common.mip import INFINITY
from solvers.slitting.core.bounds import least_patterns
from solvers.slitting.core.construction import Tail
from solvers.slitting.core.problem import Layout, Stream
from solvers.slitting.core.sequencing import order_for_stacks
from solvers.slitting.search.covering import Coverer, Solved
from solvers.slitting.search.finishing import finished
from solvers.slitting.search.lane import Lane

# The seconds that a leaf gets at first: for mending, with more for each item, and for covering each
# of its parts. Short tries reach the easy leaves sooner; a leaf that is tried again gets more.
_MENDING, _MENDING_AN_ITEM, _COVERING = 0.03, 0.002, 0.06
# More patterns in a family's integer model hold better plans, and HiGHS finds fewer of them.
_PATTERNS_REPLANNED = 500


Quota = Mapping[Stream, int]


class Leaves:
    """One core's levels, with its ways to turn their leaves into plans."""

    def __init__(self, lane: Lane, solved: Solved) -> None:
        self.lane, self.model, self.problem, self.pool = lane, lane.model, lane.problem, lane.pool
        self.levels = Levels(lane.model, lane.pool, lane.rng, self._mend)
        self.levels.least_patterns = least_patterns(lane.problem)
        self.coverer = Coverer(lane.problem, lane.rng, solved)

    def branch(self, budget: Budget) -> None:
        self.levels.branch(budget, self._cover if self.coverer.applies else None)

    def replan_parts(self, budget: Budget) -> None:
        """An integer model of one family's best patterns is far quicker than one of all.

        With a least repeat it finds nothing in such a time.
        """
        parts, weights = self.coverer.parts, self.model.linear_part(self.problem.job.levels[0])
        suited = len(parts) > 1 and weights and self.problem.machine.min_repeat == 1
        for turn, part in enumerate(parts if suited else ()):
            if self.pool.best and not (self.lane.lead_proved or budget.over):
                runs = self.problem.layout(self.pool.best.plan)
                head = [run for run in runs if run[0].kind not in part.kinds]
                self._replan(head, weights, budget.part(1 / (len(parts) - turn)))

    def _replan(self, head: Layout, weights: Weights, budget: Budget) -> None:
        tail, found = Tail(self.problem, head, weights), list[Solution]()
        form, master = tail.model, tail.master
        relaxed = None if tail.is_empty else master.relax(budget)
        if relaxed and relaxed.converged and relaxed.value < INFINITY:
            columns, _ = list_patterns(master, INFINITY, _PATTERNS_REPLANNED, budget)
            step = float(form.step(self.problem.job.levels[0]))
            model = IntegerModel(form, [*columns, *master.patterns])
            model.minimise(weights, budget.part(0.8), found.append, step=step)
        if found:
            layout = tail.whole(found[-1])
            self._offer(layout, self.problem.sets_by_stream(layout), 0, budget)

    def _offer(self, layout: Layout, quota: Quota | None, tries: int, budget: Budget) -> bool:
        """Runs that meet the quantities. Whether they, or a mended form of them, are valid."""
        stacked = self.problem.machine.max_open_stacks is not None
        layout = order_for_stacks(self.problem, layout) if stacked else layout
        valid = self.pool.offer(finished(self.problem, layout, keep_order=stacked))
        return bool(valid) or self._mend_layout(layout, quota, tries + 2, budget)

    def _mend(self, solution: Solution, counts: Counts | None, tries: int, budget: Budget) -> None:
        quota = None if counts is None else self.model.sets_by_stream(counts)
        self._mend_layout(self.model.layout(solution), quota, tries, budget)

    def _mend_layout(self, layout: Layout, quota: Quota | None, tries: int, budget: Budget) -> bool:
        seconds = (_MENDING + _MENDING_AN_ITEM * len(self.problem.items)) * (1 + tries)
        return self.lane.improver.mend(layout, budget.part(most=seconds), quota)

    def _cover(self, counts: Counts, tries: int, budget: Budget) -> Counts | None:
        problem, rows = self.problem, self.model.counter_of_kind
        if tries % 2 and (problem.high > problem.low).any():
            # Covering takes any quantities within the tolerances. A dive heeds what they cost.
            self.levels.dive_at(counts, tries // 2, budget)
            return None
        sets = {kind: counts[row] for kind, row in rows.items()}
        self.coverer.known = [column.key for column in self.levels.master.patterns]
        layout: Layout = []
        solved: dict[int, int] = {}
        for part in self.coverer.parts:
            runs = self.coverer.cover(part, sets, budget.part(most=_COVERING * (1 + tries)))
            if runs is not None:
                layout += runs
                solved |= {rows[kind]: sets[kind] for kind in part.kinds}
        if len(solved) < len(rows):
            self.pool.offer(None if self.pool.best else finished(problem, layout))
            return solved
        if not self._offer(layout, self.model.sets_by_stream(counts), tries, budget):
            self.coverer.forget()
        return None
