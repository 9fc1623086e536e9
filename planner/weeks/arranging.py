"""The order of all runs on each machine, which cuts the plans into campaigns.

A machine has chains of runs whose own order holds: the kept runs are one, and each new plan is one.
So an arrangement is a list that names, place by place, the chain whose next run is cut. Annealing
moves stretches of that list. Machines that make intermediate rolls are arranged first.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, groupby, pairwise

from planner.models import Week
from planner.values.calendar import Calendar
from planner.weeks.assigning import PRICES, Prices
from planner.weeks.layout import lay_out
from planner.weeks.schedule import Campaign, RunKey, Schedule, Standing, Step

# More moves find slightly fewer campaigns, and take that much longer.
_MOVES_A_RUN, _MOST_MOVES = 70, 8_000
_FIRST_HEAT, _LAST_HEAT = 200, 5
# What a minute costs by which kept runs are put off on average, and one by which a pin is missed.
_DISTURBANCE, _MISSED_PIN = 0.3, 10**6
# A line that the kept runs have on time weighs so many new ones.
_BROKEN_PROMISE = 1.5
# The second machine is given so many times a run's own time, since it has other work.
_SECOND_STAGE_TIMES = 2


@dataclass
class _Unit:
    """Runs that stay together. Its times are minutes of its machine's work."""

    steps: list[Step]
    pinned: int | None = None
    ready: float = 0
    minutes: float = 0
    # The change before it: after the unit before it in its chain, or after another plan.
    warm: float = 0
    cold: float = 0
    # The unit before it in its chain is of its own plan.
    goes_on: bool = False
    # The latest end of the unit for each line that it finishes. Then the same with what it costs
    # to miss that end at all, and for each minute.
    deadlines: dict[int, float] = field(default_factory=dict)
    prices: list[tuple[float, float, float]] = field(default_factory=list)
    # Its start if no new work came before it.
    undisturbed: float | None = None


def arrange(
    schedule: Schedule, plans: Mapping[int, Sequence[Step]], aim: Week.Aim, effort: float = 1
) -> None:
    """Puts the steps of the new plans, each by its task's place, among the kept campaigns."""
    every = [*schedule.steps(), *(step for steps in plans.values() for step in steps)]
    kept, schedule.queues = schedule.queues, {}
    calendars = schedule.calendars()
    deadlines = _deadlines(schedule, every, calendars)
    for machine in _makers_first(every):
        made = {key: slot.end for key, slot in lay_out(schedule, calendars).items()}
        search = _Search(schedule, machine, calendars[machine], PRICES[aim], made)
        search.keep(kept.get(machine, ()))
        for place, steps in plans.items():
            if own := [step for step in steps if step.machine == machine]:
                search.add(own, schedule.tasks[place].campaigns)
        schedule.queues[machine] = search.campaigns(deadlines, effort)
    schedule.queues = {
        key: schedule.queues[key] for key in schedule.machines if key in schedule.queues
    }
    slots = lay_out(schedule, calendars)
    for campaign in schedule.campaigns():
        # Where kept runs before a pin have come to need more time, it moves as little as it can.
        if campaign.pinned and (slot := slots.get(campaign.steps[0].key)):
            campaign.pinned = slot.start


def _makers_first(steps: Sequence[Step]) -> list[int]:
    machines = {step.key: step.machine for step in steps}
    makers: dict[int, set[int]] = {step.machine: set() for step in steps}
    for step in steps:
        if step.maker in machines:
            makers[step.machine].add(machines[step.maker])
    # Plans from before two machines swapped roles may make a circle. The checker has the last word.
    with suppress(CycleError):
        return list(TopologicalSorter(makers).static_order())
    return list(makers)


def _deadlines(
    schedule: Schedule, steps: Sequence[Step], calendars: Mapping[int, Calendar]
) -> dict[RunKey, dict[int, int]]:
    """For each run, when each of its lines needs it. Intermediate rolls are needed sooner."""
    found: dict[RunKey, dict[int, int]] = defaultdict(dict)
    for step in steps:
        for line in step.orders:
            if due := schedule.deadline(line):
                found[step.key][line] = due
                if step.maker:
                    timing, calendar = schedule.machines[step.machine], calendars[step.machine]
                    needed = _SECOND_STAGE_TIMES * (timing.change(None, step) + step.seconds)
                    found[step.maker][line] = calendar.begins(max(0, calendar.worked(due) - needed))
    return found


