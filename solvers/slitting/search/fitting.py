"""Given the repeats x[k] of a few runs, finds their patterns.

With the repeats known, each item must be written as  low ≤ Σ a[k] · x[k] ≤ high,  which it can in
only a few ways. A depth-first search picks one way for each item so that every pattern fits its
reel. Both the local search and the exact search for few patterns are built on this.

Throughout, n is the number of pieces on the bench and m that of slots.
"""

import numpy as np

from solvers.common.compiled import Dice, Floats, Ints, draw, inner_kernel
from solvers.slitting.search.bench import BITS, WORDS, Bench
from solvers.slitting.search.packed import MATERIAL, SETS, TRIM, Shop, item_cost, suits

_NONE = 1 << 62
# After this many steps a search works out the sums ahead, which prune well and cost as much again.
_LONG_SEARCH = 600
# Listing an item's ways gives up after so many steps for each way that there is room for.
_STEPS_A_WAY = 8


@inner_kernel
def _ways_of_piece(
    shop: Shop, bench: Bench, weights: Floats, dice: Dice, index: int, m: int
) -> int:
    """The ways to spread an item over the slots. If there are too many, a random part of them."""
    slots, wheels, piece = bench.slots, bench.wheels, bench.pieces[index]
    item = shop.items[piece.item]
    knives = shop.max_narrow if item.size < shop.narrow else shop.max_rolls
    wheels[m].reach = 0
    for k in range(m - 1, -1, -1):
        fitting = min(shop.kinds[slots[k].kind].room // item.size, knives, shop.max_rolls)
        wheels[k].top = fitting if suits(shop, piece.item, slots[k].kind) else 0
        wheels[k].reach = wheels[k + 1].reach + wheels[k].top * slots[k].repeat
    found, k, fresh, steps, capacity = 0, 0, True, 0, bench.ways.shape[1]
    piece.cheapest = piece.plain = np.inf
    wheels[0].made = 0
    while k >= 0:
        steps += 1
        if found == capacity or steps > _STEPS_A_WAY * capacity:
            bench.notes[0].cut_short = 1
            break
        wheel, repeat = wheels[k], slots[k].repeat
        if fresh:
            lacking = piece.least - wheel.made - wheels[k + 1].reach
            wheel.first = (lacking + repeat - 1) // repeat if lacking > 0 else 0
            wheel.last = min(wheel.top, (piece.most - wheel.made) // repeat)
            wheel.untried = wheel.last - wheel.first + 1
            wheel.count = wheel.first + (draw(dice, wheel.untried) if wheel.untried > 1 else 0)
        fresh = False
        if wheel.untried <= 0:
            k -= 1
            continue
        wheel.untried -= 1
        wheel.count = wheel.count - 1 if wheel.count > wheel.first else wheel.last
        made = wheel.made + wheel.count * repeat
        if k < m - 1:
            k, fresh = k + 1, True
            wheels[k].made = made
            continue
        length = 0.0
        for j in range(m):
            bench.ways[index, found, j] = wheels[j].count
            length += wheels[j].count * slots[j].repeat * shop.kinds[slots[j].kind].span
        plain = item_cost(shop, weights, piece.item, piece.made + made)
        cost = bench.way_costs[index, found] = plain - weights[TRIM] * length * item.width
        piece.cheapest, piece.plain = min(piece.cheapest, cost), min(piece.plain, plain)
        found += 1
    bench.notes[0].steps += steps + m
    piece.ways = found
    return found


@inner_kernel
def _order_pieces(shop: Shop, bench: Bench, n: int) -> None:
    """Those without a choice first, then the widest, and those that may be left out last."""
    pieces, depths = bench.pieces, bench.depths
    for index in range(n):
        piece, size = pieces[index], shop.items[pieces[index].item].size
        piece.twin = 0 if shop.max_widths < shop.max_rolls else index
        while shop.items[pieces[piece.twin].item].size != size:
            piece.twin += 1
        key = _NONE if piece.ways == 1 else size if piece.least else size - _NONE
        place = index
        while place > 0 and depths[place - 1].key < key:
            depths[place].piece, depths[place].key = depths[place - 1].piece, depths[place - 1].key
            place -= 1
        depths[place].piece, depths[place].key = index, key


@inner_kernel
def _look_ahead(shop: Shop, bench: Bench, n: int, m: int) -> None:
    """Sum up from behind what the pieces still to come can cost and fill."""
    depths, ahead = bench.depths, bench.ahead
    depths[n].cheapest = depths[n].plain = depths[n].size = 0.0
    for k in range(m):
        ahead[n, k].least, ahead[n, k].most, ahead[n, k].smallest = 0, 0, _NONE
    for depth in range(n - 1, -1, -1):
        here, later = depths[depth], depths[depth + 1]
        piece = bench.pieces[here.piece]
        size = shop.items[piece.item].size
        here.cheapest, here.plain = later.cheapest + piece.cheapest, later.plain + piece.plain
        here.size = later.size + float(size) * piece.least
        for k in range(m):
            least, most = _NONE, 0
            for way in range(piece.ways):
                count = bench.ways[here.piece, way, k]
                least, most = min(least, count), max(most, count)
            own, after = ahead[depth, k], ahead[depth + 1, k]
            own.least, own.most = after.least + least * size, after.most + most * size
            own.smallest = min(after.smallest, size if most else _NONE)
        bench.notes[0].steps += 1 + piece.ways // 2


@inner_kernel
def _sum_ahead(shop: Shop, bench: Bench, n: int, m: int) -> bool:
    """For each depth and slot, the sizes that the pieces from there on can add up to."""
    sums = bench.sums_ahead
    for k in range(m):
        words = shop.kinds[bench.slots[k].kind].room // BITS + 1
        if words > WORDS:
            return False
        for word in range(words):
            sums[n, k, word] = word == 0
        for depth in range(n - 1, -1, -1):
            index, seen = bench.depths[depth].piece, 0
            for word in range(words):
                sums[depth, k, word] = 0
            for way in range(bench.pieces[index].ways):
                count = bench.ways[index, way, k]
                if count < 62 and seen >> count & 1:
                    continue
                seen |= 1 << count if count < 62 else 0
                whole, part = divmod(count * shop.items[bench.pieces[index].item].size, BITS)
                carry = 0
                for word in range(whole, words):
                    moved = sums[depth + 1, k, word - whole] << part
                    sums[depth, k, word] |= (moved & ((1 << BITS) - 1)) | carry
                    carry = moved >> BITS
        bench.notes[0].steps += n * words // 2
    return True


@inner_kernel
def _fullest(sums: Ints, depth: int, k: int, most: int) -> int:
    """The greatest sum up to `most`; -1 if there is none."""
    while most >= 0:
        bits = sums[depth, k, most // BITS] & ((2 << most % BITS) - 1)
        if bits:
            while not bits >> most % BITS:
                most -= 1
            break
        most -= most % BITS + 1
    return most


@inner_kernel
def _place(shop: Shop, bench: Bench, depth: int, m: int, sign: int) -> None:
    """Put the depth's way into the slots, or take it out."""
    index, way = bench.depths[depth].piece, bench.depths[depth].way
    item, twin = shop.items[bench.pieces[index].item], bench.pieces[index].twin
    for k in range(m):
        slot, count = bench.slots[k], sign * bench.ways[index, way, k]
        if count:
            slot.free -= count * item.size
            slot.rolls += count
            slot.orders += sign * item.is_order
            slot.narrow += count * (item.size < shop.narrow)
            slot.widths -= bench.of_width[twin, k] > 0
            bench.of_width[twin, k] += count
            slot.widths += bench.of_width[twin, k] > 0


@inner_kernel
def _is_anchored(shop: Shop, bench: Bench, n: int, m: int) -> bool:
    """Each slot must hold a roll of its own length."""
    for k in range(m):
        wanted, held = shop.kinds[bench.slots[k].kind].length, False
        for depth in range(n):
            here = bench.depths[depth]
            own = shop.items[bench.pieces[here.piece].item].length == wanted
            if own and bench.ways[here.piece, here.way, k]:
                held = True
                break
        if not held:
            return False
    return True


@inner_kernel
def _empty_slots(shop: Shop, bench: Bench, weights: Floats, n: int, m: int) -> float:
    """Returns the cost of their sets without any roll."""
    cost = 0.0
    for k in range(m):
        slot, kind = bench.slots[k], shop.kinds[bench.slots[k].kind]
        slot.free = kind.room
        slot.rolls = slot.widths = slot.orders = slot.narrow = 0
        for twin in range(n):
            bench.of_width[twin, k] = 0
        trim = weights[TRIM] * kind.span * kind.reel_width
        cost += slot.repeat * (weights[MATERIAL] * kind.cost + trim + weights[SETS])
    return cost


@inner_kernel
def list_ways(shop: Shop, bench: Bench, weights: Floats, dice: Dice, n: int, m: int) -> bool:
    """False if some piece has none."""
    index = 0
    while index < n and _ways_of_piece(shop, bench, weights, dice, index, m):
        index += 1
    return index == n


@inner_kernel
def fit(
    shop: Shop, bench: Bench, weights: Floats, dice: Dice, n: int, m: int, limit: float, steps: int
) -> float:
    """The least cost found up to `limit`, without that of the patterns themselves; or infinity.

    The pieces and slots stand on the bench, the slots by falling repeat.
    """
    if not list_ways(shop, bench, weights, dice, n, m):
        return np.inf
    return choose_ways(shop, bench, weights, dice, n, m, limit, steps)


@inner_kernel
def choose_ways(
    shop: Shop, bench: Bench, weights: Floats, dice: Dice, n: int, m: int, limit: float, steps: int
) -> float:
    """The search of `fit`, over the ways that stand on the bench."""
    slots, pieces, depths, ahead = bench.slots, bench.pieces, bench.depths, bench.ahead
    _order_pieces(shop, bench, n)
    _look_ahead(shop, bench, n, m)
    depths[0].cost = _empty_slots(shop, bench, weights, n, m)
    margin = 1e-11 * (abs(depths[0].cost) + 1.0)
    best, depth, taken, summed = np.inf, 0, 0, False
    depths[0].tried, depths[0].way = 0, draw(dice, pieces[depths[0].piece].ways)
    while depth >= 0:
        here, later = depths[depth], depths[depth + 1]
        piece = pieces[here.piece]
        if here.tried == piece.ways:
            depth -= 1
            if depth >= 0:
                _place(shop, bench, depth, m, -1)
            continue
        taken += 1
        if taken > steps:
            bench.notes[0].cut_short = 1
            break
        if taken == _LONG_SEARCH:
            summed = _sum_ahead(shop, bench, n, m)
        here.tried += 1
        here.way = here.way + 1 if here.way + 1 < piece.ways else 0
        cost = here.cost + bench.way_costs[here.piece, here.way]
        if cost + later.cheapest > limit + margin:
            continue
        # The size that later pieces can still place in all sets, and the area that they can save.
        usable, credit, fits, item = 0.0, 0.0, True, shop.items[piece.item]
        for k in range(m):
            slot, count, coming = slots[k], bench.ways[here.piece, here.way, k], ahead[depth + 1, k]
            kind, free, rolls = (
                shop.kinds[slot.kind],
                slot.free - count * item.size,
                slot.rolls + count,
            )
            if count and (
                free < 0
                or rolls > shop.max_rolls
                or slot.widths + (bench.of_width[piece.twin, k] == 0) > shop.max_widths
                or slot.orders + item.is_order > shop.max_orders
                or (item.size < shop.narrow and slot.narrow + count > shop.max_narrow)
            ):
                fits = False
                break
            more = min(free, coming.most)
            if free < coming.smallest or rolls == shop.max_rolls:
                more = 0
            elif summed:
                more = _fullest(bench.sums_ahead, depth + 1, k, more)
            if more < coming.least or kind.room - free - shop.kerf * rolls + more < kind.need:
                fits = False
                break
            usable += float(more) * slot.repeat
            credit += float(more) * slot.repeat * kind.span
        if not fits or usable * (1 + 1e-12) < later.size:
            continue
        if cost + later.plain - weights[TRIM] * shop.unit * credit > limit + margin:
            continue
        if depth < n - 1:
            _place(shop, bench, depth, m, 1)
            depth, ways = depth + 1, pieces[later.piece].ways
            later.cost, later.tried, later.way = cost, 0, draw(dice, ways) if ways > 1 else 0
        elif _is_anchored(shop, bench, n, m):
            for level in range(n):
                pieces[depths[level].piece].best = depths[level].way
            best, limit = cost, cost - 3 * margin
            if depths[0].cost + depths[0].cheapest > limit + margin:
                break
    bench.notes[0].steps += taken
    return best
