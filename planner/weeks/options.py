"""Which machine could make which lines, and at about what time and waste."""

import copy
import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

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
from solvers import Job, JobError
from solvers.interface import sketch

# Where no quick plan is found. It is high, because the search may have a hard time too.
_GUESSED_WASTE = 0.3

GET_A_REEL = "Get a reel of this grade that is wide and long enough."
_ADD = "Add a machine of the right kind, or correct the order."
_NO_STOCK = "No reel of this grade is free."


class Need(NamedTuple):
    """What a line asks of a machine."""

    minutes: float
    area: float
    # It is too narrow for the machine alone, or allowed only a few times in a set.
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


@dataclass
class Trials:
    machines: Sequence[Machine]
    timings: Mapping[int, Timing]
    site: Units
    options: list[Option] = field(default_factory=list)
    # For each line, why machines cannot make it, each with how near that machine came.
    _refusals: dict[int, list[tuple[int, Gap]]] = field(default_factory=lambda: defaultdict(list))

    def try_grade(self, orders: Sequence[Order], reels: Sequence[Reel]) -> None:
        """All rows are of one grade."""
        for machine in self._eligible(orders[0]):
            adapter, alike = ADAPTERS[machine.process], dict[Hashable, list[Order]]()
            for order in orders:
                if why := misfit(machine, order):
                    self._refuse([order], 1, f"It {why}, which {machine} does not cut.", _ADD)
                else:
                    alike.setdefault(adapter.likeness(order), []).append(order)
            for own in alike.values():
                try:
                    self._try(machine, own, usual_reels(reels, machine), bool(reels))
                except (Refusal, JobError) as error:
                    self._refuse(own, 4, " ".join(str(error).split()), "Correct that row.")

    def gap(self, order: int) -> Gap:
        """For a line without an option."""
        none = Gap(cause="No machine is entered.", remedy="Add your machines under Machines.")
        return max(self._refusals[order], key=lambda each: each[0], default=(0, none))[1]

    def _eligible(self, order: Order) -> list[Machine]:
        """The examples stay among themselves, and on their own machines where they have some."""
        own = [machine for machine in self.machines if machine.example == order.example]
        if not order.example:
            return own
        return [m for m in own if m.grade == order.grade] or [m for m in own if not m.grade]

    def _refuse(self, orders: Sequence[Order], nearness: int, cause: str, remedy: str) -> None:
        for order in orders:
            self._refusals[order.pk].append((nearness, Gap(cause=cause, remedy=remedy)))

    def _try(self, machine: Machine, orders: list[Order], reels: list[Reel], stocked: bool) -> None:
        if not reels:
            cause = f"{machine} takes none of its free reels." if stocked else _NO_STOCK
            self._refuse(orders, 2, cause, f"Get reels of this grade for {machine}.")
            return
        draft = plain_draft(alone(machine), orders, reels, (), self.site)
        job, adapter = draft.job(), ADAPTERS[machine.process]
        narrow = set(adapter.for_second_stage(job, [order.width for order in job.orders]))
        if narrow and machine.second:
            draft = plain_draft(machine, orders, reels, (), self.site)
            job = draft.job()
        keys = {name: row["pk"] for name, row in draft.context["orders"].items()}
        units, rows = adapter.units(job, self.site), {order.pk: order for order in orders}
        reasons = adapter.unmakeable(job, units)
        for order in (order for order in job.orders if order.id in reasons):
            cause, remedy = f"No free reel will do on {machine}. {reasons[order.id]}.", GET_A_REEL
            if order.width in narrow:
                cause = f"It is too narrow for {machine}. {reasons[order.id]}."
                remedy = f"Under Machines, let a slitter for narrower rolls follow {machine}."
            self._refuse([rows[keys[order.id]]], 3, cause, remedy)
        if not (possible := tuple(order for order in job.orders if order.id not in reasons)):
            return
        job = job.with_(orders=possible)
        rate, waste = self._estimate(draft, job)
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
        self.options.append(Option(machine.pk, grade, lines, stock, waste, machine.second_id))

    def _estimate(self, draft: Draft, job: Job) -> tuple[float, float]:
        """The minutes for a unit of area, and the share of waste, by a quick plan."""
        job = with_plenty(job)
        if not (plans := sketch(job).plans) or not plans[0].runs:
            return 0, _GUESSED_WASTE
        solve = Solve(context=draft.context, process=adapter_for(job).kind)
        view = PlanView(solve, job, plans[0], self.site)
        steps = [step for step in steps_of(view, 0, self.timings) if not step.after]
        timing = self.timings[steps[0].machine]
        changes = sum(timing.change(*pair) for pair in pairwise([steps[0], *steps]))
        minutes = (changes + sum(step.seconds for step in steps)) / 60
        return minutes / float(view.area_of(Purpose.ORDER)), 1 - float(view.yield_percent) / 100


def alone(machine: Machine) -> Machine:
    """Without its second stage, which a week uses only for jobs that have narrow rolls."""
    own = copy.copy(machine)
    own.second_id = None
    return own
