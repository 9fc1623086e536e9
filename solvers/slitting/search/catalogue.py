"""The likeliest of a large sample of patterns, indexed by the pairs of items in them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import Floats, Ints
from solvers.slitting.core.problem import Cut, Layout, Problem
from solvers.slitting.search.odds import Mix

MOST_ROLLS = 7
# The most unfinished patterns of one length, and those for each pair of items. Each is ended by the
# widest few rolls that fit, and this share of as many is kept. More cost time to weigh.
_MOST_BEGUN, _BEGUN_A_PAIR, _LAST_ROLLS, _KEPT = 70_000, 15, 3, 0.1
# An item keeps the patterns that have this share of its chances, up to its part of the entries.
# More patterns hold more plans, and slow each step of the walk.
_COVERED, _MOST_ENTRIES = 0.99, 24_000
# The odds are those of plans with this share of the layout's runs.
_FEWER = 0.75


class Catalogue(NamedTuple):
    kinds: Ints
    # A pattern's items and their counts fill the first `held` places of its rows.
    held: Ints
    # Unsigned numbers spare the walk a test at each look-up.
    items: NDArray[np.uint16]
    counts: Ints
    # For one set: the trim area, its tilt (see `odds`), and what it takes of which reel.
    trims: Floats
    tilts: Floats
    reels: Ints
    uses: Floats
    # With m items, those that hold i and j are listed[starts[i·m + j] : starts[i·m + j + 1]].
    # The pair i, i stands for several rolls of i, or for nothing else.
    starts: Ints
    listed: NDArray[np.uint32]

    def cut(self, pattern: int) -> Cut:
        items, counts = (rows[pattern, : self.held[pattern]] for rows in (self.items, self.counts))
        return Cut(
            int(self.kinds[pattern]), tuple(zip(items.tolist(), counts.tolist(), strict=True))
        )


def _below(ends: Ints, most: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The pairs of a place in `ends` and a number below its end; of too many, a random part."""
    totals = ends.cumsum()
    every = int(ends.sum())
    drawn = np.arange(every) if every <= most else np.sort(rng.choice(every, most, replace=False))
    places = np.searchsorted(totals, drawn, side="right")
    return places, totals[places] - 1 - drawn


def _sample(problem: Problem, kind: int, made: Ints, effort: int, rng: np.random.Generator) -> Ints:
    """Rows of the kind and its rolls, padded with m: for each number of rolls, the fullest.

    Patterns grow from their widest roll down, so that each comes up once.
    """
    each, m = problem.kinds[kind], len(made)
    own = np.flatnonzero((made > 0) & problem.allowed(each.family))[::-1]
    sizes, rows = problem.sizes[own], np.array([[kind, *[m] * MOST_ROLLS]])
    free, last = np.array([problem.deckle.room(each.reel.width)]), np.array([len(own)])
    found = [rows[:0]]
    for place in range(1, 1 + min(MOST_ROLLS, problem.deckle.max_rolls)):
        ends = np.minimum(last + 1, np.searchsorted(sizes, free, side="right"))
        tried = np.minimum(ends, _LAST_ROLLS if place > 2 else m)
        starts, skipped = _below(tried, _LAST_ROLLS * effort, rng)
        rolls = ends[starts] - 1 - skipped
        fullest = np.argsort(free[starts] - sizes[rolls], kind="stable")[: int(_KEPT * effort)]
        found.append(rows[starts[fullest]])
        found[-1][:, place] = own[rolls[fullest]]
        with_room = np.searchsorted(sizes, free - sizes[:1].sum(), side="right")
        starts, last = _below(np.minimum(ends, with_room), effort, rng)
        rows, free = rows[starts], free[starts] - sizes[last]
        rows[:, place] = own[last]
    return np.concatenate(found)


def _trims(problem: Problem, kinds: Ints, items: Ints, counts: Ints | int = 1) -> Floats:
    """The trim area of one set for each row of items."""
    widths = np.array([*(float(item.width) for item in problem.items), 0])
    reels, spans = np.array([(k.reel.width, k.span) for k in problem.kinds], np.float64).T
    trims: Floats = (reels[kinds] - (widths[items] * counts).sum(axis=1)) * spans[kinds]
    return trims


def _allowed(problem: Problem, rows: Ints, made: Ints) -> Ints:
    deckle, rolls, m = problem.deckle, rows[:, 1:], len(made)
    need = np.array([deckle.need(kind.reel.width) for kind in problem.kinds])
    good = np.append(problem.sizes - deckle.kerf, 0)[rolls].sum(axis=1) >= need[rows[:, 0]]
    # Items of one width are neighbours, so in a sorted row their rolls are too.
    changes = np.diff(np.append(problem.sizes, 0)[rolls]) != 0
    good &= 1 + (changes & (rolls[:, 1:] < m)).sum(axis=1) <= deckle.max_widths
    lengths = np.array([*(item.length is not None for item in problem.items), False])
    wound = np.array([kind.length is not None for kind in problem.kinds])
    good &= lengths[rolls].any(axis=1) == wound[rows[:, 0]]
    kept: Ints = rows[good]
    return kept


