"""Simulated annealing that replaces a few runs by others with the same output.

A move takes out k runs and guesses the repeats of k − 1, k or k + 1 new ones; `fit` finds their
patterns. Moves with as many runs walk along plateaus. They lean towards unequal repeats, because a
run that has shrunk to a few sets is the easiest to do without.

The same walk mends a plan that is not valid yet: missing rolls, runs below the least repeat and too
many open stacks are then figures, which it drives to zero.

Where the clock matters, the new runs get their places before their patterns, so that `fit` knows
how late each way to spread an item would be.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.common.compiled import Dice, Floats, Ints, chance, draw, inner_kernel, lean_kernel
from solvers.slitting.search.bench import Bench, write_run
from solvers.slitting.search.fitting import choose_ways, list_ways
from solvers.slitting.search.packed import (
    CHANGEOVER,
    EXCESS,
    HELD,
    LACK,
    MATERIAL,
    MINUTES,
    PAIRS,
    PATTERNS,
    PRESSURE,
    RARE,
    REPEAT,
    RUN_KIND,
    SETS,
    TRIM,
    Shop,
    State,
    book_item,
    book_run,
    item_cost,
)
from solvers.slitting.search.proposals import among, gather, pick_runs, propose
from solvers.slitting.search.sequence_figures import Line, measure_sequence
from solvers.slitting.search.time_figures import charge_ways, late_run, measure_times, time_slots

# More runs in a move find rarer combinations, and fail more often.
MOST_RUNS_IN_A_MOVE = 5
# Gathering runs is dear, so each gathering gets several guesses, and each guess a short search.
_GUESSES, _FIT_STEPS = 8, 400
# The shares of guesses with one run fewer, and with one more. The rest have as many.
_MERGE, _SPLIT = 0.45, 0.1
# The share of the moves that may change the number of sets in which a run is refitted alone.
_ALONE = 0.1
# How much dearer patterns may be, in half the moves, where a better sequence can pay for them.
_LEEWAY = 2.0
# Of the local moves: the shares that split one run, and
# that start at a late one; the chance that a further run is a neighbour; and the steps of a fit.
_ONE_RUN, _AT_LATE_RUN, _NEARBY, _LOCAL_FIT_STEPS = 0.1, 0.5, 0.85, 200
# The chances that a new run stands elsewhere than the old ones, and that a reordering is a swap.
_ELSEWHERE, _SWAP = 0.15, 0.3


class Aim(NamedTuple):
    # Weights by level and figure. Levels before `focus` may not get worse.
    levels: Floats
    tolerances: Floats
    focus: int
    # One sum that stands for all levels while patterns are fitted.
    steering: Floats
    # The weight of Σ log(repeat).
    unevenness: float
    # The chance that a move changes the number of sets.
    loose: float
    # The chance that a move only changes the cutting order; 0 if the order does not matter.
    reordering: float
    # Whether the walk only looks for a valid plan. It may then pass through too short runs.
    mending: bool
    # Whether the level in focus only guides the walk, and has no say in which state is the best.
    guided: bool = False
    # The share of the moves that are small and among neighbours, as suits a clock.
    local: float = 0.0


class Walk(NamedTuple):
    now: State
    best: State
    spare: State
    picked: Ints
    dice: Dice


@inner_kernel
def _copy_row(source: Ints, row: int, target: Ints, place: int) -> None:
    for column in range(PAIRS + 2 * source[row, HELD]):
        target[place, column] = source[row, column]


@inner_kernel
def _copy(source: State, target: State) -> None:
    for row in range(source.length[0]):
        _copy_row(source.runs, row, target.runs, row)
    target.length[0] = source.length[0]
    for item in range(len(source.made)):
        target.made[item] = source.made[item]
    for reel in range(len(source.supply)):
        target.supply[reel] = source.supply[reel]
    for figure in range(len(source.figures)):
        target.figures[figure] = source.figures[figure]


@inner_kernel
def _move_row(runs: Ints, row: int, place: int) -> None:
    spare, step = len(runs) - 1, 1 if place > row else -1
    _copy_row(runs, row, runs, spare)
    for at in range(row, place, step):
        _copy_row(runs, at + step, runs, at)
    _copy_row(runs, spare, runs, place)


@inner_kernel
def _rise(aim: Aim, level: int, new: Floats, old: Floats) -> float:
    rise = 0.0
    for figure in range(len(new)):
        rise += aim.levels[level, figure] * (new[figure] - old[figure])
    return 0.0 if abs(rise) <= aim.tolerances[level] else rise


@inner_kernel
def _first_rise(aim: Aim, levels: int, new: Floats, old: Floats) -> float:
    for level in range(levels):
        rise = _rise(aim, level, new, old)
        if rise != 0 and not (aim.guided and level == aim.focus):
            return rise
    return 0.0


@inner_kernel
def _accepts(aim: Aim, new: Floats, old: Floats, allowance: float) -> bool:
    hard = _first_rise(aim, aim.focus, new, old)
    return hard < 0 or (hard == 0 and _rise(aim, aim.focus, new, old) <= allowance)


@inner_kernel
def _book(shop: Shop, state: State, runs: Ints, row: int, sign: int) -> None:
    """Add a run's rolls, reels and figures to the state, or take them off."""
    book_run(shop, state.figures, runs, row, float(sign))
    kind, sets = runs[row, RUN_KIND], sign * runs[row, REPEAT]
    state.supply[shop.kinds[kind].stock] -= sets * shop.kinds[kind].use
    for pair in range(PAIRS, PAIRS + 2 * runs[row, HELD], 2):
        item = runs[row, pair]
        book_item(shop, state.figures, item, state.made[item], -1.0)
        state.made[item] += sets * runs[row, pair + 1]
        book_item(shop, state.figures, item, state.made[item], 1.0)