class _Search:
    def __init__(
        self,
        schedule: Schedule,
        machine: int,
        calendar: Calendar,
        prices: Prices,
        made: Mapping[RunKey, int],
    ) -> None:
        self.schedule, self.timing = schedule, schedule.machines[machine]
        self.calendar, self.prices, self.made = calendar, prices, made
        # The kept runs are the first.
        self.chains: list[list[_Unit]] = []
        # For each unit of a new chain, the instant by which the choice of campaigns wants it.
        self.chosen: list[list[float]] = []

    def keep(self, campaigns: Sequence[Campaign]) -> None:
        chain = []
        for each in campaigns:
            chain += [_Unit(each.steps, each.pinned)] if each.pinned else _units(each.steps)
        if all(unit.steps[0].after and not unit.pinned for unit in chain):
            # A second stage does not stand idle for rolls that have come to be late.
            chain.sort(key=lambda unit: self._possible_start(unit.steps[0]))
        self.chains.append(chain)

    def _possible_start(self, step: Step) -> float:
        if step.standing is Standing.RUNNING:
            return 0
        return max(step.was or math.inf, self.made.get(step.maker or step.key, 0))

    def add(self, steps: list[Step], campaigns: Mapping[int, int]) -> None:
        # The runs of a second stage may come in any order, so they take that of their rolls.
        steps.sort(key=lambda step: self.made.get(step.maker or step.key, 0))
        self.chains.append(chain := _units(steps))
        starts = accumulate((step.seconds / 60 for unit in chain for step in unit.steps), initial=0)
        self.chosen.append(
            [
                next((end for end, minutes in campaigns.items() if start < minutes), math.inf)
                for start, _ in zip(starts, chain, strict=False)
            ]
        )

    def campaigns(
        self, deadlines: Mapping[RunKey, Mapping[int, int]], effort: float
    ) -> list[Campaign]:
        for chain in self.chains:
            self._time(chain, deadlines)
        clock, lost = 0.0, set[int]()
        for unit in self.chains[0]:
            unit.undisturbed = max(clock, unit.ready)
            clock = unit.undisturbed + unit.warm + unit.minutes
            lost.update(line for line, latest in unit.deadlines.items() if clock > latest)
        for place, chain in enumerate(self.chains):
            for unit in chain:
                unit.prices = [
                    (latest, *self._prices(line, is_kept=not place, is_lost=line in lost))
                    for line, latest in unit.deadlines.items()
                ]
        # A run that is running stays first.
        first = [unit.steps[0].standing for unit in self.chains[0][:1]].count(Standing.RUNNING)
        starts = ([0] * first + _without(order, first) for order in self._starts())
        order = self._anneal(min(starts, key=self._cost), first, effort)
        chains = list(map(iter, self.chains))
        units = (next(chains[chain]) for chain in order)
        return [
            Campaign(steps=[step for unit in own for step in unit.steps], pinned=pinned)
            for (_, pinned), own in groupby(units, lambda unit: (unit.steps[0].plan, unit.pinned))
        ]

    def _time(self, chain: list[_Unit], deadlines: Mapping[RunKey, Mapping[int, int]]) -> None:
        change, worked = self.timing.change, self.calendar.worked
        last: dict[tuple[int, int], tuple[_Unit, float]] = {}
        before = None
        for unit in chain:
            head = unit.steps[0]
            unit.warm, unit.cold = change(before, head) / 60, change(None, head) / 60
            unit.goes_on = before is not None and before.plan == head.plan
            ends = [
                head.seconds,
                *(change(*pair) + pair[1].seconds for pair in pairwise(unit.steps)),
            ]
            unit.minutes, before = sum(ends) / 60, unit.steps[-1]
            made = (self.made.get(step.maker, 0) for step in unit.steps if step.maker)
            unit.ready = worked(max(unit.pinned or 0, *made, 0)) / 60
            for step, end in zip(unit.steps, accumulate(ends), strict=True):
                for line, due in deadlines.get(step.key, {}).items():
                    last[line, due] = unit, (worked(due) - end) / 60 + unit.minutes
        for (line, _), (unit, latest) in last.items():
            unit.deadlines[line] = min(latest, unit.deadlines.get(line, latest))

    def _prices(self, line: int, *, is_kept: bool, is_lost: bool) -> tuple[float, float]:
        """`is_lost` says that kept runs make it late in any case."""
        weight = max(1, self.schedule.lines[line].priority)
        if is_lost:
            return 0, weight * is_kept
        return weight * self.prices.late_line * (_BROKEN_PROMISE if is_kept else 1), weight

    def _starts(self) -> Iterator[list[int]]:
        """New work after the kept, as chosen or plan by plan; and all work by its urgency."""
        kept, new = [0] * len(self.chains[0]), range(1, len(self.chains))
        yield kept + _merged(self.chosen, 1)
        urgency = [_latest_starts(chain) for chain in self.chains]
        whole = sorted(new, key=lambda chain: urgency[chain][0])
        yield kept + [chain for chain in whole for _ in self.chains[chain]]
        yield _merged(urgency, 0)

    def _cost(self, order: Sequence[int]) -> float:
        chains, places = self.chains, [0] * len(self.chains)
        campaign = self.prices.campaign
        grade_change = self.timing.for_grade / 60
        disturbance = _DISTURBANCE / (len(chains[0]) or 1)
        clock, cost, last, grade = 0.0, 0.0, 0, None
        for chain in order:
            unit = chains[chain][places[chain]]
            places[chain] += 1
            if unit.ready > clock:
                clock = unit.ready
            if unit.undisturbed is not None:
                cost += (_MISSED_PIN if unit.pinned else disturbance) * (clock - unit.undisturbed)
            if chain == last:
                clock += unit.warm + unit.minutes
            else:
                is_other = grade is not None and grade != unit.steps[0].grade
                clock += unit.cold + grade_change * is_other + unit.minutes
                # Where a kept plan begins, a campaign does in any case.
                cost += campaign * (chain > 0 or unit.goes_on)
            last, grade = chain, unit.steps[-1].grade
            for latest, at_all, a_minute in unit.prices:
                if clock > latest:
                    cost += at_all + a_minute * (clock - latest)
        return cost

    def _anneal(self, order: list[int], first: int, effort: float) -> list[int]:
        if len(set(order[first:])) < 2:
            return order
        dice, moves = random.Random(0), round(effort * min(_MOST_MOVES, _MOVES_A_RUN * len(order)))
        cost = self._cost(order)
        best = cost, order
        for move in range(moves):
            heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** (move / moves)
            trial = order[:first] + _moved(order[first:], dice)
            if (new := self._cost(trial)) < cost - heat * math.log(1 - dice.random()):
                order, cost = trial, new
                best = min(best, (cost, order))
        return best[1]


