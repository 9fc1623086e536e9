"""What one core does to bring plans on time, with random numbers of its own."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import cycle

import numpy as np

from solvers.common.budget import Budget
from solvers.common.formulation import Weights
from solvers.common.pool import Entry, Pool
from solvers.common.process import Search
from solvers.common.schema import weigh
from solvers.slitting.core.formulation import SlittingModel
from solvers.slitting.core.problem import Layout, Problem, Stream
from solvers.slitting.model import Job, Plan
from solvers.slitting.obstacles import obstacle
from solvers.slitting.search.improvement import PREFERENCES
from solvers.slitting.search.lane import LARGE, for_annealing
from solvers.slitting.timed.opening import horizons, lean_opening, opening
from solvers.slitting.timed.pacing import Cooling, Pacer, first_timed
from solvers.slitting.timed.periods import PeriodModel
from solvers.slitting.timed.windows import by_windows
from solvers.slitting.two_stage.composite import Composite, intermediates_of, plain_composite
from solvers.slitting.two_stage.relay import Relay

# For jobs that may be on time; for the least lateness where they cannot; and for the later levels.
_PRESSING = Cooling((0.4, 0.1), (0.5, 2), pressing=True)
_PLAIN = Cooling((0.35, 0.1), (1, 40))
_POLISHING = Cooling((0.25, 0.1), (8, 60))
# What the level after the clock's weighs, in knife settings: to hold it, and to give it up. Below
# 0, the walk takes the sets that its quota adds.
_THRIFTY, _LAVISH, _SPENDING = 3.0, 0.3, -1.0
# A turn's first seconds, with more by the square of the items, and the growth of later ones.
_TURN, _TURN_BY_ITEMS, _GROWTH = 0.04, 0.0017, 1.08
# The share of a turn for the first look at a job.
_PROBE = 0.15
# A set of overtime in the model of periods costs so many sets. The dives take them in turn.
_OVERTIME = (0.1, 3.0, 0.4)
# The shares of the time that is left for an opening, a lean one and a dive.
_OPENING, _SEARCHING, _DIVING = 0.4, 0.5, 0.6
# What trim costs in an opening, while the best plan is late and once it is on time.
_TRIM_PRICES = (1.0, 2.0)
# Further sets are granted in steps of this share of all.
_MORE_SETS = 0.007


class _Stage:
    """The first machine's job, with the intermediate rolls chosen if there is a second."""

    def __init__(
        self, problem: Problem, pool: Pool, composite: Composite | None, rng: np.random.Generator
    ) -> None:
        self.composite, self.problem = composite, problem
        own = Relay(composite.job, pool, composite.expand) if composite else pool
        self.pacer = Pacer(self.problem, own, rng)
        # The due times up to which the dives get openings, in turn. The two tightest get theirs one
        # after the other, since one walk seldom meets both.
        self.tight = horizons(self.pacer.dealer)
        both, tightest = sorted(self.tight[:2]), self.tight[:1]
        self.horizons = cycle([both, both, tightest] * 2 + [[]])

    @cached_property
    def model(self) -> SlittingModel:
        return SlittingModel(self.problem)

    def layout(self, plan: Plan) -> Layout:
        return self.problem.layout(self.composite.contract(plan) if self.composite else plan)


