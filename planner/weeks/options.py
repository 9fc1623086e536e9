"""Which machine could make which lines, and at about what time and waste."""

import copy
import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum, auto
from itertools import pairwise
from typing import NamedTuple

from django.db.models import F, Max

from planner.models import Machine, Order, Reel, Solve
from planner.operations.parts import Purpose
from planner.plans.opening import PlanView
from planner.processes import ADAPTERS, adapter_for
from planner.processes.draft import Draft
from planner.refusal import Refusal
from planner.solving.choosing import usual_reels
from planner.solving.jobs import misfit, plain_draft
from planner.solving.rationing import with_plenty
from planner.values.units import Units
from planner.weeks.schedule import Gap, Timing
from planner.weeks.steps import GUESSED_MINUTES, steps_of
from solvers import Job, JobError, Plan
from solvers.interface import sketch

# Where no quick plan is found. It is high, because the search may have a hard time too.
_GUESSED_WASTE = 0.3

_USUAL_YIELD = Decimal("0.9")
TOO_LITTLE = "The grade has too little stock."
GET_A_REEL = "Get a reel of this grade that is wide and long enough."
_ADD = "Add a machine of the right kind, or correct the order."
_NO_STOCK, _GET_REELS = "No reel of this grade is free.", "Get reels of this grade."


class _Near(IntEnum):
    """What keeps a machine from making a line. The further down, the nearer it came."""

    KIND = auto()
    STOCK = auto()
    REEL = auto()
    ROLL = auto()
    ROW = auto()


class Need(NamedTuple):
    """What a line asks of a machine."""

    minutes: float
    area: float
    # It is too narrow for the machine alone.
    is_narrow: bool = False


@dataclass
class Option:
    """A job that could be made. Areas are comparable within a grade."""

    machine: int
    grade: str
    lines: dict[int, Need]
    # The area of each stock line that it may cut from.
    stock: dict[int, float]
    waste: float
    second: int | None = None
    # A quick plan of all its lines runs out of reels.
    is_short: bool = False