@inner_kernel
def _in_stock(shop: Shop, walk: Walk, bench: Bench, k: int, m: int) -> bool:
    runs = walk.now.runs
    for slot in range(m):
        reel = shop.kinds[bench.slots[slot].kind].stock
        left = walk.now.supply[reel]
        for place in range(k + m if left < np.inf else 0):
            old = place < k
            kind = runs[walk.picked[place], RUN_KIND] if old else bench.slots[place - k].kind
            sets = runs[walk.picked[place], REPEAT] if old else -bench.slots[place - k].repeat
            left += sets * shop.kinds[kind].use if shop.kinds[kind].stock == reel else 0.0
        if left < -1e-7:
            return False
    return True


@inner_kernel
def _splice_in(walk: Walk, bench: Bench, k: int, m: int) -> None:
    """Move the new runs from behind the old ones to the rows that their slots name."""
    now, old, count, length = walk.now, walk.spare, walk.now.length[0], 0
    for row in range(count, count + m):
        _copy_row(now.runs, row, old.runs, row)
    for row in range(count):
        for slot in range(m):
            if bench.slots[slot].row == row:
                _copy_row(old.runs, count + slot, now.runs, length)
                length += 1
        if not among(walk.picked, k, row):
            _copy_row(old.runs, row, now.runs, length)
            length += 1
    now.length[0] = length


@inner_kernel
def _replace(
    shop: Shop,
    line: Line,
    aim: Aim,
    walk: Walk,
    bench: Bench,
    sizes: tuple[int, int, int],
    allowance: float,
) -> bool:
    """Put the bench's answer in place of the picked runs, if the levels accept it."""
    k, m, n = sizes
    now, spare, picked = walk.now, walk.spare, walk.picked
    count = now.length[0]
    if aim.reordering:
        _copy(now, spare)
    for figure in range(len(now.figures)):
        spare.figures[figure] = now.figures[figure]
    for place in range(k):
        _book(shop, now, now.runs, picked[place], -1)
    for slot in range(m):
        write_run(bench, n, slot, now.runs, count + slot)
        _book(shop, now, now.runs, count + slot, 1)
    if not aim.reordering and not _accepts(aim, now.figures, spare.figures, allowance):
        for slot in range(m):
            _book(shop, now, now.runs, count + slot, -1)
        for place in range(k):
            _book(shop, now, now.runs, picked[place], 1)
        return False
    if len(line.timetable.paces):
        _splice_in(walk, bench, k, m)
        return _keep_sequence(shop, line, aim, walk, bench, allowance)
    for place in range(k):
        other = place + draw(walk.dice, k - place)
        picked[place], picked[other] = picked[other], picked[place]
        if place < m:
            _copy_row(now.runs, count + place, now.runs, picked[place])
        else:
            now.runs[picked[place], REPEAT] = 0
    if m > k:
        _copy_row(now.runs, count + k, now.runs, count)
        _move_row(now.runs, count, picked[0])
    elif m < k:
        kept = 0
        for row in range(count):
            if now.runs[row, REPEAT]:
                _copy_row(now.runs, row, now.runs, kept)
                kept += 1
    now.length[0] = count + m - k
    return not aim.reordering or _keep_sequence(shop, line, aim, walk, bench, allowance)


