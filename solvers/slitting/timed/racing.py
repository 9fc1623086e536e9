"""A compiled walk through runs that fit their reels, but may miss the rolls that are due.

    minimise  trim + settings + Σ weight[j] · (α · [lack[j] > 0] + lack[j])

Each j asks for some rolls of an item by some minute, or forbids more than its maximum. A move
refills one or two runs, or shifts sets between runs. A weight grows while its rolls lack.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import (
    Dice,
    Floats,
    Ints,
    chance,
    draw,
    inner_kernel,
    lean_kernel,
    record,
)

# By the minute numbered `mark`, there must be at least so many `rolls` if `sign` is 1, and at most
# if it is -1. The walk is `lack` away from that. Its `weight` goes back to `base`.
NEED = record("mark sign rolls lack", "weight base")
# A kind of set: its `room`, the `minutes` that it takes, and the price of its `trim` by size.
FRAME = record("room", "minutes trim")
# A run is a row: its repeat, which is 0 for a spare row, its kind, the size that is free, how many
# rolls it has, and then their items.
REPEAT, KIND, FREE, HELD, ROLLS = range(5)
# Race.least: the lacking rolls of the best runs, and their cost.
LACK, COST = range(2)

# α, in rolls, and the price of a setting, in wasted sets. Later due times need its minutes too.
_ALPHA, _SETTING = 0.5, 0.6
# After each call, a missed weight grows by this share of its base, and all give back a share.
_GROWTH, _DECAY = 0.2, 0.002
# The share of moves that refill. Of the others, up to these shares move a run, add a set, take one
# away, and shift sets to another run. The rest split a run.
_REFILL, _MOVE, _ADD, _DROP, _SHIFT = 0.6, 0.25, 0.35, 0.45, 0.8
# The noise on a roll's gain, in temperatures.
_NOISE = 3.0


class Race(NamedTuple):
    # By item, the widest first: its size, and its first need.
    sizes: Ints
    first: Ints
    needs: NDArray[Any]
    marks: Floats
    frames: NDArray[Any]
    # By kind and item.
    suits: NDArray[np.bool_]
    runs: Ints
    saved: Ints
    best: Ints
    least: Floats
    # By run and mark, the sets that are done.
    done: Ints
    # By item: the change in cost for one more roll, and the least of that from the item on.
    gains: Floats
    dice: Dice
    max_rolls: int
    setting: float


@inner_kernel
def _missed(need: Any, lack: int) -> float:
    return float(need.weight * (_ALPHA + lack)) if lack > 0 else 0.0


@inner_kernel
def _change(race: Race, row: int, item: int, rolls: int, book: bool) -> float:
    """What one roll more or fewer in the run does to the cost."""
    runs = race.runs
    rise: float = -rolls * race.frames[runs[row, KIND]].trim * race.sizes[item] * runs[row, REPEAT]
    for index in range(race.first[item], race.first[item + 1]):
        need = race.needs[index]
        lack = need.lack - rolls * need.sign * race.done[row, need.mark]
        rise += _missed(need, lack) - _missed(need, need.lack)
        if book:
            need.lack = lack
    return rise


@inner_kernel
def _add(race: Race, row: int, item: int) -> float:
    race.runs[row, ROLLS + race.runs[row, HELD]] = item
    race.runs[row, HELD] += 1
    race.runs[row, FREE] -= race.sizes[item]
    return _change(race, row, item, 1, book=True)


@inner_kernel
def _take(race: Race, row: int, rolls: int) -> float:
    """Take out up to so many rolls, at random."""
    runs, rise = race.runs, 0.0
    for _ in range(min(rolls, runs[row, HELD])):
        place = ROLLS + draw(race.dice, runs[row, HELD])
        runs[row, HELD] -= 1
        item, runs[row, place] = runs[row, place], runs[row, ROLLS + runs[row, HELD]]
        runs[row, FREE] += race.sizes[item]
        rise += _change(race, row, item, -1, book=True)
    return rise


@inner_kernel
def _fill(race: Race, row: int, heat: float) -> float:
    """Add the first roll of the best pair for as long as that pays. A wide gap takes the roll that
    gains most for its size."""
    runs, sizes, gains, rise = race.runs, race.sizes, race.gains, 0.0
    while runs[row, HELD] < race.max_rolls:
        free, widest = runs[row, FREE], len(sizes)
        while widest > 0 and sizes[widest - 1] <= free:
            widest -= 1
            gain = np.inf
            if race.suits[runs[row, KIND], widest]:
                gain = _change(race, row, widest, 1, book=False)
            gains[0, widest] = gain + heat * _NOISE * (chance(race.dice) - 0.5)
            gains[1, widest] = min(gains[0, widest], gains[1, widest + 1])
        least, chosen, other = 0.0, -1, len(sizes)
        for item in range(widest, len(sizes)):
            while other > widest and sizes[other - 1] <= free - sizes[item]:
                other -= 1
            gain = gains[0, item] + gains[1, max(other, item)]
            if free - sizes[item] > 1.6 * sizes[0]:
                gain = gains[0, item] / sizes[item]
            if gain < least:
                least, chosen = gain, item
        if chosen < 0:
            break
        rise += _add(race, row, chosen)
    return rise


@inner_kernel
def _measure(race: Race) -> float:
    runs, needs, now, cost = race.runs, race.needs, 0.0, 0.0
    for index in range(len(needs)):
        needs[index].lack = needs[index].sign * needs[index].rolls
    for row in range(len(runs)):
        repeat, frame = runs[row, REPEAT], race.frames[runs[row, KIND]]
        if not repeat:
            continue
        now += race.setting
        for mark in range(len(race.marks)):
            sets = (race.marks[mark] - now) / frame.minutes + 1e-9
            race.done[row, mark] = int(max(0.0, min(repeat, sets)))
        now += repeat * frame.minutes
        cost += _SETTING + frame.trim * repeat * runs[row, FREE]
        for place in range(ROLLS, ROLLS + runs[row, HELD]):
            for index in range(race.first[runs[row, place]], race.first[runs[row, place] + 1]):
                needs[index].lack -= needs[index].sign * race.done[row, needs[index].mark]
    for index in range(len(needs)):
        cost += _missed(needs[index], needs[index].lack)
    return cost


@inner_kernel
def _copy_row(source: Ints, row: int, target: Ints, place: int) -> None:
    for column in range(ROLLS + source[row, HELD]):
        target[place, column] = source[row, column]


@inner_kernel
def _copy(source: Ints, target: Ints) -> None:
    for row in range(len(source)):
        _copy_row(source, row, target, row)


@inner_kernel
def _some_run(race: Race) -> int:
    """A spare row only if there is hardly any other."""
    for _ in range(50):
        row = draw(race.dice, len(race.runs))
        if race.runs[row, REPEAT]:
            break
    return row


@inner_kernel
def _refill(race: Race, row: int, other: int, heat: float, allowance: float) -> float:
    """One run, or two of which the first starts with a roll of the second. Returns the rise."""
    runs, saved, dice = race.runs, race.saved, race.dice
    rise, item = _take(race, row, 1 + draw(dice, 3)), draw(dice, len(race.sizes))
    if other != row and saved[other, HELD]:
        rise += _take(race, other, 1 + draw(dice, 2))
        item = saved[other, ROLLS + draw(dice, saved[other, HELD])]
    if race.sizes[item] <= runs[row, FREE] and race.suits[runs[row, KIND], item]:
        rise += _add(race, row, item)
    rise += _fill(race, row, heat)
    if other != row:
        rise += _fill(race, other, heat)
    for each in (row, other):
        if rise <= allowance:
            _copy_row(runs, each, saved, each)
            continue
        _take(race, each, runs[each, HELD])
        for place in range(ROLLS, ROLLS + saved[each, HELD]):
            _add(race, each, saved[each, place])
    return rise if rise <= allowance else 0.0


@inner_kernel
def _shift(race: Race, row: int, other: int) -> int:
    """Change the repeats or the order of runs. Returns a run that is worth refilling."""
    runs, dice, how = race.runs, race.dice, chance(race.dice)
    sets = 1 if chance(dice) < 0.6 else 1 + draw(dice, runs[row, REPEAT])
    place = draw(dice, len(runs))
    if how < _MOVE:
        step = 1 if place > row else -1
        for at in range(row, place, step):
            _copy_row(race.saved, at + step, runs, at)
        _copy_row(race.saved, row, runs, place)
    elif how < _DROP:
        runs[row, REPEAT] += 1 if how < _ADD else -1
    elif how < _SHIFT:
        runs[row, REPEAT] -= sets
        runs[other, REPEAT] += sets
        return row if chance(dice) < 0.5 else other
    elif not runs[place, REPEAT]:
        _copy_row(runs, row, runs, place)
        runs[row, REPEAT] -= sets
        runs[place, REPEAT] = sets
        return place
    return -1


@lean_kernel
def race_on(race: Race, heat: float, moves: int) -> None:
    runs, needs, dice, cost = race.runs, race.needs, race.dice, _measure(race)
    _copy(runs, race.saved)
    for _ in range(moves):
        row, other, allowance = _some_run(race), _some_run(race), -heat * math.log(chance(dice))
        if not (runs[row, REPEAT] and runs[other, REPEAT]):
            continue
        if chance(dice) < _REFILL:
            cost += _refill(race, row, other if chance(dice) < 0.5 else row, heat, allowance)
        else:
            row = _shift(race, row, other)
            new = _measure(race)
            if row >= 0 and runs[row, REPEAT] and new > cost + allowance:
                new += _take(race, row, 1 + draw(dice, 4)) + _fill(race, row, heat)
            if new > cost + allowance:
                _copy(race.saved, runs)
                _measure(race)
                continue
            cost = new
            _copy(runs, race.saved)
        lack = 0.0
        for index in range(len(needs)):
            if needs[index].lack > 0:
                lack += needs[index].lack if needs[index].sign > 0 else np.inf
        if lack < race.least[LACK] or (lack == race.least[LACK] and cost < race.least[COST]):
            race.least[LACK], race.least[COST] = lack, cost
            _copy(runs, race.best)
    for index in range(len(needs)):
        need = needs[index]
        need.weight += _GROWTH * need.base * (need.lack > 0) - _DECAY * (need.weight - need.base)
