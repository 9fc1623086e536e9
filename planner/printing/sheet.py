"""The operator's sheet: what to fetch, each setting with its runs, and the yield."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from planner.charts.canvas import Chart
from planner.charts.patterns import roll_name
from planner.models import Release
from planner.operations.parts import Operation, Purpose
from planner.plans import tables
from planner.plans.balance import balance
from planner.plans.figures import amount
from planner.plans.opening import PlanView
from planner.printing import knives
from planner.values.table import Table
from planner.values.units import figure, titled

# More sets than this are counted by the machine, not ticked off.
_MOST_TICKS = 24
# So many labelled reels fit on one page of a pyramid.
_REELS_ON_A_PAGE = 55


class Step(NamedTuple):
    """One run, as a line to tick off."""

    run: Operation
    mount: list[str]
    ticks: range
    # Its splices, and what becomes of its reel.
    remarks: list[str]


class Batch(NamedTuple):
    """Consecutive runs that make the same rolls."""

    steps: list[Step]
    rolls: Table
    notes: list[str]


class Setting(NamedTuple):
    """Consecutive runs between which no knife moves."""

    number: int
    runs: list[Operation]
    drawing: knives.Drawing
    batches: list[Batch]


class Sheet(NamedTuple):
    view: PlanView
    release: Release | None
    stage: int
    # Empty for a job file in one stage.
    machine: str
    runs: Sequence[Operation]
    before: list[Table]
    pyramids: list[Chart]
    settings: list[Setting]
    after: list[Table]
    material: Table | None
    sum_of_yield: str

    @property
    def passes_on(self) -> bool:
        return any(run.intermediates for run in self.runs)

    @property
    def taken_back(self) -> list[int]:
        gone = set(self.release.numbers["taken_back"] if self.release else ())
        return [run.number for run in self.runs if run.number in gone]

    @property
    def unreleased(self) -> list[int]:
        lacking = set(self.release.lacks(len(self.view.operations)) if self.release else ())
        return [run.number for run in self.runs if run.number in lacking]


def sheets_of(view: PlanView) -> list[Sheet]:
    """One for each machine."""
    return [sheet_of(view, runs) for runs in (view.first_stage, *filter(None, [view.second_stage]))]


def sheet_of(view: PlanView, runs: Sequence[Operation]) -> Sheet:
    """Of runs that one machine cuts one after the other. Only all of its runs have a yield."""
    stage = runs[0].stage if runs else 1
    machine = view.name_of(runs[0]) if view.second_stage else view.machine_name
    before, after = tables.of_cutting_sheet(view, runs)
    pyramids = list(_pyramids(view, runs)) if view.adapter.splices else []
    head, settings = (view, view.release(), stage, machine, runs), list(_settings(view, runs))
    is_whole = len(runs) == len(view.second_stage if stage == 2 else view.first_stage)
    is_whole &= all(run.outputs for run in view.operations)
    material = _material(view, stage) if is_whole else (None, "")
    return Sheet(*head, before, pyramids, settings, after, *material)


def _pyramids(view: PlanView, runs: Sequence[Operation]) -> Iterator[Chart]:
    page: list[Operation] = []
    for run in runs:
        if page and sum(len(each.pieces) for each in (*page, run)) > _REELS_ON_A_PAGE:
            yield view.adapter.diagram(view, page, compact=True)
            page = []
        page.append(run)
    if page:
        yield view.adapter.diagram(view, page, compact=True)


def _settings(view: PlanView, runs: Sequence[Operation]) -> Iterator[Setting]:
    def placed(run: Operation) -> object:
        return run.width, [(roll.start, roll.end, roll.purpose) for roll in run.wound]

    widest = max((max(run.width, run.wound[-1].end) for run in runs if run.wound), default=1)
    before, steps = None, {step.run.number: step for step in _steps(view, runs)}
    for number, (_, same) in enumerate(groupby(runs, placed), 1):
        group = list(same)
        alike = groupby(group, lambda run: (run.wound, run.length))
        batches = [_batch(view, [steps[run.number] for run in each]) for _, each in alike]
        yield Setting(number, group, knives.draw(group[0], before, widest, view.units), batches)
        before = group[-1]


def _batch(view: PlanView, steps: list[Step]) -> Batch:
    units, wound = view.units, steps[0].run.wound
    columns = ["No.:n", "Width:w", "From:w", "To:w", "Formats along", "Order", "Customer", "Core:w"]
    columns += ["Winding", titled("Weight", units.weight_unit) + ":n", "Due"]
    table, notes = Table("Rolls", columns, units), {}
    for place, roll in enumerate(wound, 1):
        known, weight = view.details_of(roll), view.kilograms(roll.area)
        lane = f"{roll.formats} × {view.cut_length(roll.length or 0)}{', turned' * roll.turned}"
        whom = known.customer if roll.purpose is Purpose.ORDER else "to stock"
        name = roll_name(roll)
        if roll.purpose is Purpose.INTERMEDIATE:
            later = view.slit_in[roll.name]
            name, whom = f"Intermediate {name}", f"to {later.machine.name}, run {later.number}"
        kilograms = weight and round(weight / units.per_weight, 1 if weight > 10 else 3)
        cut = [place, roll.width, roll.start, roll.end, lane if roll.formats else None]
        table.rows.append([*cut, name, whom, known.core, known.winding, kilograms, known.due])
        if known.kept:
            notes[roll.name] = "; ".join(f"{name}: {text}" for name, text in known.kept.items())
    return Batch(steps, table, [f"{name} · {text}" for name, text in notes.items()])


def _steps(view: PlanView, runs: Sequence[Operation]) -> Iterator[Step]:
    numbers, users = {run.number for run in runs}, defaultdict(list)
    for run in (run for run in view.first_stage if run.outputs):
        for piece in (piece for piece in run.pieces if piece.copy):
            users[piece.name].append(run.number)
    for run in runs:
        mount, remarks = [], [*_splices(view, run), *_afterwards(view, run)]
        for piece in run.pieces:
            own, location = users[piece.name], view.location(piece.reel.id)
            earlier = max((n for n in own if n < run.number), default=None)
            if piece.stays_mounted and run.number - 1 in numbers:
                mount.append(f"{piece.name} (stays on)")
            elif earlier:
                mount.append(f"{piece.name} (started in run {earlier})")
            else:
                mount.append(f"{piece.name}, at {location}" if location else piece.name)
            later = min((n for n in own if n > run.number), default=None)
            if later and not (later == run.number + 1 and later in numbers):
                remarks.append(f"Then keep {piece.name} for run {later}.")
        ticks = range(run.repeat if 1 < run.repeat <= _MOST_TICKS else 0)
        yield Step(run, mount, ticks, remarks)


def _splices(view: PlanView, run: Operation) -> Iterator[str]:
    for stretch in run.spliced:
        places = " and ".join(map(view.cut_length, stretch.splices))
        repeat = f" in {view.words.repeat} {stretch.first:,}" if view.words.repeat else ""
        yield f"Splice{repeat} at {places}."


def _afterwards(view: PlanView, run: Operation) -> Iterator[str]:
    for output in run.outputs:
        length = view.units.along_roll(output.width, output.length or 0)
        if output.purpose is Purpose.REST:
            yield f"Then {length} of {output.name} back to stock."
        elif output.purpose is Purpose.REEL_END:
            yield f"Then scrap the last {length} of {output.name}."
        elif output.purpose is Purpose.SURPLUS:
            size = f"{output.number:,} × {length}" if output.length else f"{output.number:,}"
            yield f"Of {output.name}, {size} beyond the order: to stock."


def _material(view: PlanView, stage: int) -> tuple[Table, str]:
    """Where the material goes, and the yield as a sum of those figures.

    The first sheet has those of the whole plan, and the second those of its intermediate rolls.
    """
    units, lines, used, percent = view.units, balance(view), view.used_up, view.yield_percent
    if stage == 2:
        lines = [line for line in lines if line.stage == stage]
        used = sum(line.area for line in lines)
        percent = Fraction(100 * sum(line.area for line in lines if line.in_yield), used)
    weighed = amount(view, 1).unit != units.area_unit
    columns = ["What", titled("Weight" if units.kilograms else "Area", units.area_unit) + ":n"]
    columns += [titled("Weight", units.weight_unit) + ":n", "In the yield"]
    table = Table("Material and yield", columns, units)
    for label, area, counts, _ in (*lines, ("Used up", used, False, stage)):
        weight = round(amount(view, area).value, 1) if weighed else None
        table.rows.append([label, round(units.area(area), 2), weight, "yes" if counts else ""])
    good = " + ".join(figure(units.area(line.area), 2) for line in lines if line.in_yield) or "0"
    good = f"({good})" if "+" in good else good
    whole = figure(units.area(used), 2)
    return table, f"{good} ÷ {whole} = {float(percent):.2f} %"