@inner_kernel
def _measure_order(shop: Shop, line: Line, state: State) -> None:
    if line.followed:
        measure_sequence(shop, line, state)
    if len(line.timetable.paces):
        measure_times(shop, line.timetable, state)


@inner_kernel
def _keep_sequence(
    shop: Shop, line: Line, aim: Aim, walk: Walk, bench: Bench, allowance: float
) -> bool:
    _measure_order(shop, line, walk.now)
    bench.notes[0].steps += 12 * walk.now.length[0] + len(shop.items) // 2
    if _accepts(aim, walk.now.figures, walk.spare.figures, allowance):
        return True
    _copy(walk.spare, walk.now)
    return False


@inner_kernel
def _fits(
    shop: Shop,
    line: Line,
    aim: Aim,
    walk: Walk,
    bench: Bench,
    sizes: tuple[int, int, int],
    limit: float,
    least: float,
    steps: int,
) -> bool:
    """Whether the slots have patterns within the limit, of which their sets take `least`."""
    k, m, n = sizes
    now, dice = walk.now, walk.dice
    if not list_ways(shop, bench, aim.steering, dice, n, m):
        return False
    if len(line.timetable.paces):
        if chance(dice) < _ELSEWHERE * (1 + (m > k)):
            slot, count = bench.slots[draw(dice, m)], now.length[0]
            far = int((2 * chance(dice) - 1) * chance(dice) * count)
            slot.row = min(count - 1, max(0, slot.row + far))
        price = aim.levels[aim.focus, PRESSURE]
        limit -= price * time_slots(shop, line.timetable, now, bench, walk.picked, sizes)
        if not charge_ways(shop, line.timetable, bench, n, m, price, limit - least):
            return False
    return bool(choose_ways(shop, bench, aim.steering, dice, n, m, limit, steps) < np.inf)


@inner_kernel
def _reorder(line: Line, walk: Walk) -> None:
    now, dice, timed = walk.now, walk.dice, len(line.timetable.paces) > 0
    row, place = draw(dice, now.length[0]), draw(dice, now.length[0])
    if timed:
        place = row + int((place - row) * chance(dice))
    _move_row(now.runs, row, place)
    if timed and row != place and chance(dice) < _SWAP:
        _move_row(now.runs, place + (1 if place < row else -1), row)


