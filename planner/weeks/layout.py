"""When each run is cut: as early as its machine, its intermediate rolls and its pin allow.

A run that a shift's end or a stop interrupts goes on when work does.
"""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from planner.values.calendar import Calendar, Span
from planner.weeks.schedule import RunKey, Schedule, Step


class Slot(NamedTuple):
    step: Step
    # The run before it on its machine. The change between them is part of the slot.
    before: Step | None
    spans: list[Span]

    @property
    def start(self) -> int:
        return self.spans[0][0]

    @property
    def end(self) -> int:
        return self.spans[-1][1]

    @property
    def seconds(self) -> int:
        return sum(end - start for start, end in self.spans)


def maker_of(step: Step, slots: Mapping[RunKey, Slot]) -> Slot | None:
    """None if it needs no intermediate rolls, or if those are cut already."""
    return slots.get(step.maker) if step.maker else None


def lay_out(
    schedule: Schedule, calendars: Mapping[int, Calendar] | None = None
) -> dict[RunKey, Slot]:
    """Runs that wait for each other in a circle get no slot."""
    calendars = calendars or schedule.calendars()
    known, slots = {step.key for step in schedule.steps()}, dict[RunKey, Slot]()
    waiting = {
        machine: deque((step, each.pinned) for each in queue for step in each.steps)
        for machine, queue in schedule.queues.items()
    }
    clocks, last = dict.fromkeys(waiting, 0), dict[int, Step]()
    placed = -1
    while placed < len(slots):
        placed = len(slots)
        for machine, queue in waiting.items():
            calendar = calendars[machine]
            while queue and ((maker := queue[0][0].maker) in slots or maker not in known):
                step, pinned = queue.popleft()
                made = source.end if (source := maker_of(step, slots)) else 0
                first = max(clocks[machine], calendar.worked(max(made, pinned or 0)))
                change = schedule.machines[machine].change(last.get(machine), step)
                clocks[machine] = first + change + step.seconds
                spans = calendar.spans(first, clocks[machine])
                slots[step.key], last[machine] = Slot(step, last.get(machine), spans), step
    return slots
