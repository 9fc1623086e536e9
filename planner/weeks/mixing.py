"""Each week takes, grade by grade, the plans of whichever week beside it serves its aim best.

A grade's plans share no order and no reel with another's, so any mix can be cut. The searches are
short, and without this a week might lose at its own aim.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from planner.models import Week
from planner.weeks.arranging import arrange
from planner.weeks.figures import sizes
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import Schedule, Step

# More trials of another week's plans find fewer late lines, and each arranges the whole week.
_MOST_TRIALS = 12
# The share of a full arrangement's effort that a trial gets.
_TRIAL_EFFORT = 0.15

# Where lines lack in every week, plans that make this share of the most may be taken too.
_ENOUGH = 0.94

# For each grade, the place of the week whose plans are taken.
Choice = Mapping[str, int]


class Harvest(NamedTuple):
    """A week whose jobs have ended."""

    # With the kept runs only.
    schedule: Schedule
    # By the place of their task.
    plans: Mapping[int, Sequence[Step]]

    def steps(self, grade: str) -> list[Step]:
        return [step for steps in self.plans.values() for step in steps if step.grade == grade]

    def output(self, grade: str) -> float:
        steps = self.steps(grade)
        return sum(size * (1 - step.lost) for size, step in zip(sizes(steps), steps, strict=True))

    def lacking(self, grade: str) -> int:
        return sum(bool(line.gap) for line in self.schedule.lines.values() if line.grade == grade)


def mixed(harvests: Sequence[Harvest], own: int, aim: Week.Aim) -> Schedule:
    """The arranged schedule of the week at the place `own`."""
    grades = sorted({task.grade for each in harvests for task in each.schedule.tasks})
    ranked = {grade: _ranked(harvests, own, grade, aim) for grade in grades}
    choice: Choice = {grade: places[0] for grade, places in ranked.items()}
    if aim == Week.Aim.LATE and len(harvests) > 1:
        return _least_late(harvests, own, ranked)
    return _arranged(harvests, own, choice, aim)


def _ranked(harvests: Sequence[Harvest], own: int, grade: str, aim: Week.Aim) -> list[int]:
    """The weeks that make about as much of it as any, the best for the aim first."""

    def merit(place: int) -> tuple[float, ...]:
        steps = harvests[place].steps(grade)
        lost = 1 - harvests[place].output(grade) / (sum(sizes(steps)) or 1) if steps else 0
        settings = len(list(groupby(steps, lambda step: (step.plan, step.setting))))
        return (settings, lost) if aim == Week.Aim.CHANGES else (lost, place != own)

    fewest = min(each.lacking(grade) for each in harvests)
    output = [each.output(grade) for each in harvests]
    places = (
        place
        for place, each in enumerate(harvests)
        if each.lacking(grade) == fewest or (fewest and output[place] >= _ENOUGH * max(output))
    )
    return sorted(places, key=merit)


def _arranged(
    harvests: Sequence[Harvest], own: int, choice: Choice, aim: Week.Aim, effort: float = 1
) -> Schedule:
    base, plans = harvests[own].schedule, dict[int, Sequence[Step]]()
    lines = {k: harvests[choice.get(v.grade, own)].schedule.lines[k] for k, v in base.lines.items()}
    schedule = base.model_copy(update={"lines": lines, "tasks": [], "reserves": []})
    for grade, place in choice.items():
        for at, task in enumerate(harvests[place].schedule.tasks):
            if task.grade == grade:
                plans[len(schedule.tasks)] = harvests[place].plans.get(at, ())
                schedule.tasks.append(task.model_copy(update={"after": []}))
    arrange(schedule, plans, aim, effort)
    return schedule


def _least_late(harvests: Sequence[Harvest], own: int, ranked: Mapping[str, list[int]]) -> Schedule:
    """From the best of the weeks as they are and of the leanest mix, it swaps a grade at a time."""

    def trial(choice: Choice, effort: float = _TRIAL_EFFORT) -> tuple[tuple[int, ...], Outlook]:
        outlook = Outlook(_arranged(harvests, own, choice, Week.Aim.LATE, effort))
        late = [(max(1, each.line.priority), each.days_late) for each in outlook.late.values()]
        lateness = sum(weight for weight, _ in late), sum(weight * days for weight, days in late)
        return (*lateness, sum(ranked[g].index(place) for g, place in choice.items())), outlook

    leanest = {grade: places[0] for grade, places in ranked.items()}
    starts: list[Choice] = [
        {grade: place if place in places else places[0] for grade, places in ranked.items()}
        for place in range(len(harvests))
    ]
    tried = [(*trial(each), each) for each in (*starts, leanest)]
    merit, outlook, choice = min(tried, key=lambda each: each[0])
    late = {each.line.grade for each in outlook.late.values()}
    swaps = [(g, place) for g in sorted(ranked, key=lambda g: g not in late) for place in ranked[g]]
    for grade, place in [swap for swap in swaps if choice[swap[0]] != swap[1]][:_MOST_TRIALS]:
        if (found := trial(other := {**choice, grade: place}))[0] < merit:
            choice, (merit, outlook) = other, found
    return min((merit, outlook), trial(choice, 1), key=lambda each: each[0])[1].schedule