@inner_kernel
def _regroup(shop: Shop, line: Line, aim: Aim, walk: Walk, bench: Bench, heat: float) -> bool:
    now, dice, weights = walk.now, walk.dice, aim.steering
    local, first = aim.local > 0 and chance(dice) < aim.local, -1
    alone = chance(dice) < (_ONE_RUN if local else _ALONE * aim.loose)
    wanted = min(1 if alone else 2 + draw(dice, MOST_RUNS_IN_A_MOVE - 1 - local), now.length[0])
    if local and now.figures[PRESSURE] and chance(dice) < _AT_LATE_RUN:
        first = late_run(shop, line.timetable, now, chance(dice))
    k = pick_runs(shop, now, dice, walk.picked, wanted, first, _NEARBY * local)
    n = gather(shop, now, bench, dice, walk.picked, k)
    bench.notes[0].steps += 3 * n + 8 * k + now.length[0] // 2
    figures, old_spread = walk.spare.figures, 0.0
    for figure in (MATERIAL, SETS, TRIM, RARE):
        figures[figure] = 0.0
    for place in range(k):
        book_run(shop, figures, now.runs, walk.picked[place], 1.0)
        old_spread += math.log(now.runs[walk.picked[place], REPEAT])
    old = 0.0
    for figure in (MATERIAL, SETS, TRIM, RARE):
        old += weights[figure] * figures[figure]
    for piece in range(n):
        old += item_cost(
            shop, weights, bench.pieces[piece].item, now.made[bench.pieces[piece].item]
        )
    leeway = 0.0
    for figure in range(CHANGEOVER, MINUTES):
        leeway = max(
            leeway, _LEEWAY if aim.levels[aim.focus, figure] and chance(dice) < 0.5 else 0.0
        )
    steps = _LOCAL_FIT_STEPS if local else _FIT_STEPS
    for _ in range(_GUESSES):
        how = chance(dice)
        m = k - 1 if how < _MERGE and k > 1 else k + 1 if how > 1 - _SPLIT else k
        m += local and m == k == 1 and how < _MERGE
        bench.notes[0].steps += 4 * m + n // 2
        if now.length[0] + m + 2 > len(now.runs) or not propose(
            shop,
            now,
            bench,
            dice,
            walk.picked,
            (k, m, n),
            aim.loose,
            1 if aim.mending else shop.min_repeat,
        ):
            continue
        spread, least, rare = 1.0, 0.0, 0
        for slot in range(m):
            sets = bench.slots[slot].repeat
            spread *= sets
            rare += sets < shop.min_repeat
            cost = shop.kinds[bench.slots[slot].kind].cost
            least += sets * (weights[SETS] + weights[MATERIAL] * cost)
        allowance = -heat * math.log(chance(dice)) - aim.unevenness * (
            math.log(spread) - old_spread
        )
        limit = old + allowance + leeway - weights[PATTERNS] * (m - k) - weights[RARE] * rare
        limit += aim.levels[aim.focus, PRESSURE] * now.figures[PRESSURE]
        if least > limit + 1e-9 * abs(old) or not _in_stock(shop, walk, bench, k, m):
            continue
        if _fits(shop, line, aim, walk, bench, (k, m, n), limit, least, steps):
            return _replace(shop, line, aim, walk, bench, (k, m, n), allowance)
    return False


@inner_kernel
def measure_state(shop: Shop, line: Line, aim: Aim, state: State) -> None:
    for figure in range(len(state.figures)):
        state.figures[figure] = 0.0
    for row in range(state.length[0]):
        book_run(shop, state.figures, state.runs, row, 1.0)
    for item in range(len(state.made)):
        book_item(shop, state.figures, item, state.made[item], 1.0)
    if aim.reordering:
        _measure_order(shop, line, state)


@lean_kernel
def anneal(
    shop: Shop, line: Line, aim: Aim, walk: Walk, bench: Bench, heat: float, steps: int
) -> bool:
    """Walk on at one temperature. True if `walk.best` improved."""
    now, improved = walk.now, False
    # Measuring afresh keeps rounding errors from adding up.
    measure_state(shop, line, aim, now)
    measure_state(shop, line, aim, walk.best)
    bench.notes[0].steps = 0
    while bench.notes[0].steps < steps:
        if chance(walk.dice) < aim.reordering:
            _copy(now, walk.spare)
            _reorder(line, walk)
            moved = _keep_sequence(
                shop, line, aim, walk, bench, -heat * math.log(chance(walk.dice))
            )
        else:
            moved = _regroup(shop, line, aim, walk, bench, heat)
        if aim.mending and not (now.figures[LACK] or now.figures[RARE] or now.figures[EXCESS]):
            _copy(now, walk.best)
            return True
        if moved and _first_rise(aim, len(aim.levels), now.figures, walk.best.figures) < 0:
            _copy(now, walk.best)
            improved = True
    if len(line.timetable.paces):
        # So that the timetable says which orders are late now.
        measure_times(shop, line.timetable, now)
    return improved
