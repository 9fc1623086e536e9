"""The local search's guesses: which runs to take out, and which repeats to try in their place.

Throughout, k runs are taken out, m go in, and n items are in play.
"""

from solvers.common.compiled import Dice, Ints, chance, draw, inner_kernel
from solvers.slitting.search.bench import Bench
from solvers.slitting.search.packed import HELD, LACK, PAIRS, REPEAT, RUN_KIND, Shop, State, suits

# More items beside those of the picked runs fill gaps better, and make each fit slower.
EXTRA_ITEMS = 4
# While rolls are missing: so many of their items join a move. And the chance that an item may fall
# short in exchange, which lets the lack wander to rolls that combine better.
LACKING_ITEMS, _EXCHANGE = 8, 0.3
# Runs that share an item combine best; those with a like repeat bring new items together.
_LEAST_BY_ITEM = 0.2
# Runs up to so far apart are neighbours.
_NEIGHBOURS = 3
# Runs of different families can only trade their stock.
_OTHER_FAMILY = 0.1
# Repeats shifted from the old ones walk along plateaus; those read off the quantities jump.
_FROM_OLD = 0.5
# A shift moves another run's repeat, half of its own, one or two sets, or else any number.
_SHIFT_LIKE_OTHER, _SHIFT_HALF, _SHIFT_FEW = 0.35, 0.15, 0.3
# Reading a repeat off an item: the chances to pass over the item, to take an earlier repeat off
# its quantity, and to have one roll of it in a set.
_PASS_OVER, _SUBTRACT, _ONE_ROLL = 0.15, 0.4, 0.6
# The chance that a run changes its reel or family. Most such changes fit nothing.
_OTHER_KIND = 0.3


@inner_kernel
def _run_with(state: State, dice: Dice, item: int, picked: Ints, k: int) -> int:
    """Some run outside `picked` that holds the item; -1 if there is none."""
    count, runs = state.length[0], state.runs
    row = draw(dice, count)
    for _ in range(count):
        row = row + 1 if row + 1 < count else 0
        for pair in range(PAIRS, PAIRS + 2 * runs[row, HELD], 2):
            if runs[row, pair] == item and not among(picked, k, row):
                return row
    return -1


@inner_kernel
def among(values: Ints, k: int, value: int) -> bool:
    found = False
    for place in range(k):
        found |= values[place] == value
    return found


@inner_kernel
def pick_runs(
    shop: Shop, state: State, dice: Dice, picked: Ints, wanted: int, first: int, nearby: float
) -> int:
    """A run, and others that share items or a repeat with it. Returns how many.

    It is a short one, unless `first` names it. `nearby` is the chance that another is a neighbour
    in the cutting order.
    """
    count, runs = state.length[0], state.runs
    one, other = draw(dice, count), draw(dice, count)
    picked[0] = one if runs[one, REPEAT] <= runs[other, REPEAT] else other
    picked[0] = picked[0] if first < 0 else first
    k, by_item = 1, _LEAST_BY_ITEM + chance(dice)
    for _ in range(4 * wanted):
        if k == wanted:
            break
        near, row = picked[draw(dice, k)], -1
        if nearby and chance(dice) < nearby:
            row = min(count - 1, max(0, near - _NEIGHBOURS + draw(dice, 2 * _NEIGHBOURS + 1)))
        elif chance(dice) < by_item:
            item = runs[near, PAIRS + 2 * draw(dice, runs[near, HELD])]
            row = _run_with(state, dice, item, picked, k)
        if row < 0:
            row, other, repeat = draw(dice, count), draw(dice, count), runs[near, REPEAT]
            if abs(runs[other, REPEAT] - repeat) < abs(runs[row, REPEAT] - repeat):
                row = other
            kind, own = shop.kinds[runs[row, RUN_KIND]], shop.kinds[runs[near, RUN_KIND]]
            unlike = kind.length != own.length or kind.group != own.group
            if unlike and chance(dice) > _OTHER_FAMILY:
                continue
        if not among(picked, k, row):
            picked[k] = row
            k += 1
    return k


