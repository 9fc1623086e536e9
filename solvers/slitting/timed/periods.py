"""The linear model of slitting, with each set in a period that ends at a due time.

    Σ a[i, p] · x[p, t] over t ≤ k  +  late[i, k]  ≥  the least rolls of item i due by period k
    Σ minutes[p] · x[p, t] over t ≤ k  −  overtime[k]  ≤  the end of k − its settings so far

The settings are a guess, so it gives layouts to start from, and no bound.
"""

import math
from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import accumulate

import numpy as np

from solvers.common.budget import Budget
from solvers.common.diving import dive
from solvers.common.formulation import Column, Formulation, Priced, Request, Solution, Weights
from solvers.common.master import Master
from solvers.common.mip import INFINITY
from solvers.slitting.clock import due_minute
from solvers.slitting.core.formulation import SlittingModel
from solvers.slitting.core.problem import Cut, Layout
from solvers.slitting.timed.dealing import Dealer

# More periods follow the due times more closely, and each needs a pricing of its own.
_MOST_PERIODS = 10
# The settings that an order is taken to need. Too many do little harm: they make the model put off
# whatever can wait, which leaves the annealing room.
_SETTINGS_AN_ORDER = 0.8
# A roll that misses its period counts as so many sets of overtime.
_LATE_ROLL = 3.0


class PeriodModel(Formulation):
    """For the sets that follow the runs of `head`. Time is counted in the slowest sets."""

    def __init__(self, whole: SlittingModel, dealer: Dealer, head: Layout) -> None:
        super().__init__()
        self.whole, self.head, problem = whole, head, whole.problem
        self.steps, self.magnitudes = whole.steps, whole.magnitudes
        self.most_sets, self.min_repeat = whole.most_sets, whole.min_repeat
        self.helpers, self._taken = list(whole.helpers), np.zeros(len(whole.lower))
        for cut, repeat in head:
            for row, share in whole.column(cut).terms:
                self._taken[row] += share * repeat
        self.lower, self.upper = list(whole.lower - self._taken), list(whole.upper - self._taken)
        self.full = {row: most - self._taken[row] for row, most in whole.full.items()}
        minutes = dealer.paces["minutes"]
        self._times = {
            family: float(minutes[kinds].mean() / minutes.max())
            for family, kinds in problem.kinds_by_family.items()
        }
        owed = [self._owed(dealer, item) for item in range(len(problem.items))]
        dues = sorted(due for own in owed for due, _ in own)
        ends = sorted(set(dues) - {math.inf})
        ends = ends[:: math.ceil(len(ends) / _MOST_PERIODS) or 1]
        self.periods = len(ends) + (math.inf in dues or not ends)
        self._due_rows = [self._add_due_rows(own, [*ends, math.inf]) for own in owed]
        self._time_rows = []
        start = sum(dealer.setting + minutes[cut.kind] * repeat for cut, repeat in head)
        for end in ends:
            settings = dealer.setting * _SETTINGS_AN_ORDER * bisect_right(dues, end)
            self._time_rows.append(
                self.add_row(-INFINITY, (end - start - settings) / minutes.max())
            )
            self.add_slack(self._time_rows[-1], INFINITY, {"overtime": 1.0})

    def _owed(self, dealer: Dealer, item: int) -> list[tuple[float, int]]:
        """The item's open orders: when each is due, and the rolls that must be made until then."""
        queue = [order for order in dealer.queues[item] if order.low]
        rolls = (n - int(self._taken[item]) for n in accumulate(order.low for order in queue))
        return [(due_minute(order), n) for order, n in zip(queue, rolls, strict=True) if n > 0]

    def _add_due_rows(self, owed: list[tuple[float, int]], ends: list[float]) -> dict[int, int]:
        """By period. The last one needs no row, since all sets lie before its end."""
        rolls = Counter({bisect_right(ends, due) - 1: count for due, count in owed})
        rows = {k: self.add_row(n, INFINITY) for k, n in rolls.items() if k < self.periods - 1}
        self.helpers += (
            Column(("late", row), ((row, 1.0),), {"overtime": _LATE_ROLL}, whole=False)
            for row in rows.values()
        )
        return rows

    def column(self, cut: Cut, period: int) -> Column:
        plain, time = self.whole.column(cut), self._times[self.whole.problem.kinds[cut.kind].family]
        terms = [(row, time) for row in self._time_rows[period:]]
        for item, count in cut.counts:
            terms += [(row, count) for due, row in self._due_rows[item].items() if period <= due]
        return replace(plain, key=(period, cut), terms=(*plain.terms, *terms))

    def price(self, request: Request) -> Priced:
        priced, duals, weights = Priced(), request.duals.copy(), dict(request.weights)
        used = request.used[: len(self._taken)] + self._taken
        for period in reversed(range(self.periods)):
            # Each family has a figure that counts its sets, which can bear the price of time.
            dual = duals[self._time_rows[period : period + 1]].sum()
            for name, time in zip(self.whole.tallies, self._times.values(), strict=True):
                weights[name] = weights.get(name, 0) - dual * time
            gains = [duals[rows[period]] if period in rows else 0.0 for rows in self._due_rows]
            duals[: len(gains)] += gains
            # Without a gain, the same pattern is at least as good a period later.
            if any(gains) or period == self.periods - 1:
                own = self.whole.price(replace(request, duals=duals, weights=weights, used=used))
                priced.columns += [(cost, self.column(c.key, period)) for cost, c in own.columns]
                priced.least = min(priced.least, own.least)
                priced.complete &= own.complete
        return priced

    def dive(
        self, known: Layout, weights: Weights, budget: Budget, rng: np.random.Generator
    ) -> Layout | None:
        """The head and the sets after it, period by period."""
        master, left = Master(self), self.whole.problem.high - self.whole.problem.made(self.head)
        cuts = [cut for cut, _ in known if all(n <= left[item] for item, n in cut.counts)]
        master.add(self.column(cut, period) for cut in cuts for period in {0, self.periods - 1})
        master.aim(weights)
        if (solution := dive(master, budget, rng)) is None:
            return None
        runs = sorted((c.key, round(n)) for c, n in solution.items() if c.setting is not None)
        return self.head + [(cut, repeat) for (_, cut), repeat in runs if repeat]

    def plan(self, solution: Solution, budget: Budget) -> None:
        """Its layouts are annealed first."""

    def why_impossible(self, rows: list[int]) -> str:
        return self.whole.why_impossible(rows)
