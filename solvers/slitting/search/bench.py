"""The question to `fitting.fit`, its answer, and its scratch space."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import Floats, Ints, inner_kernel, record
from solvers.slitting.search.packed import HELD, PAIRS, REPEAT, RUN_KIND

MOST_SLOTS = 12
# A set of widths is kept as bits, for reels that fit into so many words.
WORDS, BITS = 128, 32

# An item in play. The new runs must make `least` to `most` of it, beside what the others have
# `made`. It can be spread over them in so many `ways`, of which the answer is the `best`.
# `cheapest` is the least cost of any way, and `plain` the same without the credit for less trim.
# `twin` is the first piece of the same width.
PIECE = record("item least most made ways best twin", "cheapest plain")
# A new run, with its `repeat` and `kind`, and the `row` of the old run before which it would stand.
# Then what the search has put into it so far: the size that is still `free`, and its numbers of
# rolls, widths, orders and narrow rolls.
SLOT = record("repeat kind row free rolls widths orders narrow")
# The place of the listing of one piece's ways, in one slot. The slot can take `top` of its rolls,
# and the slots from here on can make `reach`. Those before have `made` so many. `count` goes round
# from `first` to `last`, with `untried` values to go.
WHEEL = record("top reach made count first last untried")
# One level of the search: its `piece`, which is sorted by `key`, the `way` that it stands on and
# how many it has `tried`. `cost` is that of the levels before. The rest are sums from here on: of
# the pieces' `cheapest` and `plain`, and of the size that they must place.
DEPTH = record("piece key way tried", "cost cheapest plain size")
# The least and the most size that the pieces from some depth on put into a slot, and their
# smallest roll.
AHEAD = record("least most smallest")
# The effort since it was last reset, and whether any search gave up before its end.
NOTES = record("steps cut_short")


class Bench(NamedTuple):
    # Each has a spare record at its end.
    pieces: NDArray[Any]
    slots: NDArray[Any]
    wheels: NDArray[Any]
    depths: NDArray[Any]
    # By depth and slot.
    ahead: NDArray[Any]
    sums_ahead: Ints
    # By piece and way: its rolls in each slot, and its cost.
    ways: Ints
    way_costs: Floats
    # By twin and slot, the rolls of that width.
    of_width: Ints
    notes: NDArray[Any]


def new_bench(items: int, ways: int) -> Bench:
    return Bench(
        np.zeros(items + 1, PIECE),
        np.zeros(MOST_SLOTS + 1, SLOT),
        np.zeros(MOST_SLOTS + 1, WHEEL),
        np.zeros(items + 1, DEPTH),
        np.zeros((items + 1, MOST_SLOTS), AHEAD),
        np.zeros((items + 1, MOST_SLOTS, WORDS), np.int64),
        np.zeros((items, ways, MOST_SLOTS), np.int64),
        np.zeros((items, ways)),
        np.zeros((items, MOST_SLOTS), np.int64),
        np.zeros(1, NOTES),
    )


@inner_kernel
def write_run(bench: Bench, n: int, slot: int, runs: Ints, row: int) -> None:
    """Copy one slot of the answer into a row of runs."""
    held = 0
    for piece in range(n):
        count = bench.ways[piece, bench.pieces[piece].best, slot]
        if count > 0:
            runs[row, PAIRS + 2 * held] = bench.pieces[piece].item
            runs[row, PAIRS + 2 * held + 1] = count
            held += 1
    runs[row, REPEAT], runs[row, RUN_KIND] = bench.slots[slot].repeat, bench.slots[slot].kind
    runs[row, HELD] = held
