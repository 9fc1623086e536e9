"""Fewer knife settings for the same output, by a walk through plans that miss some quantities.

Where a job leaves almost no trim, few patterns fit, and valid plans lie too far apart for the
annealing. This walk over a catalogue of patterns minimises

    settings + Σ weight[i] · (α · [lack[i] ≠ 0] + β · |lack[i]|) − heat · Σ tilt[p] · sets[p]

A step drops a run, and draws a new one among those that complete an item. An item's weight grows
while its quantity is missed, which drives the walk back to valid plans. The tilts (see `odds`)
add up to the same in all of those, and keep the walk from spending scarce rolls on the way.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.common.budget import Budget
from solvers.common.compiled import (
    Dice,
    Floats,
    Ints,
    chance,
    draw,
    inner_kernel,
    lean_kernel,
    new_dice,
)
from solvers.common.pool import Pool
from solvers.slitting.core.dealing import deal
from solvers.slitting.core.problem import Layout, Problem
from solvers.slitting.search.catalogue import Catalogue, catalogue

_FEWEST_ITEMS, _MOST_ITEMS, _MOST_MEAN_ROLLS = 15, 200, 5
_WORK_PER_STEP, _SLICE, _CATALOGUE_WORK = 1e-8, 0.01, 0.15
_ALPHA, _HEAT, _DECAY = 0.23, 0.125, 0.0007
# At first β is this over an item's mean quantity, so a missed roll counts less where runs are long.
_BETA_ROLLS, _MOST_BETA = 3.2, 0.3
# The weights' growth is steered so that this share of the steps ends on a valid plan.
_VALID_SHARE, _STEERING = 0.03, 2e-4
_LEAST_GROWTH, _FIRST_GROWTH, _MOST_GROWTH = 1e-4, 0.002, 0.05
# Below this range of growth the walk is frozen, and above it the weights are mere noise. There, β
# moves by this factor in each slice of work, to within this multiple of its first value.
_CALM, _WILD, _BETA_STEP, _BETA_RANGE = 1.5e-4, 0.003, 1.006, 2.5
# The walk's first turn and its longest, in coolings of the annealing, and its step between turns.
_FIRST_SHARE, _MOST_SHARE, _SHARE_STEP = 0.6, 5.0, 3.0
# Walk.prices.
_BETA, _GROWTH = range(2)
# Walk.tally.
_RUNS, _MISSED = range(2)


class Walk(NamedTuple):
    repeats: Ints
    runs: Ints
    lack: Ints
    weights: Floats
    # What is left of each reel, and last of the trim.
    supply: Floats
    prices: Floats
    tally: Ints
    lacking: Ints
    # For each item, the least that a new run with it can add to the cost.
    hopes: Floats
    noise: Floats
    dice: Dice


@inner_kernel
def _add(known: Catalogue, walk: Walk, pattern: int, sets: int) -> None:
    walk.repeats[pattern] += sets
    walk.supply[known.reels[pattern]] -= sets * known.uses[pattern]
    walk.supply[-1] -= sets * known.trims[pattern]
    for place in range(known.held[pattern]):
        walk.lack[known.items[pattern, place]] -= sets * known.counts[pattern, place]


@inner_kernel
def _drop(known: Catalogue, walk: Walk) -> tuple[int, int]:
    """Take out a run, most often one with a missed item. Returns its pattern and an item of it."""
    place = pattern = 0
    for _ in range(4):
        place, missed = draw(walk.dice, walk.tally[_RUNS]), False
        pattern = walk.runs[place]
        for k in range(known.held[pattern]):
            missed |= walk.lack[known.items[pattern, k]] != 0
        if missed:
            break
    walk.tally[_RUNS] -= 1
    walk.runs[place] = walk.runs[walk.tally[_RUNS]]
    _add(known, walk, pattern, -walk.repeats[pattern])
    item: int = known.items[pattern, draw(walk.dice, known.held[pattern])]
    for k in range(known.held[pattern]):
        item = item if walk.lack[item] > 0 else known.items[pattern, k]
    return pattern, item


@inner_kernel
def _best_run(known: Catalogue, walk: Walk, pattern: int, least: int) -> tuple[float, int]:
    """Among the pattern's runs that complete an item: the least rise in cost, and its sets."""
    lack, held, beta = walk.lack, known.held[pattern], walk.prices[_BETA]
    had, best, chosen = walk.repeats[pattern], np.inf, 0
    for full in range(held):
        sets = lack[known.items[pattern, full]]
        if sets > 0 and known.counts[pattern, full] > 1:
            sets //= known.counts[pattern, full]
        if sets < (1 if had else least) or sets * known.trims[pattern] > walk.supply[-1]:
            continue
        rise = (had == 0) - _HEAT * sets * known.tilts[pattern]
        for k in range(held):
            old = lack[known.items[pattern, k]]
            new = old - sets * known.counts[pattern, k]
            change = _ALPHA * ((new != 0) - (old != 0)) + beta * (abs(new) - abs(old))
            rise += walk.weights[known.items[pattern, k]] * change
        if rise < best and sets * known.uses[pattern] <= walk.supply[known.reels[pattern]]:
            best, chosen = rise, sets
    return best, chosen