@inner_kernel
def _put_on_bench(state: State, bench: Bench, item: int, n: int, rolls: int) -> int:
    """`rolls` of the item are taken out of the plan. Returns the number of pieces."""
    index = 0
    while index < n and bench.pieces[index].item != item:
        index += 1
    if index == n:
        bench.pieces[n].item, bench.pieces[n].made = item, state.made[item]
    bench.pieces[index].made -= rolls
    return max(n, index + 1)


@inner_kernel
def gather(shop: Shop, state: State, bench: Bench, dice: Dice, picked: Ints, k: int) -> int:
    """Put the items of the picked runs on the bench, with a few others that may be added."""
    pieces, runs, n = bench.pieces, state.runs, 0
    for place in range(k):
        row = picked[place]
        for pair in range(PAIRS, PAIRS + 2 * runs[row, HELD], 2):
            n = _put_on_bench(
                state, bench, runs[row, pair], n, runs[row, pair + 1] * runs[row, REPEAT]
            )
    for _ in range(draw(dice, EXTRA_ITEMS + 1) if len(shop.flexible) else 0):
        item = shop.flexible[draw(dice, len(shop.flexible))]
        if state.made[item] < shop.items[item].high:
            n = _put_on_bench(state, bench, item, n, 0)
    exchanged = -1
    if state.figures[LACK]:
        exchanged = draw(dice, n) if chance(dice) < _EXCHANGE else -1
        item, most = draw(dice, len(shop.items)), n + LACKING_ITEMS
        for _ in range(len(shop.items)):
            item = item + 1 if item + 1 < len(shop.items) else 0
            lacks = state.made[item] < shop.items[item].low
            if lacks and n < most and suits(shop, item, runs[picked[0], RUN_KIND]):
                n = _put_on_bench(state, bench, item, n, 0)
    for index in range(n):
        piece = pieces[index]
        kept = 0 if index == exchanged else min(shop.items[piece.item].low, state.made[piece.item])
        piece.least, piece.most = (
            max(0, kept - piece.made),
            shop.items[piece.item].high - piece.made,
        )
        # Small quantities first: they are the hardest to write with given repeats.
        pieces[-1], place = piece, index
        while place > 0 and pieces[-1].most < pieces[place - 1].most:
            pieces[place] = pieces[place - 1]
            place -= 1
        pieces[place] = pieces[-1]
    return n


@inner_kernel
def _from_old(bench: Bench, dice: Dice, k: int, m: int) -> None:
    """Merge, split and shift the old repeats, which keeps their sum."""
    slots, shifts = bench.slots, draw(dice, 3)
    while k > m:
        gone = draw(dice, k)
        sets, k = slots[gone].repeat, k - 1
        slots[gone] = slots[k]
        slots[draw(dice, k)].repeat += sets
    while k < m:
        source, like = slots[draw(dice, k)], slots[draw(dice, k)]
        sets = like.repeat if chance(dice) < 0.5 else 1 + draw(dice, source.repeat)
        slots[k].repeat, slots[k].kind, slots[k].row = sets, source.kind, source.row
        source.repeat -= sets
        k += 1
    for _ in range(shifts):
        source, target, how = slots[draw(dice, m)], slots[draw(dice, m)], chance(dice)
        if how < _SHIFT_LIKE_OTHER:
            sets = slots[draw(dice, m)].repeat
        elif how < _SHIFT_LIKE_OTHER + _SHIFT_HALF:
            sets = source.repeat // 2
        elif how < _SHIFT_LIKE_OTHER + _SHIFT_HALF + _SHIFT_FEW:
            sets = 1 + draw(dice, 2)
        else:
            sets = 1 + draw(dice, source.repeat)
        if 0 < sets < source.repeat:
            source.repeat -= sets
            target.repeat += sets


