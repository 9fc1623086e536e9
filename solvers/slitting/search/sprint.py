"""Ends most small jobs in milliseconds where the whole goal is in effect the number of sets."""

import numpy as np

from solvers.common.budget import Budget
from solvers.common.pool import Pool
from solvers.slitting.core.dealing import deal
from solvers.slitting.core.problem import Problem
from solvers.slitting.exact import fewest_sets
from solvers.slitting.knives import arranged
from solvers.slitting.search.improvement import Improver

# With more, a dense simplex method is no quicker than the general search.
_MOST_ITEMS = 60
# The seconds of annealing for each run. Whoever minds knife settings names them in the goal.
_SECONDS_A_RUN = 0.00025
_RANKING = ({"sets": 1.0}, {"patterns": 1.0})


def applies(problem: Problem) -> bool:
    """Among equal plans, only the settings and the knives may be left to prefer."""
    job = problem.job
    return (
        len(problem.items) <= _MOST_ITEMS
        and fewest_sets.applies(problem, len(job.levels) - 1)
        and int(problem.sizes.max()) <= problem.deckle.room(problem.kinds[0].reel.width)
        and bool((problem.high == problem.low).all())
        and not (problem.has_trim_limit or job.machine.rollers)
        and not any(order.due for order in job.orders)
    )


def run(problem: Problem, pool: Pool, budget: Budget, seed: int) -> bool:
    """Whether the search is done. If not, the pool still has a bound."""
    layout = problem.grouped(fewest_sets.round_off(problem, pool, budget))
    if not layout:
        return False
    improver = Improver(problem, pool, np.random.default_rng(seed))
    layout = improver.improve(layout, _RANKING, 1, budget.part(0.5, _SECONDS_A_RUN * len(layout)))
    # Knives are then only ever added, which is the least changeover for these settings.
    layout.sort(key=lambda run: sum(count for _, count in run[0].counts))
    pool.offer(arranged(problem.job, deal(problem, layout)))
    return pool.settled
