"""Slitting: parent reels are slit into sets of rolls."""

from solvers.common.machine import ACROSS
from solvers.common.process import Method, Process
from solvers.slitting import locking, obstacles, rules
from solvers.slitting.clock import Times
from solvers.slitting.knives import arranged, knife_moves
from solvers.slitting.model import Filler, Intermediate, Job, Order, Plan, Reel, Run
from solvers.slitting.obstacles import unwindable
from solvers.slitting.rules import Check
from solvers.slitting.timeline import Timeline, follow

__all__ = [
    "PROCESS",
    "Check",
    "Filler",
    "Intermediate",
    "Job",
    "Order",
    "Plan",
    "Reel",
    "Run",
    "Timeline",
    "Times",
    "arranged",
    "follow",
    "knife_moves",
    "unwindable",
]

# What every method gets from `core`.
_PLAIN = (
    *(*ACROSS, "machine.stack_size", "machine.rollers", "machine.change_costs"),
    *("machine.min_roll_width", "machine.splicing", "machine.least_length"),
    *("orders.group", "fillers.group", "machine.speed", "machine.minutes"),
)
# What a method gets if all its patterns come from the knapsack.
_PRICED = ("machine.max_orders", "machine.narrow")
_REPEAT = (*_PLAIN, "machine.min_repeat")


def _sketch(job: Job) -> Plan | None:
    from solvers.slitting.search.sketch import sketch
    from solvers.slitting.two_stage.composite import plain_composite

    if job.machine.second is None:
        return sketch(job)
    composite = plain_composite(job)
    plan = sketch(composite.job)
    return plan and composite.expand(plan)


PROCESS = Process(
    Job,
    Plan,
    rules.measure,
    obstacles.obstacle,
    locking.remainder,
    {
        "auto": Method(
            f"{__name__}.search.auto",
            "Column generation, then fewer knife settings",
            (*_REPEAT, *_PRICED, "machine.max_open_stacks", "machine.second", "scenarios"),
        ),
        "column-generation": Method(
            f"{__name__}.papers.column_generation",
            "Gilmore and Gomory, with surplus removal",
            (*_PLAIN, *_PRICED),
        ),
        "enumeration": Method(
            f"{__name__}.papers.enumeration",
            "All efficient patterns, then one integer model",
            (*_REPEAT, *_PRICED, "scenarios"),
        ),
        "exhaustion": Method(
            f"{__name__}.papers.exhaustion",
            "Johnston and Sadinlija's model at six waste levels",
            _REPEAT,
        ),
        "sequential": Method(
            f"{__name__}.papers.sequential",
            "Aspiration levels, then an integer re-solve",
            (*_REPEAT, *_PRICED),
        ),
        "grasp": Method(
            f"{__name__}.papers.grasp",
            "Randomised sequential search, dealing and sequencing",
            _PLAIN,
        ),
    },
    separable=locking.separable,
    sketch=_sketch,
)
