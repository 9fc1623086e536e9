"""The rows of the tables on a week's page."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from planner.models import Run, Solve, Week
from planner.values.calendar import end_of
from planner.values.units import site_units, titled
from planner.weeks.figures import Figures, figure_rows
from planner.weeks.gantt import grade_colours
from planner.weeks.news import Runs, is_on_floor
from planner.weeks.outlook import Dated, Load, Outlook, Placed
from planner.weeks.releasing import is_due
from planner.weeks.schedule import Campaign, Standing, schedule_of


class Compared(NamedTuple):
    week: Week
    # Each figure's text, and whether it is the best.
    cells: list[tuple[str, bool]]
    # Of its jobs, while it is planned.
    ended: int
    jobs: int


class SideBySide(NamedTuple):
    headings: list[str]
    rows: list[Compared]


def side_by_side(weeks: Sequence[Week], *, marks_best: bool) -> SideBySide:
    units = site_units()
    done = {w.pk: figure_rows(Figures(**w.summary), units) for w in weeks if w.summary}
    columns = [own for own in zip(*done.values(), strict=True) if own[0].value is not None]
    rows = []
    for week in weeks:
        cells = []
        for column in columns if week.pk in done else ():
            own = column[list(done).index(week.pk)]
            merits = [(each.value or 0) * each.better for each in column]
            is_best = min(merits) < (own.value or 0) * own.better == max(merits)
            cells.append((own.text, marks_best and is_best))
        states = [solve is not None and not solve.active for _, solve in jobs(week)]
        rows.append(Compared(week, cells, sum(states), len(states)))
    return SideBySide([titled(own[0].label, own[0].unit) for own in columns], rows)


def jobs(week: Week) -> list[tuple[str, Solve | None]]:
    """Of a week whose jobs are being solved."""
    if week.state != Week.State.SOLVING:
        return []
    schedule, solves = schedule_of(week), week.solves.defer(*Solve.BULKY).in_bulk()
    return [
        (
            f"{task.grade or 'No grade'} on {schedule.machines[task.machine].name}",
            solves.get(task.solve),
        )
        for task in schedule.tasks
        if not task.trouble
    ]


class CampaignRow(NamedTuple):
    placed: Placed
    colour: str
    state: str
    late: list[Dated]
    # Where else on its machine it may go: between the other campaigns of its plan.
    places: list[int]
    # The other machines that its lines could be made on.
    elsewhere: dict[int, str]


class MachineRows(NamedTuple):
    key: int
    name: str
    rows: list[CampaignRow]


def machines(outlook: Outlook, runs: Runs) -> list[MachineRows]:
    colours, schedule = grade_colours(outlook), outlook.schedule
    found = {key: MachineRows(key, outlook.name(key), []) for key in schedule.queues}
    for placed in outlook.campaigns:
        orders = outlook.orders_of(placed)
        able = {
            key for order in orders for key in schedule.lines[order].machines or schedule.machines
        }
        is_fixed = placed.is_running or placed.slots[0].step.after
        others = {} if is_fixed else {key: outlook.name(key) for key in able - {placed.machine}}
        places = _places(schedule.queues[placed.machine], placed)
        state, late = _state(placed, runs), outlook.late_in(placed)
        found[placed.machine].rows.append(
            CampaignRow(placed, colours[placed.grade], state, late, places, others)
        )
    return list(found.values())


def _places(queue: Sequence[Campaign], placed: Placed) -> list[int]:
    first = 2 if queue[0].steps[0].standing is Standing.RUNNING else 1
    is_bound = not placed.slots[0].step.after
    own = [at for at, each in enumerate(queue, 1) if is_bound and each.steps[0].plan == placed.plan]
    first = max([first, *(at + 1 for at in own if at < placed.place)])
    after = min([len(queue) + 1, *(at for at in own if at > placed.place)])
    return [at for at in range(first, after) if at != placed.place]


def _state(placed: Placed, runs: Runs) -> str:
    keys = [slot.step.key for slot in placed.slots]
    counts = Counter(runs[key].state if key in runs else None for key in keys)
    for state, word in ((Run.State.TAKEN_BACK, "taken back"), (Run.State.CUT, "cut")):
        if counts[state]:
            return word.capitalize() if counts[state] == len(keys) else f"Part {word}"
    if placed.is_running:
        return "Running"
    if not counts[None] and not all(is_on_floor(slot, runs) for slot in placed.slots):
        return "Released for another time"
    return (
        "Planned" if counts[None] == len(keys) else "Part released" if counts[None] else "Released"
    )


class DayRow(NamedTuple):
    day: date
    loads: list[Load]
    # The lines that it finishes, and the late among those.
    lines: int
    late: int
    # Whether runs up to its end are still to be released, and to be confirmed.
    to_release: bool
    to_confirm: bool


def days(outlook: Outlook, runs: Runs) -> Iterator[DayRow]:
    new = (slot.start for slot in outlook.slots.values() if not is_on_floor(slot, runs))
    unreleased = min(new, default=None)
    for day, loads in outlook.load.items():
        end = end_of(day, outlook.zone)
        lines = [each for each in outlook.lines if each.day == day]
        yield DayRow(
            day,
            list(loads.values()),
            len(lines),
            sum(bool(each.days_late) for each in lines),
            unreleased is not None and unreleased < end,
            any(is_due(run, end) for run in runs.values()),
        )
