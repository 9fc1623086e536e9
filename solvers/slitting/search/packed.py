"""A problem and a layout as arrays of records, for the compiled searches."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import Floats, Ints, inner_kernel, record
from solvers.common.formulation import Weights
from solvers.slitting.core.problem import Cut, Layout, Problem, Stream
from solvers.slitting.rules import filler_reluctance

# The figures that the kernels measure. Beside the job's own:
#   reluctance, urgency   the checker's preferences for filler priority and for due dates
#   lack                  rolls missing from the least quantities
#   rare                  runs below the least repeat
#   excess                open stacks above the machine's limit
#   pressure              lateness with weights that steer the search
# Those from `changeover` on depend on the order of the runs.
FIGURES = (
    *("material", "sets", "trim", "short", "over", "filler_rolls", "reluctance", "patterns"),
    *("lack", "rare", "changeover", "completion", "open_stacks", "urgency", "excess"),
    *("minutes", "lateness", "pressure"),
)
MATERIAL, SETS, TRIM, SHORT, OVER, FILLER_ROLLS, RELUCTANCE, PATTERNS = range(8)
LACK, RARE, CHANGEOVER, COMPLETION, OPEN_STACKS, URGENCY, EXCESS = range(8, 15)
MINUTES, LATENESS, PRESSURE = range(15, 18)

# Lengths and groups are numbered, and an item without one has ANY.
ANY = -1
# Above `ordered`, rolls up to `knee` are fillers if `fills`, and the rest are over; or the other
# way round. `dislike` is a filler's reluctance.
ITEM = record("size low ordered knee high fills is_order length group", "width area dislike")
# A set takes `use` of the supply numbered `stock`. Its rolls' sizes add up to at most `room`, and
# their widths to at least `need`.
KIND = record("room need stock length group", "span cost reel_width use")
# A run is a row: its repeat, its kind, how many items it holds, then a pair of item and count for
# each of those.
REPEAT, RUN_KIND, HELD, PAIRS = range(4)
_SPARE_RUNS = 24


class Shop(NamedTuple):
    items: NDArray[Any]
    kinds: NDArray[Any]
    supply: Floats
    # The items that can be made beyond their minimum.
    flexible: Ints
    # The rules across the web, as in `Deckle`.
    kerf: int
    max_rolls: int
    max_widths: int
    max_orders: int
    narrow: int
    max_narrow: int
    min_repeat: int
    # The width of one step of `size`.
    unit: float


class State(NamedTuple):
    runs: Ints
    length: Ints
    made: Ints
    supply: Floats
    figures: Floats


def pack_problem(problem: Problem, quota: Mapping[Stream, int] | None = None) -> Shop:
    """With a `quota`, each stream has so many sets, in place of its share of the stock."""
    numbers: dict[object, int] = {None: ANY}

    def numbered(family: tuple[object, ...]) -> list[int]:
        return [numbers.setdefault(part, len(numbers)) for part in family]

    reluctance, items = filler_reluctance(problem.job), []
    for index, item in enumerate(problem.items):
        low, ordered, high = problem.low[index], problem.ordered[index], problem.high[index]
        fills = problem.fillers_first(item)
        knee = ordered + item.filler_room if fills else problem.order_high[index]
        dislike = min((reluctance[filler.id] for filler in item.fillers), default=0)
        whole = (problem.sizes[index], low, ordered, knee, high, fills, bool(item.orders))
        items.append((*whole, *numbered(item.family), item.width, item.area, dislike))
    deckle, kinds = problem.deckle, []
    streams = {stream: place for place, stream in enumerate(quota or ())}
    for index, kind in enumerate(problem.kinds):
        width, stock, use = kind.reel.width, kind.stock, kind.use
        if quota is not None:
            stock, use = streams.get(problem.stream(index), len(streams)), 1
        across = (deckle.room(width), deckle.need(width), stock, *numbered(kind.family))
        kinds.append((*across, kind.span, kind.material, width, use))
    supply = problem.supply if quota is None else [*quota.values(), 0]
    return Shop(
        np.array(items, ITEM),
        np.array(kinds, KIND),
        np.array([np.inf if left is None else float(left) for left in supply]),
        np.flatnonzero(problem.high > problem.low).astype(np.int64),
        *(deckle.kerf, deckle.max_rolls, deckle.max_widths, deckle.max_orders),
        *(deckle.narrow, deckle.max_narrow, problem.machine.min_repeat, float(deckle.unit)),
    )


def pack_layout(problem: Problem, shop: Shop, layout: Layout) -> State:
    fit = int(np.searchsorted(np.cumsum(np.sort(problem.sizes)), shop.kinds["room"].max(), "right"))
    runs = np.zeros((len(layout) + _SPARE_RUNS, PAIRS + 2 * min(fit, shop.max_rolls)), np.int64)
    supply, stocks, uses = shop.supply.copy(), shop.kinds["stock"], shop.kinds["use"]
    for row, (cut, repeat) in zip(runs, layout, strict=False):
        flat = [repeat, cut.kind, len(cut.counts), *(n for pair in cut.counts for n in pair)]
        row[: len(flat)] = flat
        supply[stocks[cut.kind]] -= repeat * uses[cut.kind]
    count = np.array([len(layout)], np.int64)
    return State(runs, count, problem.made(layout), supply, np.zeros(len(FIGURES)))


def unpack_layout(state: State) -> Layout:
    layout = []
    for row in state.runs[: state.length[0]].tolist():
        flat = row[PAIRS : PAIRS + 2 * row[HELD]]
        counts = tuple(sorted(zip(flat[::2], flat[1::2], strict=True)))
        layout.append((Cut(row[RUN_KIND], counts), row[REPEAT]))
    return layout


def pack_weights(weights: Weights) -> Floats:
    return np.array([float(weights.get(name, 0)) for name in FIGURES])


@inner_kernel
def suits(shop: Shop, item: int, kind: int) -> bool:
    own, wanted = shop.items[item], shop.kinds[kind]
    return own.length in (ANY, wanted.length) and own.group in (ANY, wanted.group)


@inner_kernel
def beyond_quantity(shop: Shop, item: int, made: int) -> tuple[int, int]:
    """How many of an item's rolls are over the ordered quantity, and how many are fillers."""
    own = shop.items[item]
    first, second = max(0, min(made, own.knee) - own.ordered), max(0, made - own.knee)
    return (second, first) if own.fills else (first, second)


