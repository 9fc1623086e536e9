"""The choice of machines and campaigns, as an integer model on estimated minutes.

The due days cut time into periods p, with an endless one last. A lot i is the lines that have the
same options o and are due in the same periods. All costs are in minutes of lateness.

    makes[i, o]      1 if the lot goes into that option's job
    late[i, o]       the share of it that is not done in time
    job[o]           1 if the job is made at all
    campaign[o, p]   1 if the job has a campaign that ends in period p
    work[o, p]       the minutes of that campaign
    ease[o, p]       minutes that the job has by p beyond those of the rolls that are due by then

Ease lets the search fill an urgent roll's sets with rolls that are due later, which saves waste.
The work by each period fits the machine's calendar, and a grade's jobs share its stock.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pulp

from planner.models import Week
from planner.weeks.options import Option
from planner.weeks.schedule import Schedule, Task
from solvers.interface import minimise


class Prices(NamedTuple):
    # For a minute's worth of material that is wasted.
    waste: float
    late_line: float
    campaign: float


PRICES = {
    Week.Aim.LATE: Prices(waste=6, late_line=480, campaign=40),
    Week.Aim.WASTE: Prices(waste=50, late_line=480, campaign=40),
    Week.Aim.CHANGES: Prices(waste=6, late_line=480, campaign=20_000),
}
# A grade in two jobs has fewer widths to combine in each, which wastes about this share more.
_SPLIT_WASTE = 0.08
# Ease in steps: up to so many times the minutes that are due, and what a minute of it is worth.
_EASE = ((0.5, 0.3), (1.5, 0.1))
# For a minute that is put off by a period. It spreads the load where nothing else decides.
_DELAY = 0.01
# For a line that the stock cannot cover by its area, and for one in a job that may run short.
_SHORT_LINE, _DOUBTFUL_LINE = 100_000, 5_000
# More periods follow the due days more closely, and slow the model.
_MOST_PERIODS = 12
_GAP, _SECONDS, _SECONDS_AN_OPTION = 20, 1.0, 0.05
# The share of a machine's time that is left for a job which makes up for another's shortfall.
_RESERVE_SHARE = 0.25
# What the narrow rolls of a line are given on the second machine, before their due day ends.
_SECOND_STAGE_SECONDS = 3 * 3600


class _Lot(NamedTuple):
    lines: list[int]
    # By the place of each option.
    periods: dict[int, int]


def assign(schedule: Schedule, options: Sequence[Option], aim: Week.Aim) -> list[Task]:
    """`schedule` has the lines and the kept runs."""
    if not options:
        return []
    model = _Model(schedule, options, PRICES[aim])
    if not minimise(model.problem, _SECONDS + _SECONDS_AN_OPTION * len(options), _GAP):
        # Fractions always solve, and each lot then goes where most of it is.
        for variable in model.problem.variables():
            variable.cat = pulp.LpContinuous
        minimise(model.problem, math.inf, 0)
    return _in_turns(model.tasks(), options)


class _Model:
    def __init__(self, schedule: Schedule, options: Sequence[Option], prices: Prices) -> None:
        self.schedule, self.options, self.prices = schedule, options, prices
        self.calendars = schedule.calendars()
        self._cut_time()
        self.problem, self.costs = pulp.LpProblem("week"), list[pulp.LpAffineExpression]()
        self.makes: dict[tuple[int, int], pulp.LpVariable] = {}
        self.work: dict[tuple[int, int], pulp.LpVariable] = {}
        self.load: dict[tuple[int, int], list[pulp.LpAffineExpression]] = defaultdict(list)
        for o in range(len(options)):
            self._add_job(o)
        for i, lot in enumerate(self.lots):
            self.problem += pulp.lpSum(self.makes[i, o] for o in lot.periods) == 1, f"made_{i}"
        self.room = {machine: self._room(machine) for machine in {o.machine for o in options}}
        for machine, room in self.room.items():
            for p, minutes in enumerate(room):
                so_far = pulp.lpSum(self.load[machine, q] for q in range(p + 1))
                self.problem += so_far <= minutes, f"calendar_{machine}_{p}"
        self._add_stock()
        self.problem += pulp.lpSum(self.costs)

    def _cut_time(self) -> None:
        due: dict[int, dict[int, int | None]] = defaultdict(dict)
        for o, option in enumerate(self.options):
            for line in option.lines:
                due[line][o] = self._deadline(option, line)
        ends = sorted({end for each in due.values() for end in each.values() if end})
        self.ends = ends[:: math.ceil(len(ends) / _MOST_PERIODS) or 1]
        lots = defaultdict(list)
        for line, own in due.items():
            periods = (
                (o, bisect_right(self.ends, e) - 1 if e else len(self.ends)) for o, e in own.items()
            )
            lots[tuple(periods)].append(line)
        self.lots = [_Lot(lines, dict(periods)) for periods, lines in lots.items()]

    def _deadline(self, option: Option, line: int) -> int | None:
        due = self.schedule.deadline(line)
        if due and option.second and option.lines[line].is_narrow:
            second = self.calendars[option.second]
            return second.begins(max(0, second.worked(due) - _SECOND_STAGE_SECONDS))
        return due and max(due, self.schedule.start)

    def _minutes(self, i: int, o: int) -> float:
        return sum(self.options[o].lines[line].minutes for line in self.lots[i].lines)

    def _add_job(self, o: int) -> None:
        problem, option, prices = self.problem, self.options[o], self.prices
        job = problem.add_variable(f"job_{o}", cat=pulp.LpBinary)
        whole, on_time = list[pulp.LpAffineExpression](), defaultdict(list)
        most = sum(need.minutes for need in option.lines.values())
        self.costs.append(prices.waste * _SPLIT_WASTE * most * job)
        for i, lot in ((i, lot) for i, lot in enumerate(self.lots) if o in lot.periods):
            makes = self.makes[i, o] = problem.add_variable(f"makes_{i}_{o}", cat=pulp.LpBinary)
            late = problem.add_variable(f"late_{i}_{o}", 0, 1)
            problem += makes <= job, f"in_job_{i}_{o}"
            problem += late <= makes, f"late_if_made_{i}_{o}"
            whole.append(self._minutes(i, o) * makes)
            on_time[lot.periods[o]].append(self._minutes(i, o) * (makes - late))
            weight = sum(max(1, self.schedule.lines[line].priority) for line in lot.lines)
            material = min(self._minutes(i, other) for other in lot.periods)
            self.costs += [prices.late_line * weight * late]
            self.costs += [_DOUBTFUL_LINE * option.is_short * len(lot.lines) * makes]
            self.costs += [prices.waste * option.waste * material * makes]
        change = self.schedule.machines[option.machine].for_grade / 60
        periods = range(len(self.ends) + 1)
        campaigns = [problem.add_variable(f"campaign_{o}_{p}", cat=pulp.LpBinary) for p in periods]
        problem += pulp.lpSum(campaigns) >= job, f"has_campaign_{o}"
        for p, campaign in enumerate(campaigns):
            work = self.work[o, p] = problem.add_variable(f"work_{o}_{p}", 0)
            problem += work <= most * campaign, f"in_campaign_{o}_{p}"
            self.load[option.machine, p].append(work + change * campaign)
            self.costs += [prices.campaign * campaign, _DELAY * p * work]
            if p in on_time and p < len(self.ends):
                self._add_due(o, p, pulp.lpSum(on_time.get(q, []) for q in range(p + 1)))
        problem += self._work_by(o, len(self.ends)) == pulp.lpSum(whole), f"whole_{o}"

    def _work_by(self, o: int, p: int) -> pulp.LpAffineExpression:
        return pulp.lpSum(self.work[o, q] for q in range(p + 1))

    def _add_due(self, o: int, p: int, due: pulp.LpAffineExpression) -> None:
        eases = []
        for step, (times, worth) in enumerate(_EASE):
            eases.append(ease := self.problem.add_variable(f"ease_{o}_{p}_{step}", 0))
            self.problem += ease <= times * due, f"most_ease_{o}_{p}_{step}"
            self.costs.append(-worth * ease)
        self.problem += self._work_by(o, p) >= due + pulp.lpSum(eases), f"due_{o}_{p}"

    def _room(self, machine: int) -> list[float]:
        """The minutes by each period that new work can have, without making kept work late."""
        steps = [step for each in self.schedule.queues.get(machine, ()) for step in each.steps]
        timing, calendar = self.schedule.machines[machine], self.calendars[machine]
        clock, slack = 0, []
        for before, step in zip([None, *steps], steps, strict=False):
            clock += timing.change(before, step) + step.seconds
            if due := min(filter(None, map(self.schedule.deadline, step.orders)), default=None):
                spare = calendar.worked(due) - clock
                slack += [(clock, spare)] * (spare >= 0)
        # New work either goes before such a run, within its slack, or it comes after it.
        return [
            max(0, min([worked, *(max(spare, worked - end) for end, spare in slack)])) / 60
            for worked in map(calendar.worked, self.ends)
        ]

    def _add_stock(self) -> None:
        """Only where a line has a choice. Reels that suit the same jobs are one heap."""
        users, areas, heaps = (
            defaultdict(list),
            dict[int, float](),
            defaultdict[tuple[int, ...], float](float),
        )
        choosing = {
            self.options[o].grade for lot in self.lots if len(lot.periods) > 1 for o in lot.periods
        }
        for o, option in enumerate(self.options):
            for reel, area in option.stock.items() if option.grade in choosing else ():
                users[reel].append(o)
                areas[reel] = area
        for reel, own in users.items():
            heaps[tuple(own)] += areas[reel]
        # In ordered lines of the grade's mean size, which keeps the numbers small.
        sizes = {
            o.grade: sum(n.area for n in o.lines.values()) / len(o.lines) for o in self.options
        }
        gets = defaultdict(list)
        for h, (jobs, area) in enumerate(heaps.items()):
            shares = {o: self.problem.add_variable(f"gets_{h}_{o}", 0) for o in jobs}
            if math.isfinite(area):
                size = sizes[self.options[jobs[0]].grade]
                self.problem += pulp.lpSum(shares.values()) <= area / size, f"heap_{h}"
            for o, share in shares.items():
                gets[o].append(share)
        for o, shares_of_job in gets.items():
            option, short = self.options[o], self.problem.add_variable(f"short_{o}", 0)
            needed = pulp.lpSum(
                sum(option.lines[line].area for line in lot.lines) * self.makes[i, o]
                for i, lot in enumerate(self.lots)
                if o in lot.periods
            )
            supply = sizes[option.grade] * (1 - _SPLIT_WASTE)
            self.problem += needed / supply <= pulp.lpSum(shares_of_job) + short, f"stock_{o}"
            self.costs.append(_SHORT_LINE * short)

    def tasks(self) -> dict[int, Task]:
        """By the place of their option."""
        periods: dict[int, dict[int, int]] = defaultdict(dict)
        for i, lot in enumerate(self.lots):
            o = max(lot.periods, key=lambda o: self.makes[i, o].value() or 0)
            periods[o] |= dict.fromkeys(lot.lines, lot.periods[o])
        found = {}
        for o, lines in periods.items():
            option = self.options[o]
            done = [self._work_by(o, p).value() or 0 for p in range(len(self.ends))]
            rivals = [each for each in periods if self.options[each].machine == option.machine]
            # Time that the machine would stand idle is shared out too.
            idle = [
                (room - sum(self._work_by(each, p).value() or 0 for each in rivals)) / len(rivals)
                for p, room in enumerate(self.room[option.machine])
            ]
            minutes = [round(own + max(0, min(idle[p:]))) for p, own in enumerate(done)]
            found[o] = Task(
                machine=option.machine,
                grade=option.grade,
                orders={
                    line: minutes[p] if p < len(minutes) else None for line, p in lines.items()
                },
                reels=list(option.stock),
                narrow=[line for line in lines if option.lines[line].is_narrow],
                campaigns=dict(zip(self.ends, map(round, done), strict=True)),
            )
        return found


def reserves(schedule: Schedule, options: Sequence[Option]) -> list[Task]:
    """For each option, the lines that it did not get. The least wasteful come first."""
    given = {(task.machine, line) for task in schedule.tasks for line in task.orders}
    calendars, found = schedule.calendars(), []
    for option in sorted(options, key=lambda option: (option.is_short, option.waste)):
        worked = calendars[option.machine].worked
        due = {k: schedule.deadline(k) for k in option.lines if (option.machine, k) not in given}
        minutes = {k: end and round(_RESERVE_SHARE * worked(end) / 60) for k, end in due.items()}
        narrow = [line for line in due if option.lines[line].is_narrow]
        if due:
            machine, grade, reels = option.machine, option.grade, list(option.stock)
            found.append(
                Task(machine=machine, grade=grade, orders=minutes, reels=reels, narrow=narrow)
            )
    return found


def _in_turns(tasks: Mapping[int, Task], options: Sequence[Option]) -> list[Task]:
    """Of jobs that could take the same reels, the one with less to choose from goes first."""
    found = [
        tasks[o] for o in sorted(tasks, key=lambda o: (options[o].grade, len(options[o].stock)))
    ]
    for place, task in enumerate(found):
        own = set(task.reels)
        task.after = [at for at in range(place) if not own.isdisjoint(found[at].reels)]
    return found
