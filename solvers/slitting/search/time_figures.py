"""The clock, compiled: the times of a layout, and the lateness of each way to spread an item.

`pressure` is `lateness` with the search's own weights in place of the priorities. On single reels
the times are estimates, since the sets get their reels only afterwards.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import Ints, inner_kernel, record
from solvers.slitting.search.bench import Bench
from solvers.slitting.search.packed import (
    HELD,
    LATENESS,
    MINUTES,
    PAIRS,
    PATTERNS,
    PRESSURE,
    REPEAT,
    RUN_KIND,
    Shop,
    State,
    beyond_quantity,
    same_setting,
)
from solvers.slitting.search.proposals import among

# An item's `first` order. During a measurement: its rolls `so_far`, its `current` order, its
# `piece` on the bench or -1, and the number of its `batches`.
QUEUE = record("first so_far current piece batches")
# An item's orders stand in the order in which they get their rolls. This one and those before it
# need `low` rolls, and those after it take `wanted_later` up to their quantities and `spare_later`
# above. During a measurement: where its own rolls `end` among the item's, the `row` of the run
# that has the last of them, and by how much it is `late`.
DUE = record("low wanted_later spare_later end row", "minute priority weight late")
# The `minutes` for one set of a kind, and for the `mounting` after a set of another `stream`.
PACE = record("stream", "minutes mounting")
# A run that has `count` rolls of a piece in each set, or the `slot` that may get some.
BATCH = record("slot count repeat", "start minutes")


class Timetable(NamedTuple):
    queues: NDArray[Any]
    dues: NDArray[Any]
    # Empty if the clock does not matter.
    paces: NDArray[Any]
    # By piece. Where they overflow, a fit is misled and its answer is measured afterwards.
    batches: NDArray[Any]
    setting: float


def no_timetable() -> Timetable:
    queues, dues, paces = (np.zeros(0, each) for each in (QUEUE, DUE, PACE))
    return Timetable(queues, dues, paces, np.zeros((0, 0), BATCH), 0.0)


@inner_kernel
def _share_out(shop: Shop, timetable: Timetable, item: int, made: int) -> None:
    """Rolls above the minimums go to the last orders first, as in `timed.dealing`."""
    own, queue = shop.items[item], timetable.queues[item]
    _, fillers = beyond_quantity(shop, item, made)
    wanted, spare = min(made, own.ordered) - own.low, made - fillers - own.ordered
    for order in range(queue.first, timetable.queues[item + 1].first):
        due = timetable.dues[order]
        due.end = due.low + max(0, wanted - due.wanted_later) + max(0, spare - due.spare_later)
        due.late = 0.0
    queue.so_far, queue.current = 0, queue.first


@inner_kernel
def _serve(
    timetable: Timetable, item: int, count: int, repeat: int, start: float, minutes: float, row: int
) -> float:
    """Hand a run's rolls of an item to its orders. Returns the pressure of those that it ends."""
    queue, pressure = timetable.queues[item], 0.0
    before, after = queue.so_far, queue.so_far + count * repeat
    while queue.so_far < after and queue.current < timetable.queues[item + 1].first:
        due = timetable.dues[queue.current]
        if queue.so_far < due.end <= after and start + repeat * minutes > due.minute:
            late = start + (due.end - before + count - 1) // count * minutes - due.minute
            due.late, due.row = max(0.0, late), row
            pressure += due.weight * due.late
        queue.so_far = min(after, due.end)
        queue.current += due.end <= after
    return pressure


@inner_kernel
def measure_times(shop: Shop, timetable: Timetable, state: State) -> None:
    runs, figures = state.runs, state.figures
    for item in range(len(shop.items)):
        _share_out(shop, timetable, item, state.made[item])
    now, pressure, lateness, settings, stream = 0.0, 0.0, 0.0, 0, -1
    for row in range(state.length[0]):
        repeat, pace = runs[row, REPEAT], timetable.paces[runs[row, RUN_KIND]]
        if row == 0 or not same_setting(shop, runs, row):
            now, settings = now + timetable.setting, settings + 1
        now += pace.mounting * (pace.stream != stream)
        for pair in range(PAIRS, PAIRS + 2 * runs[row, HELD], 2):
            item, count = runs[row, pair], runs[row, pair + 1]
            pressure += _serve(timetable, item, count, repeat, now, pace.minutes, row)
        now, stream = now + repeat * pace.minutes, pace.stream
    for order in range(len(timetable.dues)):
        lateness += timetable.dues[order].priority * timetable.dues[order].late
    figures[PATTERNS], figures[MINUTES] = settings, now
    figures[LATENESS], figures[PRESSURE] = lateness, pressure


