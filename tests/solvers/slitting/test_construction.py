import random

import numpy as np
import pytest

from solvers.common.budget import Budget
from solvers.slitting.core.bounds import least_figures
from solvers.slitting.core.construction import Builder
from solvers.slitting.core.problem import Problem
from tests.solvers.jobs import slitting


@pytest.mark.parametrize("seed", range(3))
def test_narrow_rolls_are_not_left_until_the_knives_run_out(seed):
    rng = random.Random(seed)
    orders = [(width, rng.randint(20, 90)) for width in rng.sample(range(400, 2400, 5), 90)]
    problem = Problem(slitting(8000, *orders, machine={"max_rolls": 7}))
    layout = Builder(problem, Budget.of(9, counted=True), np.random.default_rng(0), 0.005).build()
    assert sum(repeat for _, repeat in layout) <= least_figures(problem)["sets"] + 2
