"""The checker of slitting plans."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import groupby

from solvers.common import rules
from solvers.common.numbers import Exact, percent, text
from solvers.common.rules import by_id
from solvers.slitting.clock import Step, Times, time_runs
from solvers.slitting.knives import knife_moves
from solvers.slitting.model import Filler, Job, Order, Plan, Reel
from solvers.slitting.reels import Copy, copy_of, measure_rests
from solvers.slitting.second_stage import SecondStage
from solvers.slitting.timeline import Timeline, changeover, follow

Size = tuple[Exact, Exact | None, str | None]


@dataclass
class Check(rules.Check):
    timeline: Timeline = field(default_factory=Timeline)
    # What the plan takes of each reel line: a length, or sets where the reel has no length.
    used: dict[str, Exact] = field(default_factory=lambda: defaultdict(int))
    # The length that it takes of each single reel.
    drawn: dict[Copy, Exact] = field(default_factory=lambda: defaultdict(int))
    second: SecondStage = field(default_factory=SecondStage)
    # Empty if the machine has no speed.
    times: Times = field(default_factory=Times)


def measure(job: Job, plan: Plan) -> Check:
    check, machine = Check(timeline=follow(job, plan)), job.machine
    reels: dict[str, Reel] = by_id(job.reels)
    rolls_by_id: dict[str, Order | Filler] = by_id((*job.orders, *job.fillers))
    made: Counter[str] = Counter()
    across: list[list[Exact]] = []
    steps: list[Step] = []
    material: Exact = 0
    for index, run in enumerate(plan.runs):
        rolls = check.known(names := run.finished, rolls_by_id, index)
        finished = [roll.width for roll in rolls]
        if has_intermediates := names != run.rolls:
            check.second.add(job.machine, run, rolls_by_id, index, check)
        across.append(run.across(rolls_by_id) if has_intermediates else finished)
        widths = tuple(sorted(across[-1]))
        check.settings.append((reels[run.reel].width if run.reel in reels else 0, widths))
        for reel in check.known([run.reel], reels, index):
            length = check.set_length(rolls, index)
            _check_set(job, rolls, across[-1], reel, index, check)
            for roll in rolls:
                made[roll.id] += run.repeat
            check.used[reel.id] += run.repeat * (length if reel.length else 1)
            if copy := copy_of(job, reel, run, index, check):
                check.drawn[copy] += run.repeat * length
            steps.append(Step(run, length, check.settings[-1], copy))
            material += run.repeat * length * reel.unit_cost
            check.area += run.repeat * length * reel.width
            check.waste += run.repeat * length * (reel.width - sum(finished))
    check.quantities(job.orders, made)
    check.stock((reels[name] for name in check.used), check.used)
    for filler in job.fillers:
        if filler.max is not None and made[filler.id] > filler.max:
            message = f"Filler {filler.id} is made {made[filler.id]} times, at most {filler.max}"
            check.fail("max", message)
    rests, trim = measure_rests(job, reels, check.drawn, check), check.waste
    check.area, check.waste = check.area + rests.ends, trim + rests.ends
    done = [(order, check.timeline.finished.get(order.id, 0)) for order in job.orders]
    check.figures |= {
        "material": material + rests.cost,
        "yield": percent(check.area - check.waste, check.area),
        "patterns": check.patterns,
        "sets": sum(run.repeat for run in plan.runs),
        "trim": trim,
        "filler_rolls": sum(made[filler.id] for filler in job.fillers),
        "changeover": changeover(machine, across),
        "completion": sum(order.priority * number for order, number in done),
        "open_stacks": check.timeline.most_open,
        "knife_moves": sum(knife_moves(machine.kerf, across)),
        "mountings": sum(copy is not None for copy, _ in groupby(step.copy for step in steps)),
        "reel_ends": rests.ends,
        "leftovers": rests.leftovers,
        "started_reels": rests.started,
    }
    if "second_sets" in job.figure_names:
        seconds = check.second.sets
        check.figures |= {"second_sets": seconds.total(), "second_patterns": len(seconds)}
    if machine.speed:
        check.times = time_runs(job, steps)
        check.figures |= check.times.figures
    check.whole(machine, [run.repeat for run in plan.runs])
    if job.scenarios:
        _scenarios(job, plan, check)
    check.preferences = _preferences(job, check, done)
    return check


def _check_set(
    job: Job, rolls: list[Order | Filler], widths: list[Exact], reel: Reel, run: int, check: Check
) -> None:
    orders = len({roll.id for roll in rolls if isinstance(roll, Order)})
    check.across(job.machine, widths, reel.width, run, orders)
    if len(groups := {roll.group for roll in rolls if roll.group is not None}) > 1:
        check.fail("group", f"it mixes {' with '.join(sorted(groups))}", run)


def _preferences(job: Job, check: Check, done: list[tuple[Order, int]]) -> tuple[Exact, ...]:
    figures, urgency, reluctance = check.figures, urgencies(job), filler_reluctance(job)
    # Reels that are listed earlier are taken first, which is how a job says which are oldest.
    places = enumerate(job.reels) if check.drawn else ()
    return (
        figures["short"] + figures["over"],
        check.second.detours,
        figures["patterns"] + len(check.second.sets),
        check.waste,
        len({width for width, _ in check.second.sets}),
        check.second.sets.total(),
        sum(reluctance[filler.id] * check.made.get(filler.id, 0) for filler in job.fillers),
        *(figures[name] for name in ("material", "started_reels", "mountings")),
        sum(place * check.used.get(reel.id, 0) for place, reel in places),
        sum(urgency[order.id] * number for order, number in done),
        *(figures[name] for name in ("changeover", "open_stacks", "completion", "knife_moves")),
    )


def urgencies(job: Job) -> dict[str, int]:
    """A weight for each order that rises as its due date comes earlier; 0 without one."""
    days = sorted({order.due for order in job.orders if order.due}, reverse=True)
    rank = {day: (place + 1) ** 2 for place, day in enumerate(days)}
    return {order.id: rank[order.due] if order.due else 0 for order in job.orders}


def filler_reluctance(job: Job) -> dict[str, Exact]:
    """A cost for each filler roll, by its width, that rises as its priority falls."""
    ranks = sorted({filler.priority for filler in job.fillers}, reverse=True)
    return {filler.id: (1 + ranks.index(filler.priority)) * filler.width for filler in job.fillers}


def _scenarios(job: Job, plan: Plan, check: Check) -> None:
    """A scenario's rolls may go to any order of their size, and a surplus goes to stock."""
    reels, rolls_by_id = by_id(job.reels), by_id((*job.orders, *job.fillers))
    sets, material = check.figures["sets"], check.figures["material"]
    for scenario in job.scenarios:
        repeats = plan.scenarios.get(scenario.id, (0,) * len(plan.runs))
        if len(repeats) != len(plan.runs):
            check.fail("scenarios", f"Scenario {scenario.id} needs one number for each run")
        lacking: Counter[Size] = Counter()
        for name, count in scenario.demand.items():
            order = rolls_by_id[name]
            lacking[order.width, order.length, order.group] += count
        taken = defaultdict(int, check.used)
        for run, repeat in zip(plan.runs, repeats, strict=False):
            rolls = [rolls_by_id[name] for name in run.finished if name in rolls_by_id]
            length = max((roll.length for roll in rolls if roll.length), default=1)
            for roll in rolls:
                lacking[roll.width, roll.length, roll.group] -= repeat
            if reel := reels.get(run.reel):
                taken[reel.id] += repeat * (length if reel.length else 1)
                material += scenario.probability * repeat * length * reel.unit_cost
            sets += scenario.probability * repeat
        for (width, *_), count in (+lacking).items():
            check.fail("scenarios", f"Scenario {scenario.id} lacks {count} rolls of {text(width)}")
        check.stock(job.reels, taken)
    check.figures |= {"expected_sets": sets, "expected_material": material}
