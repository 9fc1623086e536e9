"""The first runs of a plan: those up to a due time that leaves room for few settings.

Later orders may take any part of their rolls from them, so `racing` can treat the quantities as
penalties, and is much quicker than the annealing, which keeps them exact.
"""

import math
from collections import Counter

import numpy as np

from solvers.common.budget import Budget
from solvers.common.compiled import new_dice
from solvers.common.pool import Pool
from solvers.common.process import Search
from solvers.slitting.clock import due_minute
from solvers.slitting.core.bounds import least_figures
from solvers.slitting.core.problem import Cut, Layout, Problem
from solvers.slitting.model import Order
from solvers.slitting.rules import measure
from solvers.slitting.timed.dealing import Dealer
from solvers.slitting.timed.racing import (
    FRAME,
    HELD,
    KIND,
    LACK,
    NEED,
    REPEAT,
    ROLLS,
    Race,
    race_on,
)

# A due time is tight if it leaves time for fewer settings than this for each item that is due, and
# out of reach below the second number.
_TIGHT, _HOPELESS = 1.2, 0.15
# The rest needs this share of all the work at least, to take up odd quantities.
_LEAST_REST = 0.15
# A roll above the maximum weighs so many that lack.
_SURPLUS = 2.0
# Temperatures, in sets; and the moves between two changes of the weights, with their work.
_HOT, _COLD, _MOVES, _WORK = 0.45, 0.2, 200, 3e-4
# Once nothing lacks, the walk looks for less trim for this share of its time.
_TRIMMING = 0.3
_SPARE_RUNS, _TRIES = 4, 3


def horizons(dealer: Dealer) -> list[float]:
    """The due times that are worth an opening, the tightest first."""
    problem = dealer.problem
    if not (dealer.setting and _keeps_the_rules(problem)):
        return []
    work: dict[float, list[tuple[int, float]]] = {}
    for item, queue in enumerate(dealer.queues):
        kinds = problem.kinds_by_family.get(problem.items[item].family, [])
        each = (dealer.paces["minutes"][k] / _room(problem, k) for k in kinds)
        minutes = min(each, default=0) * problem.sizes[item]
        for order in queue:
            work.setdefault(due_minute(order), []).append((item, minutes * order.low))
    whole = sum(minutes for own in work.values() for _, minutes in own)
    busy, items, room = 0.0, set[int](), {}
    for due, own in sorted(work.items()):
        busy, items = busy + sum(minutes for _, minutes in own), items | {item for item, _ in own}
        settings = (due - busy) / dealer.setting / len(items)
        if settings < _HOPELESS:
            break
        if settings < _TIGHT and 0 < busy < (1 - _LEAST_REST) * whole:
            room[due] = settings
    return sorted(room, key=room.__getitem__)


def _keeps_the_rules(problem: Problem) -> bool:
    """The walk knows the reel's width, the knives and the families."""
    machine = problem.machine
    limits = machine.max_widths, machine.max_orders, machine.narrow, machine.max_open_stacks
    return limits == (None,) * 4 and machine.min_repeat == 1 and not problem.has_trim_limit


def _room(problem: Problem, kind: int) -> int:
    return problem.deckle.room(problem.kinds[kind].reel.width)


def opening(
    dealer: Dealer,
    head: Layout,
    start: Layout,
    horizon: float,
    trim_price: float,
    budget: Budget,
    rng: np.random.Generator,
) -> Layout:
    """Runs after the `head`, like the first of `start`, that make all that is due by the horizon,
    or most of it. A walk that fails starts anew, which does better than a longer one."""
    races: list[Race] = []
    for tries in range(_TRIES, 0, -1):
        if not (races and (budget.over or not races[-1].least[LACK])):
            races.append(_race(dealer, head, start, horizon, rng))
            races[-1].frames["trim"] *= trim_price
            _cool(races[-1], budget.part(1 / tries))
    race = min(races, key=lambda race: tuple(race.least))
    rows = race.best.tolist() if race.least[LACK] < math.inf else []
    held = ((row, Counter(row[ROLLS : ROLLS + row[HELD]])) for row in rows if row[REPEAT])
    return [(Cut(row[KIND], tuple(sorted(own.items()))), row[REPEAT]) for row, own in held if own]


