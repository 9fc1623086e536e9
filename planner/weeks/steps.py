"""From machines and opened plans to what a schedule keeps of them."""

import math
import zlib
from collections.abc import Collection, Hashable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from planner.models import Machine
from planner.operations.parts import Operation, Piece, Purpose
from planner.operations.reels import further_reels
from planner.plans.balance import in_yield
from planner.plans.opening import PlanView
from planner.solving.timing import stops_of
from planner.values.numbers import as_text
from planner.weeks.schedule import Step, Timing
from solvers.interface import Exact

# For a run whose length, or whose machine's speed, is unknown. The week's page says where.
GUESSED_MINUTES = 30
_LIMITS = [
    field.attname
    for field in Machine._meta.fields
    if field.name not in ("id", "version", "name", "grade", "shifts")
]


def timings(start: int) -> dict[int, Timing]:
    return {
        machine.pk: Timing(
            name=machine.name,
            speed=machine.speed and float(machine.speed),
            for_set=float(60 * machine.minutes_set),
            for_setting=math.ceil(60 * machine.minutes_setting),
            for_mounting=math.ceil(60 * machine.minutes_mounting),
            for_grade=math.ceil(60 * machine.minutes_grade),
            shifts=machine.shifts,
            stops=stops_of(machine, start),
            limits=zlib.crc32(repr([as_text(getattr(machine, name)) for name in _LIMITS]).encode()),
        )
        for machine in Machine.objects.order_by("name", "pk")
    }


def steps_of(
    view: PlanView,
    plan: int,
    machines: Mapping[int, Timing],
    numbers: Collection[int] | None = None,
) -> Iterator[Step]:
    """Of the runs that will be cut. Those of a machine that is not stored are on no calendar."""
    counts, settings = in_yield(view), dict[Hashable, int]()
    view = view if numbers is None else view.with_only(numbers)
    units, users = view.units, dict[str, list[Operation]]()
    for run in view.operations:
        if (machine := machine_of(view, run) or 0) not in machines or not run.outputs:
            continue
        timing, metres = machines[machine], _metres(view, run)
        running = 60 * metres / timing.speed if metres and timing.speed else None
        used = [(each.area, counts[each.purpose]) for each in run.outputs if each.purpose in counts]
        area, weight = sum(area for area, _ in used), view.kilograms(1)
        square = units.millimetres and units.metres and units.millimetres * units.metres / 1000
        rolls = (roll.name for roll in run.rolls if roll.purpose is Purpose.ORDER)
        yield Step(
            plan=plan,
            number=run.number,
            machine=machine,
            grade=view.solve.grade,
            sets=run.repeat,
            seconds=math.ceil((running or 60 * GUESSED_MINUTES) + run.repeat * timing.for_set),
            is_guessed=not running,
            setting=settings.setdefault(run.setting, len(settings)),
            mountings=sum(piece.reels or bool(piece.copy) for piece in run.pieces),
            first_reel=_name(run.pieces[0]),
            last_reel=_name(run.pieces[-1]),
            after=run.pieces[0].made_by,
            is_joined=run.same_web,
            orders=list(dict.fromkeys(view.row("orders", name)["pk"] for name in rolls)),
            reels=_reels(view, run, users),
            kilograms=None if weight is None else float(area * weight),
            square_metres=float(area * square) if square else None,
            lost=float(sum(each for each, is_good in used if not is_good) / (area or 1)),
        )


def machine_of(view: PlanView, run: Operation) -> int | None:
    key: int | None = view.context.get("machine" if run.stage == 1 else "second", {}).get("pk")
    return key


def _name(piece: Piece) -> str:
    return piece.name if piece.copy else ""


def _reels(view: PlanView, run: Operation, users: dict[str, list[Operation]]) -> dict[int, int]:
    """Those that the run starts. `users` has the earlier runs on each reel, and gets this one."""
    names = {piece.reel.id for piece in run.pieces}
    before = {each.number: each for name in names for each in users.get(name, ())}
    for name in names:
        users.setdefault(name, []).append(run)
    further = further_reels([run], list(before.values()))
    return {view.row("reels", name)["pk"]: count for name, count in further.items() if count}


def _metres(view: PlanView, run: Operation) -> float | None:
    """How much web passes the knives."""
    if run.length and view.units.metres:
        return float(run.total_length * view.units.metres)
    if view.units.kilograms and (grams := view.known("grams")):
        across: Exact = run.width * (view.units.millimetres or 1)
        return float(10**6 * run.area * view.units.kilograms / (grams * across))
    # A job without lengths unwinds whole reels, whose rows may still say how long they are.
    piece = (view.maker(run) or run).pieces[0]
    length = view.row("reels", piece.reel.id).get("values", {}).get("length")
    return length and float(Fraction(Decimal(length)) * (1 if run.length else run.repeat))