@dataclass
class Trials:
    machines: Sequence[Machine]
    timings: Mapping[int, Timing]
    site: Units
    options: list[Option] = field(default_factory=list)
    # For each line, why machines cannot make it, each with how near that machine came.
    _refusals: dict[int, list[tuple[_Near, Gap]]] = field(default_factory=lambda: defaultdict(list))

    def try_grade(self, orders: Sequence[Order], reels: Sequence[Reel]) -> None:
        """All rows are of one grade."""
        for machine in self._eligible([*orders, *reels]):
            adapter, alike = ADAPTERS[machine.process], dict[Hashable, list[Order]]()
            for order in orders:
                if why := misfit(machine, order):
                    self._refuse(
                        [order], _Near.KIND, f"It {why}, which {machine} does not cut.", _ADD
                    )
                else:
                    alike.setdefault(adapter.likeness(order), []).append(order)
            for own in alike.values():
                try:
                    self._try(machine, own, usual_reels(reels, machine), bool(reels))
                except (Refusal, JobError) as error:
                    self._refuse(own, _Near.ROW, " ".join(str(error).split()), "Correct that row.")

    def gap(self, order: Order) -> Gap:
        """For a line without an option."""
        none = Gap(cause="No machine is entered.", remedy="Add your machines under Machines.")
        refusals = self._refusals[order.pk]
        nearness, gap = max(refusals, key=lambda each: each[0], default=(_Near.KIND, none))
        parents = Reel.objects.filter(
            grade=order.grade, kind=Reel.Kind.PARENT, width__gt=order.width
        )
        spent = parents.filter(count__lte=F("reserved")).aggregate(width=Max("width"))["width"]
        if not (
            spent and nearness in (_Near.STOCK, _Near.REEL) and order.quantity and order.length
        ):
            return gap
        metres = math.ceil(order.left * order.width * order.length / spent / _USUAL_YIELD)
        size = f"{self.site.with_length_unit(metres)} of {self.site.with_width_unit(spent)}"
        return Gap(cause=TOO_LITTLE, remedy=f"Get about {size}.")

    def _eligible(self, rows: Sequence[Order | Reel]) -> list[Machine]:
        """An example's grade stays on the examples' machines: on its own, if it has some."""
        is_example = any(row.example for row in rows)
        own = [machine for machine in self.machines if machine.example == is_example]
        if not is_example:
            return own
        return [m for m in own if m.grade == rows[0].grade] or [m for m in own if not m.grade]

    def _refuse(self, orders: Sequence[Order], nearness: _Near, cause: str, remedy: str) -> None:
        for order in orders:
            self._refusals[order.pk].append((nearness, Gap(cause=cause, remedy=remedy)))

    def _try(self, machine: Machine, orders: list[Order], reels: list[Reel], stocked: bool) -> None:
        if not reels:
            cause = f"{machine} takes none of its free reels." if stocked else _NO_STOCK
            self._refuse(
                orders,
                _Near.STOCK,
                cause,
                f"Get reels of this grade for {machine}." if stocked else _GET_REELS,
            )
            return
        draft = plain_draft(alone(machine), orders, reels, (), self.site)
        job, adapter = draft.job(), ADAPTERS[machine.process]
        widths = adapter.for_second_stage(job, [order.width for order in job.orders])
        narrow = {width for width in widths if not adapter.windable(job, [width])}
        if narrow and machine.second:
            draft = plain_draft(machine, orders, reels, (), self.site)
            job = draft.job()
        keys = {name: row["pk"] for name, row in draft.context["orders"].items()}
        units, rows = adapter.units(job, self.site), {order.pk: order for order in orders}
        reasons = adapter.unmakeable(job, units)
        for order in (order for order in job.orders if order.id in reasons):
            cause, remedy = f"No free reel will do on {machine}. {reasons[order.id]}.", GET_A_REEL
            near = _Near.ROLL if order.width in narrow else _Near.REEL
            if near is _Near.ROLL:
                cause = f"It is too narrow for {machine}. {reasons[order.id]}."
                remedy = f"Under Machines, let a slitter for narrower rolls follow {machine}."
            self._refuse([rows[keys[order.id]]], near, cause, remedy)
        if not (possible := tuple(order for order in job.orders if order.id not in reasons)):
            return
        job = job.with_(orders=possible)
        plans = sketch(job).plans
        rate, waste = self._estimate(draft, *((job, plans) if plans else _with_plenty(job)))
        size = float((units.millimetres or 1) * (units.metres or units.kilograms or 1))
        lines = {
            keys[order.id]: Need(
                rate * float(order.area) or GUESSED_MINUTES,
                size * float(order.area),
                bool(machine.second) and order.width in narrow,
            )
            for order in adapter.orders(job)
        }
        stock = {
            draft.context["reels"][reel.id]["pk"]: size
            * float(getattr(reel, "weight", None) or reel.width * (reel.length or 1))
            * (math.inf if reel.count is None else reel.count)
            for reel in job.reels
        }
        grade = orders[0].grade
        self.options.append(
            Option(machine.pk, grade, lines, stock, waste, machine.second_id, not plans)
        )

    def _estimate(self, draft: Draft, job: Job, plans: Sequence[Plan]) -> tuple[float, float]:
        """The minutes for a unit of area, and the share of waste, by a quick plan."""
        if not (plans and plans[0].runs):
            return 0, _GUESSED_WASTE
        solve = Solve(context=draft.context, process=adapter_for(job).kind)
        view = PlanView(solve, job, plans[0], self.site)
        steps = [step for step in steps_of(view, 0, self.timings) if not step.after]
        timing = self.timings[steps[0].machine]
        changes = sum(timing.change(*pair) for pair in pairwise([steps[0], *steps]))
        minutes = (changes + sum(step.seconds for step in steps)) / 60
        return minutes / float(view.area_of(Purpose.ORDER)), 1 - float(view.yield_percent) / 100


def _with_plenty(job: Job) -> tuple[Job, Sequence[Plan]]:
    return (job := with_plenty(job)), sketch(job).plans


def alone(machine: Machine) -> Machine:
    """Without its second stage, which a week uses only for jobs that need it."""
    own = copy.copy(machine)
    own.second_id = None
    return own
