"""Goals: the presets, a planner's own weights, and both in words."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from planner.processes import AnyAdapter, adapter_for
from planner.processes.adapter import round_weight
from planner.refusal import Refusal
from planner.solving.figure_names import is_area
from planner.values.units import Units
from solvers import Job

Goal = list[dict[str, Any]]

# The first level wherever making nothing would break no rule.
MAKE_THE_MOST = {"short": 1}
PRESETS = {
    "waste": "Least waste",
    "knives": "Fewest knife changes",
    "balanced": "Balanced",
    "cost": "Lowest cost",
    "late": "Least late",
}
# In the balanced goal, one knife setting weighs as much as this share of the ordered area.
_SETTING_SHARE = Fraction(2, 1000)


def presets(adapter: AnyAdapter) -> dict[str, str]:
    offered = {"cost": adapter.takes_costs, "late": adapter.has_clock}
    return {name: text for name, text in PRESETS.items() if offered.get(name, True)}


def preset(name: str, job: Job) -> Goal:
    # With optional orders alone, the least waste would be to cut nothing.
    idle = not any(order.low for order in adapter_for(job).orders(job))
    return [MAKE_THE_MOST] * idle + _preset(name, job)


def _preset(name: str, job: Job) -> Goal:
    adapter = adapter_for(job)
    settings = adapter.settings(job)
    material = "expected_material" if "expected_material" in job.figure_names else "material"
    if name == "cost":
        return [{material: 1} | adapter.shortfall_at_cost(job), settings]
    waste = adapter.least_waste(job)
    if name == "late":
        if "lateness" not in job.figure_names:
            raise Refusal("The goal Least late needs a slitter with a speed.")
        return [{"lateness": 1}, waste, settings]
    if name == "balanced":
        area = sum(order.area for order in adapter.orders(job))
        setting = (
            area * _SETTING_SHARE * (adapter.material_per_area(job) if material in waste else 1)
        )
        return [waste | {k: round_weight(setting * w) for k, w in adapter.handling(job).items()}]
    return [settings, waste] if name == "knives" else [waste, settings]


def repriced(before: Job, after: Job) -> Goal:
    """The goal of a job that has gained or lost a stage, whose work is priced like settings."""
    old, new = (adapter_for(job).settings(job) for job in (before, after))
    goal = []
    for level in after.levels:
        own = {name: weight for name, weight in level.items() if name in new or name not in old}
        if setting := level.get("patterns"):
            own |= {k: round_weight(setting * w) for k, w in new.items() if k not in {*old, *own}}
        goal += [own] if own else []
    return goal


def _rate(name: str, level: Mapping[str, Any], job: Job, units: Units) -> Fraction:
    """Planners weigh areas as the pages show them, so the job's other weights grow to match."""
    mixed = any(is_area(each, job) for each in level)
    return round(units.per_area, 6) if mixed and not is_area(name, job) else Fraction(1)


def from_weights(weights: Mapping[str, tuple[int, Any]], job: Job, units: Units) -> Goal:
    """From each figure's rank and weight."""
    goal = []
    for rank in sorted({rank for rank, _ in weights.values()}):
        level = {name: Fraction(w) for name, (own, w) in weights.items() if own == rank}
        goal.append({name: w * _rate(name, level, job, units) for name, w in level.items()})
    return goal


def to_weights(job: Job, units: Units) -> dict[str, tuple[int, Fraction]]:
    return {
        name: (rank, weight / _rate(name, level, job, units))
        for rank, level in reversed(list(enumerate(job.levels, 1)))
        for name, weight in level.items()
    }
