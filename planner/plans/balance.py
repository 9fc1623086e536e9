"""Where the material that a plan uses up goes, so that its yield can be checked by hand."""

from typing import NamedTuple

from planner.operations.cutting import Cutting
from planner.operations.parts import Purpose
from solvers.interface import Exact

# In falling worth. The rest of a reel is not here, as it was never unwound.
_LINES = {
    Purpose.ORDER: "For orders",
    Purpose.SURPLUS: "Beyond the orders, to stock",
    Purpose.FILLER: "Fillers, to stock",
    Purpose.OFFCUT: "Leftover offcuts, to stock",
    Purpose.TRIM: "Trim",
    Purpose.REEL_END: "Reel ends",
}


class Line(NamedTuple):
    label: str
    area: Exact
    in_yield: bool
    stage: int


def in_yield(cutting: Cutting) -> dict[Purpose, bool]:
    """For all that is used up. Checkers differ, so outputs count until they make up their area."""
    good, found = cutting.used_up * cutting.yield_percent / 100, {}
    for purpose in _LINES:
        area = cutting.area_of(purpose)
        found[purpose], good = 2 * good > area, good - area
    return found


def balance(cutting: Cutting) -> list[Line]:
    lines, counts = [], in_yield(cutting)
    for purpose, label in _LINES.items():
        for runs in (cutting.first_stage, cutting.second_stage):
            if part := sum(o.area for run in runs for o in run.outputs if o.purpose is purpose):
                where = f", on {cutting.name_of(runs[0])}" if cutting.second_stage else ""
                lines.append(Line(label + where, part, counts[purpose], runs[0].stage))
    return lines