@inner_kernel
def _can_write(bench: Bench, m: int, least: int, most: int) -> bool:
    """Whether some sum of at most three of the first m repeats lies in the range."""
    slots = bench.slots
    for a in range(m):
        for b in range(a, m + 1):
            two = slots[a].repeat + (slots[b].repeat if b < m else 0)
            for c in range(b, m + 1):
                if least <= two + (slots[c].repeat if c < m else 0) <= most:
                    return True
    return least == 0


@inner_kernel
def _from_quantities(bench: Bench, dice: Dice, n: int, m: int, total: int) -> None:
    """Let each repeat complete an item that the repeats before it cannot. 0 frees the sum."""
    slots, pieces = bench.slots, bench.pieces
    index, left = 0, total
    for slot in range(m - 1 if total else m):
        while index < n and (
            chance(dice) < _PASS_OVER
            or _can_write(bench, slot, pieces[index].least, pieces[index].most)
        ):
            index += 1
        source = pieces[index if index < n else draw(dice, n)]
        sets = source.least + draw(dice, min(source.most - source.least, source.least + 2) + 1)
        while slot and chance(dice) < _SUBTRACT:
            part = slots[draw(dice, slot)].repeat
            sets -= part if part < sets else 0
        rolls = 1 if chance(dice) < _ONE_ROLL else 2 + int(chance(dice) ** 3 * 6)
        divides = sets % rolls == 0 or source.least < source.most
        slots[slot].repeat = max(1, sets // rolls if divides else sets)
        left -= slots[slot].repeat
        index += 1
    if total:
        slots[m - 1].repeat = left


@inner_kernel
def _change_a_kind(shop: Shop, bench: Bench, dice: Dice, n: int, m: int) -> None:
    """Give one slot some kind of set that one of the items needs."""
    slot, item = bench.slots[draw(dice, m)], bench.pieces[draw(dice, n)].item
    for _ in range(8):
        kind = draw(dice, len(shop.kinds))
        if shop.kinds[kind].length == shop.items[item].length and suits(shop, item, kind):
            slot.kind = kind
            return


@inner_kernel
def propose(
    shop: Shop,
    state: State,
    bench: Bench,
    dice: Dice,
    picked: Ints,
    sizes: tuple[int, int, int],
    loose: float,
    least_repeat: int,
) -> bool:
    """Set the slots on the bench. `loose` is the chance of another number of sets."""
    k, m, n = sizes
    slots, total = bench.slots, 0
    for slot in range(max(k, m)):
        row = picked[slot if slot < k else draw(dice, k)]
        slots[slot].repeat, slots[slot].kind = state.runs[row, REPEAT], state.runs[row, RUN_KIND]
        slots[slot].row = row
        total += slots[slot].repeat if slot < k else 0
    free = chance(dice) < loose
    if chance(dice) < _FROM_OLD:
        _from_old(bench, dice, k, m)
        if free:
            changed = slots[draw(dice, m)]
            change = 1 + int(chance(dice) ** 4 * changed.repeat)
            changed.repeat += change if chance(dice) < 0.5 else -change
    else:
        # Missing rolls need more sets, seldom many.
        more = 1 + int(chance(dice) ** 2 * 4) if free and state.figures[LACK] else 0
        _from_quantities(bench, dice, n, m, total + more if more or not free else 0)
    if len(shop.kinds) > 1 and chance(dice) < _OTHER_KIND:
        _change_a_kind(shop, bench, dice, n, m)
    room = 0.0
    for slot in range(m):
        if slots[slot].repeat < least_repeat:
            return False
        room += float(slots[slot].repeat) * shop.kinds[slots[slot].kind].room
        slots[-1], place = slots[slot], slot
        while place > 0 and slots[-1].repeat > slots[place - 1].repeat:
            slots[place] = slots[place - 1]
            place -= 1
        slots[place] = slots[-1]
    for index in range(n):
        room -= float(bench.pieces[index].least) * shop.items[bench.pieces[index].item].size
    return room > -0.5