@inner_kernel
def item_cost(shop: Shop, weights: Floats, item: int, made: int) -> float:
    own = shop.items[item]
    over, fillers = beyond_quantity(shop, item, made)
    missed = weights[SHORT] * max(0, own.ordered - made) + weights[OVER] * over
    filler = weights[FILLER_ROLLS] + weights[RELUCTANCE] * own.dislike
    return float(own.area * missed + filler * fillers + weights[LACK] * max(0, own.low - made))


@inner_kernel
def book_item(shop: Shop, figures: Floats, item: int, made: int, sign: float) -> None:
    own = shop.items[item]
    over, fillers = beyond_quantity(shop, item, made)
    figures[SHORT] += sign * own.area * max(0, own.ordered - made)
    figures[OVER] += sign * own.area * over
    figures[FILLER_ROLLS] += sign * fillers
    figures[RELUCTANCE] += sign * fillers * own.dislike
    figures[LACK] += sign * max(0, own.low - made)


@inner_kernel
def book_run(shop: Shop, figures: Floats, runs: Ints, row: int, sign: float) -> None:
    kind, sets = shop.kinds[runs[row, RUN_KIND]], sign * runs[row, REPEAT]
    trim = kind.reel_width
    for pair in range(PAIRS, PAIRS + 2 * runs[row, HELD], 2):
        trim -= shop.items[runs[row, pair]].width * runs[row, pair + 1]
    figures[MATERIAL] += sets * kind.cost
    figures[SETS] += sets
    figures[TRIM] += sets * kind.span * trim
    figures[PATTERNS] += sign
    figures[RARE] += sign * (runs[row, REPEAT] < shop.min_repeat)


@inner_kernel
def same_setting(shop: Shop, runs: Ints, row: int) -> bool:
    kind, before = shop.kinds[runs[row, RUN_KIND]], shop.kinds[runs[row - 1, RUN_KIND]]
    if runs[row, HELD] != runs[row - 1, HELD] or kind.reel_width != before.reel_width:
        return False
    end = PAIRS + 2 * runs[row, HELD]
    for pair in range(PAIRS, end, 2):
        matched = False
        for other in range(PAIRS, end, 2):
            same = shop.items[runs[row, pair]].size == shop.items[runs[row - 1, other]].size
            matched |= same and runs[row, pair + 1] == runs[row - 1, other + 1]
        if not matched:
            return False
    return True
