"""The odds of patterns, and the catalogue that they choose."""

import random
from itertools import combinations_with_replacement

import numpy as np
import pytest

from solvers.slitting.core.problem import Cut, Problem
from solvers.slitting.search.catalogue import catalogue
from solvers.slitting.search.odds import Mix
from tests.solvers.jobs import slitting

pytestmark = pytest.mark.filterwarnings("error")


def fitted(patterns, wanted, least=1):
    amounts = np.array(patterns, float).reshape(-1, len(wanted))
    rows = np.tile(np.arange(len(wanted)), (len(amounts), 1))
    return Mix(rows, amounts, np.array(wanted, float), least, 3, np.zeros(len(wanted))).fitted()


@pytest.mark.parametrize("least", [1, 3])
@pytest.mark.parametrize("scale", [1, 10**7])
def test_the_expected_rolls_are_those_wanted(least, scale):
    patterns = np.random.default_rng(0).integers(0, 3, (40, 4)) + np.eye(4)[np.arange(40) % 4]
    wanted = scale * np.array([30, 12, 21, 40])
    assert fitted(patterns, wanted, least).means @ patterns == pytest.approx(wanted, rel=0.15)


def test_the_moments_are_those_of_the_stated_odds():
    odds = fitted([(1, 0), (2, 1), (0, 1), (1, 2)], (20, 9), least=2)
    for pattern, most in enumerate((20, 9, 9, 4)):
        sets = np.arange(2, most + 1)
        chances = np.exp(odds.tilts[pattern] * sets)
        chances *= odds.chances[pattern] / chances.sum()
        assert odds.means[pattern] == pytest.approx(chances @ sets)
        assert odds.variances[pattern] == pytest.approx(chances @ sets**2 - (chances @ sets) ** 2)


def test_narrow_rolls_that_wide_ones_need_are_unlikely_by_themselves():
    with_wide, other_wide, alone = fitted([(1, 0, 1), (0, 1, 1), (0, 0, 4)], (9, 9, 18)).chances
    assert alone < 0.2 < 0.8 < min(with_wide, other_wide)


def test_no_patterns_have_no_odds():
    assert not len(fitted([], (3, 4)).chances)


def test_the_catalogue_has_nearly_all_patterns_without_trim_once_and_no_others():
    rng, widths = random.Random(1), range(20, 45)
    every = (each for n in (3, 4, 5) for each in combinations_with_replacement(widths, n))
    full = [each for each in every if sum(each) == 110]
    runs = rng.sample(full, 40)
    made = {width: 4 * sum(run.count(width) for run in runs) for width in widths}
    problem = Problem(slitting(110, *made.items()))
    item = {each.width: index for index, each in enumerate(problem.items)}

    def cut(rolls):
        return Cut(0, tuple(sorted({item[w]: rolls.count(w) for w in rolls}.items())))

    known = catalogue(problem, [(cut(run), 4) for run in runs], np.random.default_rng(0))
    listed = [known.cut(pattern) for pattern in range(len(known.held))]
    assert set(listed) <= set(map(cut, full))
    assert len(set(listed)) == len(listed) > 0.9 * len(full)