def _cool(race: Race, budget: Budget) -> None:
    whole, found = budget.left, False
    while (left := budget.left) > 0:
        race_on(race, _COLD * (_HOT / _COLD) ** (left / whole), _MOVES)
        budget.spend(_WORK)
        if not (found or race.least[LACK]):
            found, budget = True, budget.part(most=_TRIMMING * whole)


def lean_opening(
    dealer: Dealer, horizon: float, search: Search, budget: Budget, rng: np.random.Generator
) -> Layout:
    """Runs for all that is due by the horizon, with the least material and few settings.

    The search without a clock wastes less than the walk, but heeds no earlier due time.
    """
    problem, orders = dealer.problem, list[Order]()
    for queue in dealer.queues:
        own = [order for order in queue if isinstance(order, Order)]
        if least := sum(order.low for order in own if due_minute(order) <= horizon):
            most = sum(order.high for order in own)
            orders.append(own[0].with_(quantity=least, min=least, max=most, due_minute=None))
    goal = ({"material": 1}, {"patterns": 1})
    part = problem.job.with_(orders=tuple(orders), fillers=(), goal=goal, start=None)
    pool, sets = Pool(part, measure, "auto"), least_figures(Problem(part))["sets"]
    # So many settings are on time, and it need not look for fewer.
    spare = horizon - float(sets) * dealer.paces["minutes"].max()
    pool.raise_bound(1, math.floor(spare / dealer.setting))
    search(part, pool, budget, int(rng.integers(1 << 31)))
    return problem.layout(pool.best.plan) if pool.best else []


def compile_kernels(problem: Problem) -> None:
    race_on(_race(Dealer(problem), [], [], 0, np.random.default_rng(0)), 1.0, 0)


def _race(
    dealer: Dealer, head: Layout, start: Layout, horizon: float, rng: np.random.Generator
) -> Race:
    problem, sizes = dealer.problem, dealer.problem.sizes
    rooms = [_room(problem, kind) for kind in range(len(problem.kinds))]
    dues = {due_minute(order) for queue in dealer.queues for order in queue}
    marks = [*sorted(due for due in dues if due <= horizon), math.inf]
    needs, first, made = [], [0], problem.made(head)
    past = sum(dealer.setting + repeat * dealer.paces["minutes"][cut.kind] for cut, repeat in head)
    for item, queue in enumerate(dealer.queues):
        weight, rolls = sizes[item] / max(rooms), -made[item]
        for order in queue:
            rolls += order.low
            if due_minute(order) <= horizon:
                needs.append((marks.index(due_minute(order)), 1, rolls, 0, weight, weight))
        weight *= _SURPLUS
        needs.append((len(marks) - 1, -1, problem.high[item] - made[item], 0, weight, weight))
        first.append(len(needs))
    knives = min(problem.deckle.max_rolls, max(rooms) // int(sizes.min()))
    rows, now = [], past
    for cut, repeat in start:
        if now < horizon:
            items = [item for item, count in cut.counts for _ in range(count)]
            free = rooms[cut.kind] - sizes[items].sum()
            rows.append([repeat, cut.kind, free, len(items), *items] + [0] * (knives - len(items)))
        # The start has more settings than can stay.
        now += dealer.setting / 4 + repeat * dealer.paces["minutes"][cut.kind]
    runs = np.array(rows + [[0] * (ROLLS + knives)] * _SPARE_RUNS, np.int64)
    paces = zip(rooms, dealer.paces["minutes"], strict=True)
    return Race(
        sizes,
        np.array(first, np.int64),
        np.array(needs, NEED),
        np.array(marks) - past,
        np.array([(room, minutes, 1 / room) for room, minutes in paces], FRAME),
        np.array([problem.wound(kind.family) for kind in problem.kinds]),
        *(runs, runs.copy(), runs.copy(), np.full(2, math.inf)),
        np.zeros((len(runs), len(marks)), np.int64),
        np.zeros((2, len(sizes) + 1)),
        new_dice(rng),
        knives,
        dealer.setting,
    )