@inner_kernel
def _insert(known: Catalogue, walk: Walk, item: int, count: int, dropped: int, least: int) -> int:
    """Draw a run with the item and another that lacks, or none. Returns the effort.

    The dropped pattern comes first, since few others can hope to beat it.
    """
    lack, noise, effort = walk.lack, walk.noise, 0
    at = draw(walk.dice, len(noise) - 1)
    best, chosen, chosen_sets = -noise[at + 1], -1, 0
    if dropped >= 0:
        rise, sets = _best_run(known, walk, dropped, least)
        if rise - noise[at] < best:
            best, chosen, chosen_sets = rise - noise[at], dropped, sets
    at = draw(walk.dice, len(noise))
    for other in range(count):
        pair = item * len(lack) + walk.lacking[other]
        for entry in range(known.starts[pair], known.starts[pair + 1]):
            pattern, at = known.listed[entry], (at + 1) & (len(noise) - 1)
            hope, most = (walk.repeats[pattern] == 0) - noise[at], 0
            for k in range(known.held[pattern]):
                held = known.items[pattern, k]
                hope, most = hope + walk.hopes[held], max(most, lack[held])
            effort += 1
            if hope - _HEAT * max(most * known.tilts[pattern], known.tilts[pattern]) < best:
                rise, sets = _best_run(known, walk, pattern, least)
                effort += 5
                if rise - noise[at] < best:
                    best, chosen, chosen_sets = rise - noise[at], pattern, sets
    if chosen >= 0 and walk.tally[_RUNS] < len(walk.runs):
        if not walk.repeats[chosen]:
            walk.runs[walk.tally[_RUNS]] = chosen
            walk.tally[_RUNS] += 1
        _add(known, walk, chosen, chosen_sets)
    return effort


@lean_kernel
def _walk_on(known: Catalogue, walk: Walk, below: int, least: int, steps: int) -> bool:
    """True as soon as the walk stands on a valid plan with fewer than `below` runs."""
    lack, weights = walk.lack, walk.weights
    while steps > 0:
        dropped = item = -1
        if walk.tally[_RUNS] and (not walk.tally[_MISSED] or chance(walk.dice) < 0.7):
            dropped, item = _drop(known, walk)
        count, beta = 0, walk.prices[_BETA]
        for other in range(len(lack)):
            gain = _ALPHA + beta * lack[other] if lack[other] > 0 else -beta
            walk.hopes[other] = weights[other] * (_ALPHA * (lack[other] == 0) - gain)
        for other in range(len(lack)):
            walk.lacking[count] = other
            count += lack[other] > 0
        if count:
            item = item if item >= 0 else walk.lacking[draw(walk.dice, count)]
            steps -= _insert(known, walk, item, count, dropped, least)
        missed, growth = 0, walk.prices[_GROWTH]
        for other in range(len(lack)):
            off = lack[other] != 0
            missed += off
            weights[other] += growth * off - _DECAY * (weights[other] - 1.0)
        walk.tally[_MISSED] = missed
        growth *= 1 + _STEERING * (_VALID_SHARE - (missed == 0))
        walk.prices[_GROWTH] = min(_MOST_GROWTH, max(_LEAST_GROWTH, growth))
        steps -= 20 + len(lack) // 4
        if not missed and walk.tally[_RUNS] < below:
            return True
    return False