class Turns:
    def __init__(
        self, job: Job, pool: Pool, lean: Pool, search: Search, rng: np.random.Generator
    ) -> None:
        self.job, self.pool, self.lean, self.rng = job, pool, lean, rng
        self.search, self._frugal = search, cycle((True, True, False))
        self.timed = first_timed(job.levels)
        self.ranking = [*map(for_annealing, job.levels), *PREFERENCES[:3], {"minutes": 1.0}]
        self._stages: dict[object, _Stage | None] = {}
        self._keeping, self._overtime = cycle((False, True)), cycle(_OVERTIME)
        sizes = {(order.length, order.group, order.width) for order in job.orders}
        self._large = len(sizes) >= LARGE
        items = max(Counter(size[:2] for size in sizes).values())
        self._seconds = _TURN + _TURN_BY_ITEMS * items * len(sizes)

    def probe(self, budget: Budget, leads: bool) -> None:
        """A short first turn gives a decent order of runs at once."""
        if leads or self.timed:
            self._from_lean(budget.part(0.2, _TURN))
        else:
            self._from_windows(budget, _TURN)
        self._from_best(budget.part(most=_PROBE * self._seconds))

    def improve(self, budget: Budget, leads: bool) -> None:
        """The core that `leads` starts with the model of periods."""
        turns = [self._from_periods, self._from_best, self._from_lean, self._from_best]
        if self._large and not self.timed:
            turns = [self._from_windows, self._from_best][:: 1 if leads else -1]
        elif self.timed or (self._on_time and not leads):
            turns[0], turns[2] = turns[2], turns[0]
        elif (stage := self._stage(self._best.plan)) and stage.tight:
            turns = [self._from_periods, self._from_best]
        for turn in cycle(turns):
            if budget.over or self.pool.settled:
                return
            turn(budget)
            self._seconds *= _GROWTH

    def _turn(self, budget: Budget) -> Budget:
        return budget.part(most=self._seconds if budget.left > 1.5 * self._seconds else math.inf)

    def trade_offs(self, budget: Budget) -> None:
        """Both ends of the way from lean to punctual, and its middle."""
        cost, late = self.lean.job.levels[0], {"lateness": 1.0}
        if "lateness" not in self.job.traded or "patterns" in cost:
            return
        waste, best = for_annealing(cost), self._best
        if self.timed and best.check.figures["lateness"]:
            self._overtime = cycle([max(_OVERTIME)])
            self._from_periods(budget.part(0.4), [late, waste])
            self._cool(best, [late, waste], _PLAIN, _LAVISH, budget.part(0.4), keep_sets=False)
        elif self.lean.best and weigh(cost, best.check.figures) > self.lean.best.values[0]:
            self._cool(self.lean.best, [waste, late], _PLAIN, _THRIFTY, budget.part(0.5))
        shown = self.pool.shown()
        lean = min(shown, key=lambda entry: weigh(cost, entry.check.figures))
        early = min(shown, key=lambda entry: entry.check.figures["lateness"])
        dearer = weigh(cost, early.check.figures) - weigh(cost, lean.check.figures)
        sooner = lean.check.figures["lateness"] - early.check.figures["lateness"]
        if dearer and sooner:
            both = {**waste, "lateness": float(dearer / sooner)}
            self._cool(lean, [both], _PLAIN, 0, budget, keep_sets=False)

    @property
    def _best(self) -> Entry:
        assert self.pool.best
        return self.pool.best

    @property
    def _on_time(self) -> bool:
        return self._best.values[self.timed] <= self.pool.bounds[self.timed]

    @property
    def _is_wasteful(self) -> bool:
        lean = self.lean.best
        return bool(lean and lean.check.figures["material"] < self._best.check.figures["material"])

    def _cooling(self) -> Cooling:
        hopeful = self.job.levels[self.timed].keys() == {"lateness"}
        hopeful &= not self.pool.bounds[self.timed]
        return _PRESSING if hopeful and self.rng.random() < 0.75 else _PLAIN

    def _from_lean(self, budget: Budget) -> None:
        self._cool(self.lean.best or self._best, self.ranking, self._cooling(), _THRIFTY, budget)

    def _from_best(self, budget: Budget) -> None:
        keep = next(self._keeping)
        if self._on_time:
            self._cool(
                self._best, self.ranking, _POLISHING, _THRIFTY, self._turn(budget).part(0.5), keep
            )
        else:
            self._cool(self._best, self.ranking, self._cooling(), _LAVISH, budget, keep)

    def _cool(
        self,
        start: Entry,
        levels: Sequence[Weights],
        cooling: Cooling,
        thrift: float,
        budget: Budget,
        keep_sets: bool = True,
    ) -> None:
        """With the same sets of each stream, single reels leave the same ends."""
        if (stage := self._stage(start.plan)) and (layout := stage.layout(start.plan)):
            quota = stage.problem.sets_by_stream(layout) if keep_sets else None
            kept = next(iter(stage.tight), -1)
            stage.pacer.cool(layout, levels, cooling, thrift, self._turn(budget), quota, kept)

    def _from_windows(self, budget: Budget, seconds: float = math.inf) -> None:
        stage = self._stage(self._best.plan)
        if stage and (layout := by_windows(stage.problem, budget, self.rng)):
            turn = self._turn(budget).part(most=seconds)
            stage.pacer.cool(layout, self.ranking, _PLAIN, _THRIFTY, turn)

    def _from_periods(self, budget: Budget, levels: Sequence[Weights] | None = None) -> None:
        levels, plan = levels or self.ranking, self._best.plan
        clock_first = not first_timed(levels)
        plain = self.job.machine.second and clock_first and self.rng.random() < 0.5
        if not (stage := self._stage(None if plain else plan)):
            return
        known, ends = [] if plain else stage.layout(plan), next(stage.horizons)
        stage.pacer.dealer.requeue([])
        head, layout = self._opened(stage, known, ends if known else [], budget)
        quota = stage.problem.sets_by_stream(layout)
        more = self._more_sets(stage.problem, quota) if clock_first else 0
        if layout and more >= 0:
            quota += dict.fromkeys(quota, more)
            cooling = _PRESSING if head else self._cooling()
            thrift = _SPENDING if more else _THRIFTY
            stage.pacer.cool(
                layout, levels, cooling, thrift, self._turn(budget), quota, max(ends, default=-1)
            )

    def _opened(
        self, stage: _Stage, known: Layout, ends: list[float], budget: Budget
    ) -> tuple[Layout, Layout]:
        """The openings up to those due times, and the whole layout that a dive makes of them."""
        dealer, head, rest = stage.pacer.dealer, Layout(), known
        if not ends:
            return head, self._dive(stage, head, known, budget)
        if self._on_time and self._is_wasteful and next(self._frugal):
            searching = budget.part(_SEARCHING)
            head = lean_opening(dealer, stage.tight[0], self.search, searching, self.rng)
            return head, self._dive(stage, head, known, budget)
        for end in ends:
            racing = budget.part(_OPENING, self._seconds)
            head += opening(dealer, head, rest, end, _TRIM_PRICES[self._on_time], racing, self.rng)
            layout = self._dive(stage, head, known, budget)
            rest = layout[len(head) :]
        return head, layout

    def _dive(self, stage: _Stage, head: Layout, known: Layout, budget: Budget) -> Layout:
        weights = stage.model.linear_part(self.lean.job.levels[0]) or {"material": 1.0}
        price = _OVERTIME[0] if head else next(self._overtime)
        weights["overtime"] = price * stage.model.magnitude(weights)
        periods = PeriodModel(stage.model, stage.pacer.dealer, head)
        return periods.dive(known, weights, budget.part(_DIVING), self.rng) or []

    def _more_sets(self, problem: Problem, sets: Counter[Stream]) -> int:
        """Where each roll is fixed, the annealing cannot save a set, nor will it take one that
        pays only later. So it is granted some. Below 0, there are too many to beat the best."""
        lean = self.lean.best
        if len(problem.kinds) > 1 or (problem.high > problem.low).any() or not (lean and sets):
            return 0
        step = max(1, round(_MORE_SETS * sets.total()))
        wanted = max(sets.total(), lean.check.figures["sets"] + step)
        if self._on_time:
            best = self._best.check.figures["sets"]
            wanted = min(wanted, max(best - 1, lean.check.figures["sets"]))
        stock, span = problem.stream(0)
        return int(min(wanted, problem.most_sets[stock][span] or wanted)) - sets.total()

    def _stage(self, plan: Plan | None) -> _Stage | None:
        """With the plan's intermediate rolls. Without a plan, each narrow order has its own."""
        job, rolls = self.job, intermediates_of(plan) if plan else None
        key = frozenset(rolls.items()) if rolls is not None else None
        if key not in self._stages:
            composite = None
            if job.machine.second:
                composite = plain_composite(job) if rolls is None else Composite(job, rolls)
            problem = Problem(composite.job if composite else job)
            usable = problem.kinds and not obstacle(problem.job)
            self._stages[key] = _Stage(problem, self.pool, composite, self.rng) if usable else None
        return self._stages[key]
