"""What the application asks of a process. The answers given here suit rolls cut from reels."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, NamedTuple

from planner.charts import patterns
from planner.charts.canvas import Chart
from planner.models import Filler, Machine, Order, Process, Reel
from planner.models.machines import UNMIXED, stored_rules
from planner.operations.cutting import Cutting
from planner.operations.parts import Operation
from planner.operations.reels import Copy
from planner.operations.runs import Demand, Measure, Run, Statement
from planner.processes.amounts import allowed
from planner.processes.draft import Draft, Entry
from planner.processes.edits import Edits, J, P
from planner.refusal import Refusal
from planner.values.table import Table
from planner.values.units import Units
from solvers import Job
from solvers.interface import Check, CountedOrder, Exact, Rule, Timeline

# Keeps a shortfall dearer than the trim that it would spare, after rounding too.
_SHORTFALL_MARGIN = Fraction(6, 5)


@dataclass(frozen=True)
class Words:
    """The floor's words for the parts of a run. An empty one leaves that part off the pages."""

    # What a run repeats, and how its length is added to their number.
    repeat: str = "set"
    of_length: str = " of {}"
    source: str = "Reel"
    rolls: str = "Rolls"
    # The heading under which webs are numbered, where a plan has several.
    web: str = ""

    @property
    def repeats(self) -> str:
        return f"{self.repeat or 'set'}s".capitalize()


class BothWays(NamedTuple):
    """Two ways to run a machine that one click compares: for each name, its machine rules."""

    button: str
    ways: Mapping[str, Entry]


class Suggestion(NamedTuple):
    key: str
    name: str
    saving: str
    # As `solving.changes` takes them.
    changes: Mapping[str, Any]


