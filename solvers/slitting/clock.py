"""The clock of a plan: when each run starts and ends, and how late that makes the orders."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from solvers.common.numbers import Exact, exact
from solvers.slitting.machine import Machine
from solvers.slitting.model import Job, Order, Run
from solvers.slitting.reels import Copy


class Step(NamedTuple):
    """A run, with what else decides how long it takes."""

    run: Run
    length: Exact
    setting: Hashable
    copy: Copy | None


@dataclass
class Times:
    # The minute at which each run ends. The next then starts, with its setting and mounting.
    ends: list[Exact] = field(default_factory=list)
    # For each order that gets rolls, the end of the run with its last one.
    finished: dict[str, Exact] = field(default_factory=dict)
    # By how many minutes each late order is late.
    late: dict[str, Exact] = field(default_factory=dict)
    figures: dict[str, Exact] = field(default_factory=dict)


def due_minute(order: Order) -> float:
    """For sorting and steering."""
    return math.inf if order.due_minute is None else float(order.due_minute)


def minutes_a_set(machine: Machine, length: Exact) -> Exact:
    assert machine.speed
    return exact(Fraction(length, machine.speed) + machine.minutes.set)


def time_runs(job: Job, steps: Sequence[Step]) -> Times:
    times, pauses = Times(), job.machine.minutes
    pace = {length: minutes_a_set(job.machine, length) for length in {s.length for s in steps}}
    now: Exact = 0
    last_roll: dict[str, Exact] = {}
    for before, step in zip([None, *steps], steps, strict=False):
        if not before or before.setting != step.setting:
            now += pauses.setting
        if step.copy and (not before or before.copy != step.copy):
            now += pauses.mounting
        now += step.run.repeat * pace[step.length]
        times.ends.append(now)
        last_roll |= dict.fromkeys(step.run.finished, now)
    lateness: Exact = 0
    for order in job.orders:
        if (end := last_roll.get(order.id)) is not None:
            times.finished[order.id] = end
            if order.due_minute is not None and end > order.due_minute:
                times.late[order.id] = end - order.due_minute
                lateness += order.priority * times.late[order.id]
    times.figures = {"minutes": exact(now), "lateness": exact(lateness)}
    return times
