"""The tuned method for slitting.

    minimise the goal's levels in turn, over  x[p] sets of each pattern p      see `formulation`

1. A quick construction gives the first plan.
2. Column generation and diving optimise and bound the goal's linear levels.
3. One core branches on the sets of each kind and tries exact searches, while the other anneals;
   then both anneal. A dive that gets stuck is mended by annealing its shortfall away, and a least
   repeat is met by a search for exact quantities.
4. Short passes look for trade-offs, and for the preferred plan among equals.

Goals with a figure of the clock go through `timed`, and a second machine through `two_stage`.
"""

import numpy as np

from solvers.common.budget import Budget
from solvers.common.pool import Pool
from solvers.slitting.core.bounds import least_figures
from solvers.slitting.core.construction import Builder
from solvers.slitting.core.dealing import deal
from solvers.slitting.core.formulation import SlittingModel
from solvers.slitting.core.problem import Problem
from solvers.slitting.core.scenarios import plan_for_scenarios
from solvers.slitting.exact import fewest_sets, priced_settings
from solvers.slitting.model import Job
from solvers.slitting.rules import measure
from solvers.slitting.search import few_patterns, sprint, weighting
from solvers.slitting.search.covering import Coverer, Solved
from solvers.slitting.search.improvement import PREFERENCES, Improver
from solvers.slitting.search.lane import LARGE, Lane
from solvers.slitting.search.leaves import Leaves
from solvers.slitting.timed import opening
from solvers.slitting.timed.search import plan_in_time
from solvers.slitting.two_stage.search import plan_two_stages

# Shares of the time that is left. Proofs end a solve early but add nothing if they fail, and
# annealing always gains a little, so each exact search gets a part and annealing the rest.
# The first column generation and its dives, with and without a plan in hand:
_FIRST_DIVES, _FIRST_DIVES_UNSOLVED = 0.35, 0.3
# Replanning a large construction's wasteful last runs, which is often all that is needed:
_FIRST_TAIL = 0.3
# The linear levels, with and without a plan in hand, in so many rounds. In each round, the tree
# and the dives, then the integer models:
_LINEAR, _LINEAR_UNSOLVED, _ROUNDS = 0.6, 0.9, 3
_BRANCHING, _DIVING, _CLOSING = 0.5, 0.3, 0.5
# Under a least repeat only the tree's leaves promise much.
_COVERING = 0.85
# Annealing before the exact search for few patterns, so that it has a good plan to beat:
_WARM_UP, _MOST_WARM_UP = 0.08, 0.3
_FEW_PATTERNS = 0.25
# The searches in `exact` nearly always end in a proof where they apply, so they get most of it.
_EXACT = 0.85
# What the first tail and dives share in a job that they can take over.
# With so few rolls of each width that patterns seldom repeat, they help less.
_BEFORE_EXACT, _BEFORE_EXACT_IF_FEW, _FEW_ROLLS = 0.25, 0.04, 5
# Integer models that count settings seldom finish with more items than this.
_COUNTING, _MOST_ITEMS_COUNTED = 0.25, 14
# The second core anneals for this share before it looks at the trade-offs.
_BEFORE_TRADE_OFFS, _TRADE_OFFS = 0.25, 0.15
# Kept for the last passes: a share at most, or these seconds and so many for each order.
_RESERVE, _RESERVE_SECONDS, _RESERVE_AN_ORDER = 0.12, 0.5, 0.002
# Under a least repeat the second core branches too, since annealing cannot find a first plan.
# Where there is a plan, it anneals that first.
_BEFORE_SECOND_TREE, _SECOND_TREE = 0.25, 0.4
# Integer models of one family at a time, while the linear levels are open.
_PARTS = 0.3
_DIVES = 8


def search(job: Job, pool: Pool, budget: Budget, seed: int) -> None:
    if job.scenarios:
        plan_for_scenarios(job, pool, budget, seed)
    elif job.is_timed:
        plan_in_time(job, pool, budget, seed, search)
    elif job.machine.second:
        plan_two_stages(job, pool, budget, seed, search)
    else:
        problem = Problem(job)
        if not (sprint.applies(problem) and sprint.run(problem, pool, budget, seed)):
            _Search(problem, pool, seed).run(budget)


def compile_kernels() -> None:
    orders = [{"id": str(width), "width": width, "quantity": 3} for width in (2, 3)]
    reels = [{"id": "R", "width": 7, "length": 2}]
    parts = {"reels": reels, "orders": orders, "machine": {"splicing": False, "speed": 1}}
    job = Job.model_validate({"format": 1, "process": "slitting"} | parts)
    problem, pool, rng = Problem(job), Pool(job, measure, ""), np.random.default_rng(0)
    layout = Builder(problem, Budget.of(1, counted=True), rng, 0.0).build()
    deal(problem, layout)
    Improver(problem, pool, rng).improve(layout, PREFERENCES, 1, Budget.of(1e-3, counted=True))
    coverer = Coverer(problem, rng, {})
    coverer.cover(coverer.parts[0], {0: 3}, Budget.of(1e-3, counted=True))
    weighting.Weighting(problem, pool, layout, rng).run(Budget.of(1e-3, counted=True))
    few_patterns.FewPatterns(problem, pool, rng).search(1, {}, 0, 0, Budget.of(1, counted=True))
    opening.compile_kernels(problem)
    fewest_sets.compile_kernels()
    priced_settings.compile_kernels()