@inner_kernel
def late_run(shop: Shop, timetable: Timetable, state: State, share: float) -> int:
    """The run that ends the order at this share of all the pressure; -1 if none is late."""
    measure_times(shop, timetable, state)
    left = share * state.figures[PRESSURE]
    for order in range(len(timetable.dues)):
        left -= timetable.dues[order].weight * timetable.dues[order].late
        if left < 0:
            return int(timetable.dues[order].row)
    return -1


@inner_kernel
def _next_batch(timetable: Timetable, item: int, repeat: int, start: float, minutes: float) -> Any:
    queue = timetable.queues[item]
    queue.batches = min(queue.batches + 1, timetable.batches.shape[1])
    batch = timetable.batches[queue.piece, queue.batches - 1]
    batch.repeat, batch.start, batch.minutes = repeat, start, minutes
    return batch


@inner_kernel
def time_slots(
    shop: Shop,
    timetable: Timetable,
    state: State,
    bench: Bench,
    picked: Ints,
    sizes: tuple[int, int, int],
) -> float:
    """Note each piece's batches, with the slots in place of the picked runs.

    Returns the pressure of all other items.
    """
    k, m, n = sizes
    runs, queues = state.runs, timetable.queues
    for item in range(len(shop.items)):
        _share_out(shop, timetable, item, state.made[item])
        queues[item].piece, queues[item].batches = -1, 0
    for piece in range(n):
        queues[bench.pieces[piece].item].piece = piece
    now, pressure, stream, follows = 0.0, 0.0, -1, False
    for row in range(state.length[0]):
        for slot in range(m):
            if bench.slots[slot].row == row:
                repeat, pace = bench.slots[slot].repeat, timetable.paces[bench.slots[slot].kind]
                now += timetable.setting + pace.mounting * (pace.stream != stream)
                for piece in range(n):
                    item = bench.pieces[piece].item
                    _next_batch(timetable, item, repeat, now, pace.minutes).slot = slot
                now, stream, follows = now + repeat * pace.minutes, pace.stream, False
        if among(picked, k, row):
            follows = False
            continue
        repeat, pace = runs[row, REPEAT], timetable.paces[runs[row, RUN_KIND]]
        now += 0.0 if follows and same_setting(shop, runs, row) else timetable.setting
        now += pace.mounting * (pace.stream != stream)
        for pair in range(PAIRS, PAIRS + 2 * runs[row, HELD], 2):
            item, count = runs[row, pair], runs[row, pair + 1]
            if queues[item].piece < 0:
                pressure += _serve(timetable, item, count, repeat, now, pace.minutes, row)
            else:
                batch = _next_batch(timetable, item, repeat, now, pace.minutes)
                batch.slot, batch.count = -1, count
        now, stream, follows = now + repeat * pace.minutes, pace.stream, True
    bench.notes[0].steps += 6 * state.length[0] + 2 * len(shop.items)
    return pressure


@inner_kernel
def charge_ways(
    shop: Shop, timetable: Timetable, bench: Bench, n: int, m: int, price: float, most: float
) -> bool:
    """Add each way's pressure to its cost, and drop those that would bring the sum above `most`.

    False if a piece has no way left.
    """
    for index in range(n):
        piece, kept = bench.pieces[index], 0
        least = piece.cheapest = np.inf
        bench.notes[0].steps += 6 * piece.ways
        for way in range(piece.ways):
            made, cost, counts = piece.made, 0.0, bench.ways[index, way]
            for slot in range(m):
                made += counts[slot] * bench.slots[slot].repeat
            _share_out(shop, timetable, piece.item, made)
            for place in range(timetable.queues[piece.item].batches):
                batch = timetable.batches[index, place]
                count = batch.count if batch.slot < 0 else counts[batch.slot]
                cost += price * _serve(
                    timetable, piece.item, count, batch.repeat, batch.start, batch.minutes, place
                )
            if cost <= most:
                for slot in range(m):
                    bench.ways[index, kept, slot] = counts[slot]
                bench.way_costs[index, kept] = bench.way_costs[index, way] + cost
                piece.cheapest = min(piece.cheapest, bench.way_costs[index, kept])
                least, kept = min(least, cost), kept + 1
        if not kept:
            return False
        piece.ways, piece.plain, most = kept, piece.plain + least, most - least
    return True
