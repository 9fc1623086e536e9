"""One adapter for each kind of machine. Nothing outside this folder asks which process it is."""

from typing import Any

from planner.processes.adapter import Adapter
from planner.processes.coil_slitting import CoilSlitting
from planner.processes.joining import Joining
from planner.processes.sheeting import Sheeting
from planner.processes.skiving import Skiving
from planner.processes.slitting import Slitting
from planner.values.units import Units
from solvers import Job, Plan

AnyAdapter = Adapter[Job, Plan]

# Each takes only its own kind of job and plan, which `adapter_for` sees to.
_ALL: tuple[Adapter[Any, Any], ...] = (Slitting(), Skiving(), CoilSlitting(), Joining(), Sheeting())
# By `Machine.process`. Where all else is equal, an earlier one is preferred.
ADAPTERS: dict[str, AnyAdapter] = {adapter.kind: adapter for adapter in _ALL}
# The columns that every machine has, and those that depend on its kind.
STOCK_COLUMNS = ("min_reel_width", "max_reel_width", "least_usable_width", "least_length")
MINUTES_COLUMNS = ("minutes_set", "minutes_setting", "minutes_mounting", "minutes_grade")
TIME_COLUMNS = ("speed", *MINUTES_COLUMNS, "shifts")
COMMON_COLUMNS = (*STOCK_COLUMNS, *TIME_COLUMNS)
RULE_COLUMNS = [
    column
    for column in dict.fromkeys(column for adapter in _ALL for column in adapter.columns)
    if column not in COMMON_COLUMNS
]


def adapter_for(job: Job) -> AnyAdapter:
    return next(adapter for adapter in ADAPTERS.values() if adapter.serves(job))


def units_for(job: Job, site: Units) -> Units:
    """For showing a job's numbers in the site's units."""
    return adapter_for(job).units(job, site)