def _applies(problem: Problem, layout: Layout) -> bool:
    """Patterns must be short enough to list, and no rule may depend on their order."""
    rolls = sum(count for cut, _ in layout for _, count in cut.counts)
    few = _FEWEST_ITEMS <= len(problem.items) <= _MOST_ITEMS and rolls <= _MOST_MEAN_ROLLS * len(
        layout
    )
    return few and len(layout) > 3 and problem.machine.max_open_stacks is None


class Weighting:
    """Keeps the layout's output, and at most its trim."""

    def __init__(
        self, problem: Problem, pool: Pool, layout: Layout, rng: np.random.Generator
    ) -> None:
        self.problem, self.pool, layout = problem, pool, problem.grouped(layout)
        self.known = known = catalogue(problem, layout, rng)
        self.made = problem.made(layout)
        slack = max(0.0, float(known.trims[: len(layout)] @ [repeat for _, repeat in layout]))
        supply = [math.inf if left is None else float(left) for left in problem.supply]
        beta = min(_MOST_BETA, _BETA_ROLLS * np.count_nonzero(self.made) / self.made.sum())
        self._betas = beta / _BETA_RANGE, beta * _BETA_RANGE
        self.walk = Walk(
            np.zeros(len(known.held), np.int64),
            np.zeros(4 * len(layout) + 2 * len(self.made), np.int64),
            self.made.copy(),
            np.ones(len(self.made)),
            np.array([*supply, slack]) * (1 + 1e-9) + 1e-6,
            np.array([beta, _FIRST_GROWTH]),
            np.zeros(2, np.int64),
            np.zeros(len(self.made), np.int64),
            np.zeros(len(self.made)),
            rng.gumbel(scale=_HEAT, size=1 << 12),
            new_dice(rng),
        )
        self.fewest = len(self.walk.runs)

    def _steer(self) -> None:
        beta, growth = self.walk.prices.tolist()
        beta *= _BETA_STEP ** ((growth > _WILD) - (growth < _CALM))
        self.walk.prices[_BETA] = np.clip(beta, *self._betas)

    def run(self, budget: Budget) -> None:
        walk, least = self.walk, self.problem.machine.min_repeat
        while not budget.over and not self.pool.settled:
            work = min(_SLICE, budget.left)
            budget.spend(work)
            self._steer()
            if _walk_on(self.known, walk, self.fewest, least, int(work / _WORK_PER_STEP)):
                runs = walk.runs[: walk.tally[_RUNS]].tolist()
                self.fewest = len(runs)
                layout = [(self.known.cut(run), int(walk.repeats[run])) for run in runs]
                self.pool.offer(deal(self.problem, self.problem.grouped(layout)))


class Turns:
    """Gives the walk more time while it keeps up with the best plan, and less while it lags."""

    def __init__(self, problem: Problem, pool: Pool, rng: np.random.Generator) -> None:
        self.problem, self.pool, self.rng = problem, pool, rng
        self.walk: Weighting | None = None
        self.share = _FIRST_SHARE

    def take_turn(self, budget: Budget, usual: float) -> None:
        problem, best = self.problem, self.pool.best
        listing = _CATALOGUE_WORK * len(problem.items) / 50
        layout = problem.layout(best.plan) if best else []
        if not (best and _applies(problem, layout)) or budget.left < 4 * listing:
            return
        if self.walk is None or (self.walk.made != problem.made(layout)).any():
            if self.share * usual < listing:
                return
            self.walk = Weighting(problem, self.pool, layout, self.rng)
            budget.spend(listing)
        self.walk.run(budget.part(most=self.share * usual))
        if self.walk.fewest < best.patterns:
            self.share = _MOST_SHARE
            self.walk.run(budget.part(most=self.share * usual))
        elif self.walk.fewest == best.patterns:
            self.share = min(_MOST_SHARE, _SHARE_STEP * self.share)
        else:
            self.share /= _SHARE_STEP