class _Search:
    def __init__(self, problem: Problem, pool: Pool, seed: int) -> None:
        self.problem, self.pool, self.goal = problem, pool, problem.job.levels
        self.model = SlittingModel(problem)
        rngs = np.random.default_rng(seed).spawn(2)
        self.first, self.second = (Lane(self.model, pool, rng) for rng in rngs)
        self._solved: Solved = {}
        self.leaves = Leaves(self.first, self._solved)
        self.levels, least = self.leaves.levels, least_figures(problem)
        for index, level in enumerate(self.goal):
            pool.raise_bound(index, sum(w * least.get(name, 0) for name, w in level.items()))

    def run(self, budget: Budget) -> None:
        self._begin(budget)
        if self.pool.impossible:
            return
        orders = len(self.problem.job.orders)
        reserve = min(_RESERVE * budget.left, _RESERVE_SECONDS + _RESERVE_AN_ORDER * orders)
        if not self.pool.settled:
            budget.part(most=budget.left - reserve).side_by_side(self._prove, self._explore)
        if self.pool.best:
            self.first.finish(budget, reserve)

    def _begin(self, budget: Budget) -> None:
        problem, pool = self.problem, self.pool
        if not problem.low.any():
            pool.offer(deal(problem, []))
        first = self.first.build(budget, 0.005)
        if pool.best and fewest_sets.applies(problem, 0):
            few = problem.low.sum() < _FEW_ROLLS * len(problem.items)
            budget = budget.part(_BEFORE_EXACT_IF_FEW if few else _BEFORE_EXACT)
        if len(problem.items) >= LARGE and not pool.settled:
            if (before := pool.best) and not self.first.lead_proved:
                # What long runs waste adds up to whole sets, and no new tail wins those back.
                tight = self.first.build(budget, 0.0)
                first = first if pool.best is before else tight
            self.first.replan_tail(first, budget.part(_FIRST_TAIL))
        if pool.settled:
            return
        known = first + (problem.layout(pool.best.plan) if pool.best else [])
        self.levels.master.add(self.model.column(cut) for cut, _ in known)
        if pool.best:
            self.levels.advance(budget.part(_FIRST_DIVES))
        elif not self.leaves.coverer.applies:
            self.levels.advance(budget.part(_FIRST_DIVES_UNSOLVED), dives=1)

    def _prove(self, budget: Budget) -> None:
        """The first core: exact searches while they promise something, then annealing."""
        pool, lane = self.pool, self.first
        if not pool.proved and fewest_sets.applies(self.problem, 0):
            fewest_sets.prove(self.problem, pool, 0, budget.part(_EXACT), lane.rng)
        phase = budget.part(_LINEAR if pool.best else _LINEAR_UNSOLVED)
        branching = _COVERING if self.leaves.coverer.applies else _BRANCHING
        for _ in range(_ROUNDS):
            if not lane.lead_proved:
                self.leaves.branch(phase.part(branching))
            if not lane.lead_proved:
                self.levels.advance(phase.part(_DIVING), _DIVES)
            if not lane.lead_proved:
                self.levels.close(phase.part(_CLOSING))
        if not pool.settled:
            lane.anneal(budget.part(_WARM_UP, _MOST_WARM_UP))
        if pool.best and not pool.proved and priced_settings.applies(self.problem, 0):
            priced_settings.prove(self.problem, pool, 0, budget.part(_EXACT))
        if pool.best and not pool.settled and few_patterns.applies(self.problem):
            exact = few_patterns.FewPatterns(self.problem, pool, lane.rng)
            exact.prove(min(pool.proved, len(self.goal) - 1), budget.part(_FEW_PATTERNS))
        if pool.best is None:
            self.leaves.branch(budget)
        if not pool.settled and (len(self.problem.items) <= _MOST_ITEMS_COUNTED or not pool.best):
            self.levels.close(budget.part(_COUNTING if pool.best else 1.0))
        lane.anneal(budget)

    def _explore(self, budget: Budget) -> None:
        """The second core: annealing, with a look at the trade-offs on the way."""
        leaves = Leaves(self.second, self._solved) if not self.second.lead_proved else None
        if leaves:
            leaves.replan_parts(budget.part(_PARTS))
        if leaves and leaves.coverer.applies and not self.second.lead_proved:
            self.second.anneal(budget.part(_BEFORE_SECOND_TREE if self.pool.best else 0))
            leaves.branch(budget.part(_SECOND_TREE))
            leaves.branch(budget.part(self.pool.best is None))
        self.second.anneal(budget.part(_BEFORE_TRADE_OFFS))
        self.second.trade_offs(budget.part(_TRADE_OFFS, 0.3 + 0.02 * len(self.problem.items)))
        self.second.anneal(budget)
