"""All that the application may use of the solvers, beside `solvers` and the four process packages.

It is not public: it changes with the application.
"""

from typing import TYPE_CHECKING, Any

from solvers.common.budget import Budget
from solvers.common.fields import MOST_DECIMALS, Kind
from solvers.common.numbers import Exact, ceil_div, common_step, text, to_json
from solvers.common.rule import Rule, rules_of
from solvers.common.rules import Check, Fault, by_id, name_some
from solvers.common.schema import MOST_ORDERS, MOST_REELS, CountedOrder
from solvers.common.schema import Reel as JobReel
from solvers.files import MOST_JOB_BYTES, PROCESSES
from solvers.skiving import stretches
from solvers.slitting import Timeline
from solvers.slitting.model import CLOCK_FIGURES
from solvers.solving import (
    DEFAULT_SECONDS,
    MOST_SECONDS,
    compile_ahead,
    is_compiled,
    require_solvable,
    sketch,
)

if TYPE_CHECKING:
    import pulp

__all__ = [
    "CLOCK_FIGURES",
    "DEFAULT_SECONDS",
    "MOST_DECIMALS",
    "MOST_JOB_BYTES",
    "MOST_ORDERS",
    "MOST_REELS",
    "MOST_SECONDS",
    "PROCESSES",
    "Check",
    "CountedOrder",
    "Exact",
    "Fault",
    "JobReel",
    "Kind",
    "Rule",
    "Timeline",
    "by_id",
    "ceil_div",
    "common_step",
    "compile_ahead",
    "is_compiled",
    "machine_rules",
    "minimise",
    "name_some",
    "require_solvable",
    "sketch",
    "stretches",
    "text",
    "to_json",
]


def machine_rules(process: str) -> tuple[Rule, ...]:
    machine: Any = PROCESSES[process].job_type.model_fields["machine"].annotation
    return rules_of(machine)


def minimise(problem: "pulp.LpProblem", seconds: float, gap: float) -> bool:
    """Whether the variables have values. It ends once no solution can be better by `gap`."""
    from solvers.common import algebraic

    return algebraic.minimise(problem, Budget.of(seconds), step=gap).values is not None