class Adapter(ABC, Generic[J, P]):
    # Its value of `Machine.process`, and the solvers' process that plans for it.
    kind: str
    process: str
    edits: type[Edits[J, P]]
    words = Words()
    # The name of a machine without limits, for a site that has entered none yet.
    stand_in = ""
    # What its orders count, and the kind of reel that it is meant for.
    measure = Measure.ROLLS
    reel_kind = Reel.Kind.PARENT
    # Whether it splices reels into a web. It then needs to know their length and count.
    splices = False
    takes_fillers = takes_scenarios = takes_costs = False
    takes_tolerances = True
    # Whether its jobs can keep orders apart, by what the machine cannot mix.
    takes_groups = False
    # Whether another machine can follow it, as a second stage of its jobs.
    takes_second = False
    both_ways: BothWays | None = None
    # Its process's rules that this kind of machine cannot change, and its columns that are no rule.
    fixed_rules: tuple[str, ...] = ()
    own_columns: tuple[str, ...] = ()
    # The figures that a planner may weigh, where those are not all of its process's.
    figures: tuple[str, ...] = ()
    # Whether its diagram can show some runs without the others.
    draws_by_page = True

    def serves(self, job: Job) -> bool:
        return job.process == self.process

    @property
    def label(self) -> str:
        return str(Process(self.kind).label).lower()

    @property
    def rules(self) -> dict[str, Rule]:
        """Its machine's rules, by their column."""
        stored = stored_rules(self.process).items()
        return {column: rule for column, rule in stored if rule.name not in self.fixed_rules}

    @property
    def has_clock(self) -> bool:
        """Whether its jobs know the machine's times, so that a search can plan for due dates."""
        return "speed" in self.rules

    @property
    def columns(self) -> list[str]:
        """Those of a machine that mean something to it, beside the ones that all machines have."""
        return [*self.rules, *self.own_columns, *(UNMIXED.values() if self.takes_groups else ())]

    # From rows to a job

    def misfit(self, row: Order | Reel) -> str | None:
        """Why the row cannot be part of its jobs."""
        if isinstance(row, Order):
            by_weight = "has a weight, but no rolls or length" if row.in_kilograms else None
            return by_weight or self.order_misfit(row)
        finite = row.length and row.count is not None
        return "needs a length and a count" if self.splices and not finite else None

    def order_misfit(self, order: Order) -> str | None:
        if order.format_length:
            return "is a format"
        return "is a running length" if order.total_length else None

    def usual_reels(self, reels: Sequence[Reel]) -> list[Reel]:
        """Of those that fit: the parents, and what is as wide."""
        least = min((reel.width for reel in reels if reel.kind == Reel.Kind.PARENT), default=0)
        return [reel for reel in reels if reel.width >= least]

    def length_unit(self, width: str, length: str) -> str:
        """The unit of its jobs' lengths, given the usual two."""
        return length

    def set_up(self, draft: Draft, machine: Machine, rows: Sequence[Order | Reel]) -> None:
        """Called once the machine's rules are in the draft, and before its rows."""

    def likeness(self, order: Order) -> Hashable:
        """Only orders that agree in it share a job."""
        return None

    def require_alike(self, draft: Draft, orders: Sequence[Order]) -> None:
        """Refuse orders that cannot share a job with each other, or with those in the draft."""

    def order_entry(self, draft: Draft, order: Order) -> Entry:
        """What is not yet planned of the order, without its id, width and due date."""
        planned = int(order.covered)
        least, aim, most, within_tolerance = allowed(order, draft.grams(order))
        if aim <= planned:
            raise Refusal(f"Order {order} has all that its weight allows. Close it.")
        if not within_tolerance:
            draft.note(
                f"No whole number of rolls meets the weight of order {order} within its "
                f"tolerance. It gets {aim:,}, which weigh more."
            )
        return {
            "length": draft.along(order.length) if order.length else None,
            "quantity": aim - planned,
            "min": max(0, least - planned) if order.must_make else 0,
            "max": most - planned,
        }

    def add_stock(self, draft: Draft, reels: Sequence[Reel], fillers: Sequence[Filler]) -> None:
        """Called once the orders are in the draft, with the reels that should go first in front."""
        for reel in reels:
            draft.add("reels", reel, str(reel), {"length": draft.reel(reel), "count": reel.free})

    # A job

    def units(self, job: J, site: Units) -> Units:
        width, in_sets = job.units.width, not any(order.length for order in job.orders)
        return site.showing(width, self.length_unit(width, job.units.length), in_sets)

    @abstractmethod
    def orders(self, job: J) -> list[Demand]: ...

    def fillers(self, job: J) -> list[Demand]:
        return []

    def stored_amount(self, job: J) -> Exact:
        """What one of the job's measure is in `Order.planned`: a roll, metres or kilograms."""
        return 1

    def is_priced(self, job: J) -> bool:
        """Whether the figure `material` is money, in place of an area."""
        return False

    def material_per_area(self, job: J) -> Exact:
        return 1

    def unmakeable(self, job: J, units: Units) -> dict[str, str]:
        """The orders that this machine cannot make from these reels, each with the reason."""
        room = max(reel.width for reel in job.reels) - job.machine.edge_trim
        why = f"The widest reel gives {units.with_width_unit(max(0, room))}"
        return {order.id: why for order in job.orders if order.width > room}

    def shortfall_weight(self, job: J) -> Exact:
        """What an area that is not delivered weighs against waste, or 0 if none may lack.

        Cutting less always wastes less. So a shortfall weighs more than the trim beside it would
        if the order were cut alone, and pays only where it spares a set that is worse than that.
        """
        machine, orders = job.machine, self.orders(job)
        if not any(0 < order.low < order.ordered for order in orders):
            return 0
        reels, worst = {reel.width for reel in job.reels}, Fraction(0)
        for width in {order.width for order in orders if order.low < order.ordered}:
            for reel in (min(reels), max(reels)):
                lanes = (reel - machine.edge_trim + machine.kerf) // (width + machine.kerf)
                if (used := min(lanes, machine.max_rolls or lanes) * width) > 0:
                    worst = max(worst, Fraction(reel - used, used))
        return max(Fraction(1), round_weight(worst * _SHORTFALL_MARGIN))

    def shortfall_at_cost(self, job: J) -> dict[str, Exact]:
        """To stand beside `material`, which a shortfall also saves: hence the further 1."""
        weight, rate = self.shortfall_weight(job), self.material_per_area(job)
        return {"short": round_weight((1 + weight) * rate)} if weight else {}

    def least_waste(self, job: J) -> dict[str, Exact]:
        """The level of a goal that asks for it, and aims at the ordered quantities."""
        return {"material": 1} | self.shortfall_at_cost(job)

    def settings(self, job: J) -> dict[str, Exact]:
        """The figures that a goal prices wherever it prices settings, each weighed in those."""
        return {"patterns": 1}

    def handling(self, job: J) -> dict[str, Exact]:
        """All figures that count work at the machine, weighed alike."""
        return self.settings(job)

    def for_second_stage(self, job: J, widths: Sequence[Exact]) -> list[Exact]:
        """Those of the widths that adding a second stage would help to make."""
        return []

    def windable(self, job: J, widths: Sequence[Exact]) -> int:
        """How many of the widths its machines can wind."""
        return len(widths)

    # From a plan to operations, and what only this process shows beside them

    def state(self, job: J, plan: P, check: Check) -> Statement:
        orders, fillers, runs = self.orders(job), self.fillers(job), list(self.runs(job, plan))
        timeline, spent = self.timeline(check), self.spent(job, plan)
        return Statement(self.measure, orders, fillers, runs, timeline, spent)

    @abstractmethod
    def runs(self, job: J, plan: P) -> Iterator[Run]: ...

    def spent(self, job: J, plan: P) -> Collection[Copy]:
        """The single reels whose rest the checker counts as scrap, whatever stock would keep."""
        return ()

    def timeline(self, check: Check) -> Timeline | None:
        return None

    def diagram(self, cutting: Cutting, operations: Sequence[Operation], compact: bool) -> Chart:
        return patterns.draw(cutting, operations, compact)

    def tables_before(self, job: J, plan: P, cutting: Cutting) -> list[Table]:
        """Those that the operator reads before the runs."""
        return []

    def tables_after(self, job: J, plan: P, cutting: Cutting) -> list[Table]:
        return []

    def suggestions(self, job: J, cutting: Cutting) -> Iterable[Suggestion]:
        """Changes to the job that would save waste."""
        return ()


def counted(orders: Iterable[CountedOrder]) -> list[Demand]:
    return [Demand(o.id, o.width, o.length, o.quantity, o.low, o.high, o.due) for o in orders]


def set_length(rolls: Iterable[Demand]) -> Exact | None:
    return max((roll.length for roll in rolls if roll.length), default=None)


def round_weight(value: Exact) -> Fraction:
    """To two digits, so that a goal can be read."""
    return Fraction(f"{float(value):.2g}")
