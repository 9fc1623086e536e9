"""Holding runs that were planned earlier to their machines as those are now."""

from planner.models import Machine
from planner.operations.parts import Operation
from planner.plans.opening import PlanView
from planner.processes import ADAPTERS
from planner.processes.draft import Draft
from planner.solving.jobs import limits_of
from solvers import JobError
from solvers.interface import Check


def beyond_limits(view: PlanView, machine: Machine, runs: list[Operation]) -> dict[int, str]:
    """By their numbers, why some of these runs of that machine can no longer be set up on it."""
    if ADAPTERS[machine.process] is not view.adapter:
        return {run.number: f"{machine} is of another kind now." for run in runs}
    draft, found = Draft(view.job.to_dict()), {}
    bare = {name: draft.data[name] for name in ("format", "process", "units", "reels")}
    orders = [
        {name: value for name, value in order.items() if name != "due_minute"}
        for order in draft.data["orders"]
    ]
    try:
        limits = (
            Draft(bare | {"orders": orders, "machine": limits_of(draft, machine)}).job().machine
        )
    except JobError as error:
        return {run.number: f"{machine} no longer takes its job: {error}." for run in runs}
    for run in runs:
        check = Check()
        check.across(limits, [roll.width for roll in run.wound], run.width, run.number)
        faults = [f"{fault.message}." for fault in check.faults]
        widths = (piece.reel.width * (view.units.millimetres or 1) for piece in run.pieces)
        faults += ["it takes no reel of that width."] * (not all(map(machine.takes, widths)))
        for name in machine.unmixed if view.adapter.takes_groups else ():
            values = {view.row("orders", roll.name).get(name) for roll in run.rolls} - {None}
            faults += [f"it cannot mix {name}s."] * (len(values) > 1)
        if faults:
            found[run.number] = f"{machine} has changed: {faults[0]}"
    return found
