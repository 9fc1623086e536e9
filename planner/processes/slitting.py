"""Slitting: parent reels are slit into sets of rolls."""

import statistics
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import solvers
from planner.models import Filler, Order, Process, Reel
from planner.operations.cutting import Cutting
from planner.operations.parts import Piece, Purpose
from planner.operations.reels import Copy
from planner.operations.runs import Cut, Demand, Run
from planner.processes import slitting_advice, slitting_copies, slitting_stages
from planner.processes.adapter import Adapter, Suggestion, counted, round_weight, set_length
from planner.processes.draft import Draft, Entry
from planner.processes.edits import Edits
from planner.processes.typed_runs import Lacking, Line, deal
from planner.refusal import Refusal
from planner.values.table import Table
from planner.values.units import MILLIMETRES, Units, figure
from solvers import interface, slitting
from solvers.interface import Exact, name_some
from solvers.slitting import Check, Job, Plan, Timeline, unwindable

# A filler weighs this share of its area, so that it replaces trim but never an order's roll.
_FILLER_SHARE = Fraction(1, 10)
# The same for a roll beyond the ordered quantity, which comes after the fillers.
_SURPLUS_SHARE = Fraction(1, 4)
# A leftover weighs this share of the longest end that is scrapped. More would empty
# more reels, and scrap more to do so.
_LEFTOVER_SHARE = Fraction(1, 4)
# The work of mounting a reel and of moving one knife, in knife settings.
_MOUNTING, _KNIFE_MOVE = Fraction(1, 2), Fraction(1, 20)
# The same for a setting of the second machine, and for carrying and mounting an intermediate roll.
_SECOND_STAGE: dict[str, Exact] = {"second_patterns": 1, "second_sets": Fraction(1, 5)}


class SlittingEdits(Edits[Job, Plan]):
    """A run carries its further sets in each scenario, so that they move with it."""

    fields = ("repeat", "reel")
    example = "12 x 1200 + 2*800 + A17 on R1"
    explanation = "is 12 sets of four rolls. Without “on”, the narrowest reel that fits is taken."

    def __init__(self, job: Job, plan: Plan, cutting: Cutting) -> None:
        super().__init__(job, plan, cutting)
        self.nesting = slitting_stages.Nesting(job, self.reader)
        if job.machine.second:
            self.regroupings = slitting_stages.REGROUPINGS
            self.explanation += slitting_stages.EXPLANATION

    def regroup(self, action: str, items: list[Any], at: int) -> int:
        return self.nesting.regroup(action, items, at)

    def add(self, run: Entry, text: str) -> None:
        parts = list(self.nesting.parts(text))
        names = [name for part in parts for roll in part.rolls for name in self.reader.named(roll)]
        run["rolls"] += self.nesting.items(parts, names)

    def runs(self) -> list[Entry]:
        return [
            run | {"further": _further(self.plan, place)}
            for place, run in enumerate(super().runs())
        ]

    def plan_of(self, runs: Sequence[Entry], **more: Any) -> solvers.Plan:
        bare = [dict(run) for run in runs]
        further = [run.pop("further", {}) for run in bare]
        if known := self.job.scenarios:
            more["scenarios"] = {s.id: [sets.get(s.id, 0) for sets in further] for s in known}
        return super().plan_of(bare, **more)

    def copy_of(self, run: Entry) -> Entry:
        return super().copy_of(run) | {"further": {}}

    def read(self, line: Line, lacking: Lacking) -> list[Entry]:
        parts = list(self.nesting.parts(line.rolls))
        slots = [self.reader.slot(roll) for part in parts for roll in part.rolls]
        if not slots:
            raise Refusal("A run needs at least one roll.")
        runs = [
            run | {"rolls": self.nesting.items(parts, run["rolls"])}
            for run in deal(slots, line.repeat, lacking)
        ]
        reel = self.reader.reel_for(line.reels, list(map(self.nesting.width, runs[0]["rolls"])))
        free = line.reels.strip() != reel
        return [run | {"reel": reel, slitting_copies.TYPED: free} for run in runs]

    def mounted(self, runs: list[Entry]) -> list[Entry]:
        return slitting_copies.mounted(self.job, runs)


