"""The quick way to the fewest sets, against brute force and the general column generation."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import check_plan, solve
from solvers.common.budget import Budget
from solvers.common.master import Master
from solvers.common.numbers import round_up
from solvers.common.pool import Pool
from solvers.slitting.core.formulation import SlittingModel
from solvers.slitting.core.problem import Problem
from solvers.slitting.exact.dense import Filling, fill
from solvers.slitting.exact.node import Web
from solvers.slitting.search import sprint
from tests.solvers.brute_force import best_values
from tests.solvers.jobs import job, one_reel_jobs, slitting

SETS = [{"sets": 1}]


def sprinted(of):
    problem, pool = Problem(of), Pool(of, check_plan, "")
    assert sprint.applies(problem)
    return sprint.run(problem, pool, Budget.of(1, counted=True), 0), pool


@given(
    st.lists(st.tuples(st.integers(1, 20), st.integers(-2, 9), st.integers(0, 3)), max_size=5),
    st.integers(1, 6),
    st.sampled_from([1, 3, 10_000]),
)
def test_no_pattern_is_worth_more_than_the_knapsack_says(items, knives, steps):
    sizes, values, most = np.array([(7, 1, 1), *items]).T.copy()
    filling = Filling.of(len(sizes))
    ceiling = fill(Web(sizes, 30, 0, 0, knives), values.astype(float), most, filling, steps)
    every = product(*(range(n + 1) for n in most))
    worth = {each: values @ each for each in every if sizes @ each <= 30 and sum(each) <= knives}
    assert worth[tuple(filling.best)] <= max(worth.values()) <= ceiling + 1e-9
    assert steps < 10_000 or worth[tuple(filling.best)] == ceiling


@given(
    one_reel_jobs(
        [SETS, [{"material": 2}, {"trim": 3, "sets": 1}]], ("min_repeat", "max_widths", "max_trim")
    )
)
def test_its_bounds_hold_and_its_plans_are_the_best(of):
    of = of.with_(orders=tuple(o.with_(min=None, max=None) for o in of.orders), fillers=())
    (done, pool), best = sprinted(of), best_values(of)
    assert all(bound <= value for bound, value in zip(pool.bounds, best, strict=True))
    assert (pool.best and pool.best.values) == (best if done else None)


@pytest.mark.parametrize("seed", range(6))
def test_it_meets_the_linear_bound_with_the_least_changeover(seed):
    rng = random.Random(seed)
    orders = [(width, rng.randint(1, 90)) for width in rng.sample(range(30, 750), 25)]
    of = slitting(1000, *orders, goal=SETS, machine={"max_rolls": 3 + seed, "kerf": seed})
    master = Master(SlittingModel(Problem(of)))
    master.aim({"sets": 1.0})
    done, pool = sprinted(of)
    assert done
    assert pool.best.values[0] == round_up(master.relax(Budget.of(9, counted=True)).bound, 1)
    knives = max(len(run.rolls) for run in pool.best.plan.runs)
    assert pool.best.check.figures["changeover"] == knives * of.machine.change_costs.add_knife


def test_the_general_search_takes_over_above_the_linear_bound():
    of = slitting(30, (15, 3), (10, 5), (6, 9), goal=SETS)
    assert not sprinted(of)[0]
    result = solve(of, work=1)
    assert (result.plans[0].figures["sets"], result.proved) == (6, 1)


def test_too_little_stock_is_still_named():
    reels, orders = [{"width": 10, "count": 2}], [{"width": 6, "quantity": 3}]
    assert solve(job("slitting", reels, orders, goal=SETS), work=1).status == "infeasible"