def _units(steps: Sequence[Step]) -> list[_Unit]:
    found: list[_Unit] = []
    for step in steps:
        if not (found and step.is_joined):
            found.append(_Unit([]))
        found[-1].steps.append(step)
    return found


def _latest_starts(chain: Sequence[_Unit]) -> list[float]:
    found, latest = [], math.inf
    for unit in reversed(chain):
        latest = min([latest, *unit.deadlines.values()]) - unit.minutes - unit.warm
        found.append(latest)
    return found[::-1]


def _merged(keys: Sequence[Sequence[float]], first: int) -> list[int]:
    """The chains' units by rising keys. The chains are numbered from `first`."""
    pairs = ((key, chain) for chain, own in enumerate(keys, first) for key in own)
    return [chain for _, chain in sorted(pairs)]


def _without(order: list[int], kept: int) -> list[int]:
    """Less its first kept unit, if `kept` is 1."""
    at = order.index(0) if kept else len(order)
    return order[:at] + order[at + 1 :]


def _moved(order: list[int], dice: random.Random) -> list[int]:
    """A campaign, or its head or tail, goes between two others or into one."""
    edges = _edges(order)
    at = dice.randrange(len(edges) - 1)
    start, end = edges[at], edges[at + 1]
    cut = dice.randrange(start, end)
    start, end = dice.choice(
        ((start, end), (start, cut + 1), (cut, end), (start, start + 1), (end - 1, end))
    )
    rest = order[:start] + order[end:]
    to = dice.choice(_edges(rest)) if dice.random() < 0.7 else dice.randint(0, len(rest))
    return rest[:to] + order[start:end] + rest[to:]


def _edges(order: Sequence[int]) -> list[int]:
    return [0, *accumulate(len(list(same)) for _, same in groupby(order))]