def _further(plan: Plan, place: int) -> dict[str, int]:
    return {name: sum(sets[place : place + 1]) for name, sets in plan.scenarios.items()}


class Slitting(Adapter[Job, Plan]):
    kind = process = Process.SLITTING.value
    edits = SlittingEdits
    stand_in = "Any slitter"
    takes_fillers = takes_scenarios = takes_costs = takes_groups = takes_second = True
    own_columns = ("second",)

    def likeness(self, order: Order) -> Hashable:
        return bool(order.length)

    def require_alike(self, draft: Draft, orders: Sequence[Order]) -> None:
        long = [str(order) for order in orders if order.length]
        bare = [str(order) for order in orders if not order.length]
        if long and draft.data.get("orders") and not _has_lengths(draft):
            raise Refusal(
                f"Order {name_some(long)} has a roll length, and this job's orders have none."
            )
        if bare and (long or _has_lengths(draft)):
            raise Refusal(
                f"Order {name_some(bare)} has no roll length, and the others have one. "
                "Give it a length, or plan it separately."
            )

    def order_entry(self, draft: Draft, order: Order) -> Entry:
        own = {"priority": order.priority, "stack_size": order.stack_size}
        return super().order_entry(draft, order) | own

    def add_stock(self, draft: Draft, reels: Sequence[Reel], fillers: Sequence[Filler]) -> None:
        lengths = _has_lengths(draft)
        costs = _costs(draft, reels, lengths)
        draft.context["costs_guessed"] = bool(costs) and not all(reel.cost for reel in reels)
        for reel in reels:
            along = draft.reel(reel) if lengths else None
            entry = {"length": along, "count": reel.free, "cost": costs.get(reel.pk)}
            entry["started"] = reel.kind == Reel.Kind.LEFTOVER or None
            draft.add("reels", reel, str(reel), entry)
        for filler in fillers:
            along = draft.along(filler.length) if filler.length and lengths else None
            entry = {"length": along, "max": filler.most, "priority": filler.priority}
            draft.add("fillers", filler, f"Filler {float(draft.across(filler.width)):g}", entry)

    def orders(self, job: Job) -> list[Demand]:
        return counted(job.orders)

    def fillers(self, job: Job) -> list[Demand]:
        return [Demand(each.id, each.width, each.length, high=each.max) for each in job.fillers]

    def is_priced(self, job: Job) -> bool:
        return any(reel.cost is not None for reel in job.reels)

    def material_per_area(self, job: Job) -> Exact:
        return max(Fraction(reel.unit_cost) / reel.width for reel in job.reels)

    def unmakeable(self, job: Job, units: Units) -> dict[str, str]:
        found = super().unmakeable(job, units)
        widest = {
            length: max((r.width for r in job.reels if _holds(job, r, length)), default=0)
            for length in {order.length for order in job.orders}
        }
        for order in job.orders:
            if why := unwindable(job, order):
                found[order.id] = f"{why} {job.units.width}"
            elif order.width + job.machine.edge_trim > widest[order.length]:
                found.setdefault(order.id, "No reel that is wide enough is as long as one roll")
        return found

    def least_waste(self, job: Job) -> dict[str, Exact]:
        if job.scenarios:
            return {"expected_material": 1} | self.shortfall_at_cost(job)
        level: dict[str, Exact] = {"trim": 1}
        if singles := [reel.width for reel in job.reels if job.is_single(reel)]:
            stub = round_weight(job.machine.least_length * min(singles) * _LEFTOVER_SHARE)
            level |= {"reel_ends": 1, "leftovers": stub} if stub else {}
        if weight := self.shortfall_weight(job):
            level["short"] = weight
        if any(order.high > order.quantity for order in job.orders):
            level["over"] = _SURPLUS_SHARE
        if job.fillers:
            shortest = min(order.length or 1 for order in job.orders)
            smallest = min(filler.width for filler in job.fillers) * shortest
            level["filler_rolls"] = round_weight(smallest * _FILLER_SHARE)
        return level

    def settings(self, job: Job) -> dict[str, Exact]:
        return super().settings(job) | (_SECOND_STAGE if job.machine.second else {})

    def for_second_stage(self, job: Job, widths: Sequence[Exact]) -> list[Exact]:
        return slitting_stages.too_narrow(job, widths)

    def windable(self, job: Job, widths: Sequence[Exact]) -> int:
        return sum(slitting_stages.windable(job, width) for width in widths)

    def handling(self, job: Job) -> dict[str, Exact]:
        if not any(job.is_single(reel) for reel in job.reels):
            return super().handling(job)
        return super().handling(job) | {"mountings": _MOUNTING, "knife_moves": _KNIFE_MOVE}

    def runs(self, job: Job, plan: Plan) -> Iterator[Run]:
        reels, fillers = {reel.id: reel for reel in job.reels}, {f.id for f in job.fillers}
        known = {roll.id: roll for roll in (*self.orders(job), *self.fillers(job))}
        in_sets = not any(order.length for order in job.orders)
        mounted: Copy | None = None

        def cut(roll: str | slitting.Intermediate) -> Cut:
            if isinstance(roll, str):
                purpose = Purpose.FILLER if roll in fillers else Purpose.ORDER
                return Cut(roll, known[roll].width, purpose)
            # Widest first, so that the second machine's knives stay between runs of one setting.
            inner = sorted(map(cut, roll.rolls), key=lambda each: (-each.width, each.name))
            return Cut("", roll.width, Purpose.INTERMEDIATE, inner=tuple(inner))

        for run in plan.runs:
            reel, rolls = reels[run.reel], [known[name] for name in run.finished]
            length = set_length(rolls)
            # A reel without a length gives one set, unless it stands for an endless supply.
            one_a_set = not reel.length and (in_sets or reel.count is not None)
            copy = run.copy_number if job.is_single(reel) else None
            stays, mounted = bool(copy) and mounted == (reel.id, copy), (reel.id, copy)
            taken = run.repeat * (length or 1)
            piece = Piece(reel, taken, copy, stays, run.repeat if one_a_set else None)
            yield Run([piece], list(map(cut, run.rolls)), run.repeat, length)

    def timeline(self, check: interface.Check) -> Timeline:
        assert isinstance(check, Check)
        return check.timeline

    def tables_after(self, job: Job, plan: Plan, cutting: Cutting) -> list[Table]:
        if not job.scenarios:
            return []
        names = [f"{each.id}, {figure(100 * each.probability)} %:n" for each in job.scenarios]
        columns = ["Run:n", "Sets now:n", *names]
        table = Table("Further sets in each scenario", columns, cutting.units)
        for place, run in enumerate(plan.runs):
            sets = _further(plan, place)
            table.rows.append([place + 1, run.repeat, *(sets.get(s.id, 0) for s in job.scenarios)])
        return [table]

    def suggestions(self, job: Job, cutting: Cutting) -> Iterable[Suggestion]:
        return slitting_advice.suggestions(job, cutting)


def _holds(job: Job, reel: slitting.Reel, length: Exact | None) -> bool:
    return not job.is_single(reel) or (reel.length or 0) >= (length or 1)


def _has_lengths(draft: Draft) -> bool:
    return any("length" in order for order in draft.data.get("orders", ()))


def _costs(draft: Draft, reels: Sequence[Reel], lengths: bool) -> dict[int, Fraction]:
    """For a unit of length, or for a set. A reel with no cost gets the others' mean by width."""
    rates = [Fraction(reel.cost) / Fraction(reel.width) for reel in reels if reel.cost]
    if not rates:
        return {}
    mean, unit = statistics.mean(rates), MILLIMETRES[draft.data["units"]["length"]] / 1000
    by_reel = not lengths and all(reel.length for reel in reels)
    return {
        reel.pk: (Fraction(reel.cost or 0) or round(mean * Fraction(reel.width), 6))
        * (unit if lengths else Fraction(reel.length or 1) if by_reel else 1)
        for reel in reels
    }
