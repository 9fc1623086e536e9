"""What cutting a plan gives to stock and to its orders, in the job's units."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from planner.operations.cutting import Cutting
from planner.operations.parts import Operation, Purpose
from planner.operations.runs import Measure
from solvers.interface import Exact

# What goes to stock, in the order in which it is listed and labelled.
_STOCKED = ((Purpose.FILLER, Purpose.SURPLUS), (Purpose.REST,), (Purpose.OFFCUT,))


class Booking(NamedTuple):
    what: str
    width: Exact
    length: Exact | None
    # The reels that it comes from. In a job without lengths, it is as long as the first.
    parents: tuple[str, ...]
    is_rest: bool


def bookings(cutting: Cutting, runs: Sequence[Operation]) -> Counter[Booking]:
    """How many reels of each kind go to stock. A plan that breaks a rule books nothing."""
    found: Counter[Booking] = Counter()
    for purposes in () if cutting.check.faults else _STOCKED:
        for operation in runs:
            for output in operation.outputs:
                if output.purpose in purposes:
                    is_rest = output.purpose is Purpose.REST
                    names = [output.name] if is_rest else [p.reel.id for p in operation.pieces]
                    parents = tuple(dict.fromkeys(names))
                    booking = Booking(output.what, output.width, output.length, parents, is_rest)
                    found[booking] += output.number
    return found


def delivered(cutting: Cutting, runs: Sequence[Operation] | None = None) -> dict[str, Exact]:
    """What each order gets from the plan, or from those runs, in the job's measure and order."""
    found: dict[str, Exact] = defaultdict(int)
    for operation in cutting.operations if runs is None else runs:
        for output in operation.outputs:
            if output.purpose is Purpose.ORDER:
                each = (output.length or 0) if cutting.measure is Measure.LENGTH else 1
                by_weight = cutting.measure is Measure.WEIGHT
                found[output.name] += output.area if by_weight else each * output.number
    return {name: found[name] for name in cutting.orders if name in found}
