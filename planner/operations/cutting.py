"""A checked plan as operations, with the names, colours and units that it is shown in."""

import copy
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Self

from planner.operations.outputs import Keeping, with_outputs
from planner.operations.parts import Details, Operation, Purpose, Roll, Station
from planner.operations.reels import lay_out, reel_by_reel
from planner.operations.runs import Cut, Measure, Statement
from planner.operations.second_stage import intermediate_name, second_runs
from planner.values.colours import FILLER_COLOUR, INTERMEDIATE_COLOUR, order_colour
from planner.values.units import Units
from solvers import Job
from solvers.interface import Check, Exact


class Cutting:
    """`context` is what a solve stores beside its job."""

    def __init__(
        self, job: Job, check: Check, stated: Statement, units: Units, context: Mapping[str, Any]
    ) -> None:
        self.job, self.check, self.units, self.context = job, check, units, context
        self.measure, self.timeline, self._runs = stated.measure, stated.timeline, stated.runs
        self._spent = stated.spent
        self._left_out: Collection[int] = ()
        self.reels = {reel.id: reel for reel in job.reels}
        self.orders = {order.id: order for order in stated.orders}
        self.fillers = {filler.id: filler for filler in stated.fillers}
        self._places = {name: place for place, name in enumerate(self.orders)}

    def row(self, group: str, name: str) -> dict[str, Any]:
        """The stored row behind an id, as the solve saw it. Empty if there is none."""
        found: dict[str, Any] = self.context.get(group, {}).get(name, {})
        return found

    def customer(self, name: str) -> str:
        return str(self.row("orders", name).get("customer", ""))

    def details(self, name: str) -> Details:
        """Of an order. A filler's, and those of a job file, are empty."""
        row, order = self.row("orders", name), self.orders.get(name)
        core = row.get("core") and Fraction(Decimal(row["core"])) / (self.units.millimetres or 1)
        due, winding = order.due if order else None, row.get("winding", "")
        return Details(self.customer(name), due, core or None, winding, row.get("kept", {}))

    def details_of(self, roll: Roll) -> Details:
        """An intermediate roll is due with the first of its rolls, and is for no order itself."""
        if roll.purpose is not Purpose.INTERMEDIATE:
            return self.details(roll.name)
        dues = (self.details(each.name).due for each in roll.inner)
        return Details("", min(filter(None, dues), default=None), None, "", {})

    def location(self, reel: str) -> str:
        return str(self.row("reels", reel).get("location", ""))

    def colour(self, name: str) -> str:
        if name not in self.orders:
            return FILLER_COLOUR
        return order_colour(self.row("orders", name).get("pk", self._places[name]))

    def known(self, name: str) -> Fraction | None:
        value = self.context.get(name)
        return Fraction(Decimal(value)) if value else None

    def kilograms(self, area: Exact) -> Fraction | None:
        grams, units = self.known("grams"), self.units
        if units.kilograms:
            return area * units.kilograms
        if grams and units.millimetres and units.metres:
            return area * units.millimetres * units.metres * grams / 10**6
        return None

    @property
    def machine_name(self) -> str:
        """Empty for a job file."""
        return str(self.context.get("machine", {}).get("name", ""))

    @property
    def has_second_machine(self) -> bool:
        return self._second_limits is not self.job.machine

    @cached_property
    def _second_limits(self) -> Any:
        """The first machine's stand in where a plan has a second stage that its job lacks."""
        return getattr(self.job.machine, "second", None) or self.job.machine

    @cached_property
    def second_machine(self) -> Station:
        name = self.context.get("second", {}).get("name") or "the second machine"
        return Station(name, self._second_limits.edge_trim, self._second_limits.kerf)

    @property
    def has_formats(self) -> bool:
        return self.measure is Measure.FORMATS

    def cut_length(self, length: Exact) -> str:
        """Of a set or roll, with its unit. Sheets and formats are measured like widths."""
        units = self.units
        return units.with_width_unit(length) if self.has_formats else units.with_length_unit(length)

    @cached_property
    def keeping(self) -> Keeping:
        """A least length in the job itself is the one that its plans were made for."""
        width, length = self.known("least_usable_width"), self.known("least_length")
        millimetres, metres = self.units.millimetres, self.units.metres
        stored = length / metres if length and metres else 0
        return Keeping(
            width / millimetres if width and millimetres else None,
            getattr(self.job.machine, "least_length", stored),
        )

    def area_of(self, *purposes: Purpose) -> Exact:
        outputs = (output for operation in self.operations for output in operation.outputs)
        return sum(output.area for output in outputs if output.purpose in purposes)

    @property
    def used_up(self) -> Exact:
        """The area that leaves stock. It has short rests that a process's checker lets pass."""
        return self.area_of(*set(Purpose) - {Purpose.REST, Purpose.INTERMEDIATE})

    @property
    def waste(self) -> Exact:
        """All that is used up and is no roll for an order or a filler. Offcuts are part of it."""
        if self.measure is Measure.WEIGHT:
            # A coil centre sells what is over the ordered weight, and a leftover is a coil again.
            return self.area_of(Purpose.TRIM, Purpose.REEL_END)
        return self.check.waste + max(0, self.used_up - self.check.area)

    @property
    def yield_percent(self) -> Exact:
        whole = max(self.used_up, self.check.area)
        return Fraction(100 * (whole - self.waste), whole) if whole else self.check.figures["yield"]

    @cached_property
    def operations(self) -> list[Operation]:
        """The plan's own runs, then those of the second machine."""
        first, bare = list(self._planned()), list[Operation]()
        second = second_runs(first, self.second_machine)
        for operation in (*first, *(replace(o, offcut=self._offcut(o, None)) for o in second)):
            if operation.same_setting and _knives(operation) == _knives(bare[-1]):
                operation = replace(operation, same_knives=True)
            bare.append(operation)
        cut = [operation for operation in bare if operation.number not in self._left_out]
        spent = () if self._left_out else self._spent
        for each in with_outputs(cut, self.orders.values(), self.measure, self.keeping, spent):
            bare[each.number - 1] = each
        return bare

    def with_only(self, numbers: Collection[int]) -> Self:
        """As it comes out if no other runs are cut. Those keep their numbers, and give nothing."""
        own = copy.copy(self)
        own._left_out = {operation.number for operation in self.operations}.difference(numbers)
        for cached in ("operations", "slit_in") if own._left_out else ():
            vars(own).pop(cached, None)
        return own

    @property
    def first_stage(self) -> list[Operation]:
        return self.operations[: len(self._runs)]

    @property
    def second_stage(self) -> list[Operation]:
        return self.operations[len(self._runs) :]

    def name_of(self, run: Operation) -> str:
        """Of its machine, where there are two to tell apart."""
        return run.machine.name or "the first machine"

    def maker(self, run: Operation) -> Operation | None:
        """The run whose intermediate rolls this one slits."""
        return next((self.operations[p.made_by - 1] for p in run.pieces if p.made_by), None)

    @cached_property
    def slit_in(self) -> dict[str, Operation]:
        """The second machine's runs, by the name of their intermediate rolls."""
        prefix = Purpose.INTERMEDIATE.value.format("")
        return {run.source.removeprefix(prefix): run for run in self.second_stage}

    def _planned(self) -> Iterator[Operation]:
        limits, settings = self.job.machine, self.check.settings
        machine = Station(self.machine_name, limits.edge_trim, limits.kerf)
        unwound: dict[str, Exact] = {}
        for place, (run, setting) in enumerate(zip(self._runs, settings, strict=True)):
            pieces = list(reel_by_reel(run.pieces, unwound)) if run.length else run.pieces
            operation = Operation(
                number=place + 1,
                machine=machine,
                pieces=run.pieces,
                same_web=run.same_web,
                setting=setting,
                same_setting=place > 0 and settings[place - 1] == setting,
                same_knives=False,
                rolls=list(self._rolls(_named(run.cuts, place + 1), run.length, machine)),
                repeat=run.repeat,
                length=run.length,
                stretches=list(lay_out(pieces, run.length or 1, run.repeat)),
            )
            yield replace(operation, offcut=self._offcut(operation, run.offcut))

    def _offcut(self, operation: Operation, planned: Exact | None) -> Roll | None:
        """It is wound like one more roll, so the machine's rules for a set must allow that."""
        if not operation.rolls or not (self.keeping.width if planned is None else planned):
            return None
        machine = operation.machine
        start = operation.rolls[-1].end + machine.kerf
        offcut = partial(Roll, Purpose.OFFCUT, "Offcut", "", FILLER_COLOUR, start)
        if planned:
            return offcut(planned, operation.total_length)
        width = operation.width - Fraction(machine.edge_trim, 2) - start
        # Beside formats it is wound up before the cross cutter, and so stays in one length.
        length = operation.total_length if operation.makes_formats else operation.length
        if not self.keeping.keeps(width, length):
            return None
        trial, widths = Check(), [*(roll.width for roll in operation.rolls), width]
        limits = self.job.machine if operation.stage == 1 else self._second_limits
        trial.across(limits, widths, operation.width, 0)
        return None if trial.faults else offcut(width, length)

    def _rolls(self, cuts: Iterable[Cut], along: Exact | None, machine: Station) -> Iterator[Roll]:
        start: Exact = machine.edge_trim and Fraction(machine.edge_trim, 2)
        for name, width, purpose, length, formats, turned, inner in cuts:
            labels = name, self.customer(name), self.colour(name)
            roll = Roll(purpose, *labels, start, width, length or along, formats, turned)
            if purpose is Purpose.INTERMEDIATE:
                rolls = tuple(self._rolls(inner, along, self.second_machine))
                roll = roll._replace(customer="", colour=INTERMEDIATE_COLOUR, inner=rolls)
            yield roll
            start += width + machine.kerf


def _named(cuts: Iterable[Cut], run: int) -> Iterator[Cut]:
    """Equal intermediate rolls share a name."""
    names: dict[Cut, str] = {}
    for cut in cuts:
        if cut.purpose is Purpose.INTERMEDIATE:
            cut = cut._replace(name=names.setdefault(cut, intermediate_name(run, len(names))))
        yield cut


def _knives(operation: Operation) -> list[Exact]:
    return [roll.end for roll in operation.wound]