def _counted(rolls: Ints, m: int) -> Ints:
    """For sorted rows of rolls: at an item's first roll their number, and elsewhere 0."""
    counts = (rolls < m).astype(np.int64)
    for place in range(rolls.shape[1] - 1, 0, -1):
        same = rolls[:, place] == rolls[:, place - 1]
        counts[:, place - 1] += counts[:, place] * same
        counts[:, place] *= ~same
    return counts


def _mix(problem: Problem, layout: Layout, items: Ints, counts: Ints, trims: Floats) -> Mix:
    """The patterns are to make the layout's rolls, and in a last row its trim."""
    made, slack = problem.made(layout), _slack(problem, layout)
    rows = np.column_stack([items, np.full(len(items), len(made))])
    amounts = np.column_stack([counts, np.maximum(0, trims) * (slack and len(layout) / slack)])
    wanted = np.append(made, len(layout) * (slack > 0)).astype(np.float64)
    tolls = np.append(np.zeros(len(made)), -1.0)
    return Mix(rows, amounts, wanted, problem.machine.min_repeat, _FEWER * len(layout), tolls)


def _slack(problem: Problem, layout: Layout) -> float:
    return sum(n * float(problem.trim(c) * problem.kinds[c.kind].span) for c, n in layout)


def _likeliest(rolls: Ints, chances: Floats, m: int) -> Ints:
    """Each item keeps its own, or one that fits anywhere would have none."""
    order = np.argsort(-chances, kind="stable")
    rolls, chances, keep = rolls[order], chances[order], np.zeros(len(order), np.bool_)
    for item in range(m):
        own = np.flatnonzero((rolls == item).any(axis=1))
        enough = np.searchsorted(chances[own].cumsum(), _COVERED * chances[own].sum()) + 1
        keep[own[: min(int(enough), _MOST_ENTRIES // m)]] = True
    likeliest: Ints = order[keep]
    return likeliest


def catalogue(problem: Problem, layout: Layout, rng: np.random.Generator) -> Catalogue:
    """Starts with the layout's own cuts. No pattern wastes more than the whole layout."""
    made, kinds = problem.made(layout), sorted({cut.kind for cut, _ in layout})
    m, most_trim = len(made), _slack(problem, layout) * (1 + 1e-9) + 1e-6
    effort = min(_MOST_BEGUN, _BEGUN_A_PAIR * m * m) // len(kinds)
    rows = np.concatenate([_sample(problem, kind, made, effort, rng) for kind in kinds])
    rows = _allowed(problem, rows[_trims(problem, rows[:, 0], rows[:, 1:]) <= most_trim], made)
    rolls, trims = rows[:, 1:], _trims(problem, rows[:, 0], rows[:, 1:])
    odds = _mix(problem, layout, rolls, _counted(rolls, m), trims).fitted()
    cuts, further = [cut for cut, _ in layout], problem.machine.narrow or problem.apart
    for kind, *own in rows[_likeliest(rolls, odds.chances, m)].tolist():
        cut = Cut(kind, tuple((i, own.count(i)) for i in dict.fromkeys(own) if i < m))
        cuts += [cut] if not further or problem.has_room_for(cut) else []
    return _indexed(problem, layout, list(dict.fromkeys(cuts)))


def _indexed(problem: Problem, layout: Layout, cuts: list[Cut]) -> Catalogue:
    m, kinds = len(problem.items), np.array([cut.kind for cut in cuts])
    held = np.array([len(cut.counts) for cut in cuts])
    table = np.zeros((len(cuts), held.max(), 2), np.int64)
    table[np.arange(held.max()) < held[:, None]] = [pair for cut in cuts for pair in cut.counts]
    items, counts = table[:, :, 0].copy(), table[:, :, 1].copy()
    both = (counts[:, :, None] > 0) & (counts[:, None, :] > 0)
    same = np.arange(held.max())
    both[:, same, same] &= (counts > 1) | (held == 1)[:, None]
    patterns, first, second = np.nonzero(both)
    pairs = items[patterns, first] * m + items[patterns, second]
    order = np.argsort(pairs, kind="stable")
    starts = np.searchsorted(pairs[order], np.arange(m * m + 1))
    trims = _trims(problem, kinds, items, counts)
    uses = np.array([float(kind.use) for kind in problem.kinds])[kinds]
    reels = np.array([kind.stock for kind in problem.kinds])[kinds]
    tilts = _mix(problem, layout, items, counts, trims).fitted().tilts
    small, listed = items.astype(np.uint16), patterns[order].astype(np.uint32)
    return Catalogue(kinds, held, small, counts, trims, tilts, reels, uses, starts, listed)
