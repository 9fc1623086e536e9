"""Which of the runs that were planned before a week keeps, and in what order.

It books what releasing the week would do to them, so the caller must roll that back.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from itertools import groupby

from django.db.models import Q
from django.utils import timezone

from planner.books.flags import unworkable
from planner.models import Machine, Plan, Run, Site, Week
from planner.operations.parts import Operation
from planner.plans import confirming, releasing
from planner.plans.opening import PlanView, view_of
from planner.refusal import Refusal
from planner.values.units import site_units
from planner.weeks.layout import Slot, lay_out
from planner.weeks.limits import beyond_limits
from planner.weeks.schedule import (
    Campaign,
    Dropped,
    Line,
    RunKey,
    Schedule,
    Standing,
    Step,
    Transfer,
    schedule_of,
)
from planner.weeks.steps import machine_of, steps_of, timings

# By the numbers of a plan's runs, why they are dropped.
Reasons = Mapping[int, str]


class Keeper:
    def __init__(self, week: Week) -> None:
        self.week, start = week, int(week.start.timestamp())
        zone = timezone.get_current_timezone_name()
        self.schedule = Schedule(start=start, time_zone=zone, machines=timings(start))
        self.transfer = Transfer(**week.transfer) if week.transfer else None
        # Of the week that is revised.
        self.slots: dict[RunKey, Slot] = {}
        self.lines: dict[int, Line] = {}
        self._pins: dict[RunKey, int] = {}
        self._unwanted: dict[RunKey, str] = {}
        # Those whose limits are not what they were then.
        self._changed: dict[int, Machine] = {}
        if week.earlier:
            self._take_over(schedule_of(week.earlier))
        if self.transfer:
            self._unwanted |= dict.fromkeys(self.transfer.runs, f"Moved: {self.transfer.words}.")
        ahead = Q(state=Run.State.WAITING)
        if Site.current().confirm_on_release:
            # They are booked as cut, but the machine has yet to cut them.
            ahead |= Q(state=Run.State.CUT, ends__gt=week.start)
        runs = Run.objects.filter(ahead).select_related("release")
        self._released = {(run.release.plan_id, run.number): run for run in runs}
        self._plans = {plan for plan, _ in (*self._released, *self.slots)}
        self._running = set(self._find_running())

    def _take_over(self, before: Schedule) -> None:
        self.slots, self.lines = lay_out(before), before.lines
        then, now = before.machines, self.schedule.machines
        changed = [key for key in then.keys() & now if then[key].limits != now[key].limits]
        self._changed = Machine.objects.in_bulk(changed)
        for campaign in before.campaigns():
            if campaign.pinned:
                self._pins |= {step.key: campaign.pinned for step in campaign.steps}
        if self.week.keep == Week.Keep.PLANNED:
            self._unwanted |= {each.key: each.why for each in before.dropped}

    def _find_running(self) -> Iterator[RunKey]:
        """Each machine's next run, if it was to have begun and the floor may have got that far."""
        start, by_machine = self.week.start, defaultdict(list)
        for key, run in self._released.items():
            if run.starts and run.ends and run.starts < start:
                by_machine[run.machine].append((run.starts, run.ends, key))
        cut = Run.objects.filter(state=Run.State.CUT, release__plan__in=self._plans)
        for machine, runs in by_machine.items():
            _, ends, key = min(runs)
            if ends > start or cut.filter(machine=machine).exists():
                yield key

    def book(self) -> Schedule:
        """Returns the schedule of the kept runs."""
        records = Plan.objects.filter(pk__in=self._plans).select_related("solve").order_by("pk")
        views = [view_of(record, site_units()) for record in records]
        # What is taken back frees reels and opens orders, so it comes before any release.
        released = [self._of_release(view) for view in views]
        steps = []
        for view, own in zip(views, released, strict=True):
            if numbers := own | self._of_earlier_week(view):
                to_cut = {run.number for run in releasing.in_force(view)}
                made = steps_of(view, view.record.pk, self.schedule.machines, to_cut)
                steps += [self._as_kept(step) for step in made if step.number in numbers]
        self._queue(steps)
        return self.schedule

    def _of_release(self, view: PlanView) -> set[int]:
        """The numbers of the released runs that stay. The others are taken back."""
        plan, release = view.record.pk, view.release()
        ahead = _numbers(self._released, plan)
        waiting = {n for n in ahead if self._released[plan, n].state == Run.State.WAITING}
        if not (release and waiting):
            return ahead
        reasons = self._unsuited(view, _runs(view, waiting))
        if self.week.keep == Week.Keep.RUNNING:
            pinned = _tied(view, waiting, _numbers(self._pins, plan))
            reasons = dict.fromkeys(waiting - pinned.keys(), "It is planned anew.") | reasons
        stored = {
            r.number for r in _runs(view, waiting) if machine_of(view, r) in self.schedule.machines
        }
        running = _tied(view, stored, _numbers(self._running, plan))
        under_way = {run.number for run in _runs(view, stored) if self._is_under_way(plan, run)}
        reasons = {n: why for n, why in reasons.items() if n not in running} | unworkable(release)
        dropped = self._drop(view, waiting - _tied(view, stored, under_way).keys(), reasons)
        confirming.take_back(release.pk, self.week.by, dropped)
        before = release.flag_lines
        release.refresh_from_db()
        if before or release.flags:
            self.schedule.flags[plan] = list(dict.fromkeys([*before, *release.flag_lines]))
            self.schedule.despite[plan] = [] if release.undone_at else release.flag_lines
        self.schedule.untimed += [(plan, number) for number in waiting - stored - dropped]
        return ahead - dropped

    def _is_under_way(self, plan: int, run: Operation) -> bool:
        """Then it goes on whatever has changed: stock lists miss a reel that is on the machine.

        A run that is overdue may not have begun, and a second stage may lack its rolls.
        """
        key = plan, run.number
        is_on_time = (_instant(self._released[key].ends) or 0) > self.schedule.start
        return key in self._running and is_on_time and run.stage == 1

    def _unsuited(self, view: PlanView, runs: list[Operation]) -> dict[int, str]:
        """Those that the planner does not want, or that their machine can no longer cut."""
        found: dict[int, str] = {}
        for key, same in groupby(runs, lambda run: machine_of(view, run)):
            own = list(same)
            if key in self._changed:
                found |= beyond_limits(view, self._changed[key], own)
            elif key and key not in self.schedule.machines:
                found |= {run.number: f"The machine {run.machine.name} was deleted." for run in own}
        keys = ((view.record.pk, run.number) for run in runs)
        return found | {key[1]: self._unwanted[key] for key in keys if key in self._unwanted}

    def _of_earlier_week(self, view: PlanView) -> set[int]:
        """The numbers of the runs that stay though they were never released. They are now."""
        plan = view.record.pk
        ever = Run.objects.filter(release__plan=plan)
        if not (self.week.earlier and self.week.earlier.released):
            # A week that was taken back as a whole is a draft again.
            ever = ever.filter(
                Q(release__undone_at=None) | Q(number__in=_numbers(self._released, plan))
            )
        numbers = _numbers(self.slots, plan).difference(ever.values_list("number", flat=True))
        if self.week.keep != Week.Keep.PLANNED:
            numbers = set(_tied(view, numbers, _numbers(self._pins, plan)))
        if not numbers:
            return numbers
        numbers -= self._drop(view, numbers, self._obstacles(view, _runs(view, numbers)))
        try:
            if numbers:
                releasing.release_runs(view, _runs(view, numbers), self.week.by)
        except Refusal as refusal:
            why = next(iter(refusal.details), refusal.message)
            numbers -= self._drop(view, numbers, dict.fromkeys(numbers, why))
        return numbers

    def _obstacles(self, view: PlanView, runs: list[Operation]) -> Reasons:
        orders = releasing.of_orders(view, runs)
        reels, reasons = releasing.of_reels(view, runs, releasing.in_force(view)), {}
        for run in runs:
            found = [orders.get(roll.name) for roll in run.rolls]
            found += [reels.get(piece.reel.id) for piece in run.pieces]
            if why := next(filter(None, found), None):
                reasons[run.number] = why
        return reasons | self._unsuited(view, runs)

    def _drop(self, view: PlanView, among: set[int], reasons: Reasons) -> set[int]:
        """With the runs that are tied to them. Returns all their numbers."""
        plan, tied = view.record.pk, _tied(view, among, reasons)
        self.schedule.dropped += [
            Dropped(
                plan=plan,
                number=number,
                grade=view.solve.grade,
                machine=machine_of(view, view.operations[number - 1]),
                machine_name=view.operations[number - 1].machine.name,
                why=reasons.get(number, reasons[cause]),
                is_released=(plan, number) in self._released,
            )
            for number, cause in sorted(tied.items())
        ]
        return set(tied)

    def _as_kept(self, step: Step) -> Step:
        run, slot = self._released.get(step.key), self.slots.get(step.key)
        step.reels, step.standing = {}, Standing.RELEASED if run else Standing.KEPT
        step.was = slot.start if slot else _instant(run.starts if run else None)
        if run and step.key in self._running:
            left = self.schedule.calendars()[step.machine].worked(_instant(run.ends) or 0)
            step.standing, step.seconds = Standing.RUNNING, left or step.seconds
        return step

    def _queue(self, steps: list[Step]) -> None:
        """In the order that they had. Plans that were released on their own come last."""

        def place(step: Step) -> tuple[float, ...]:
            run, is_first = self._released.get(step.key), step.standing is Standing.RUNNING
            return step.machine, not is_first, step.was or math.inf, run.release_id if run else 0

        # Times from different weeks may disagree with a plan's own order, which must hold.
        own = {plan: list(same) for plan, same in groupby(steps, lambda step: step.plan)}
        firsts = {plan: (step for step in same if not step.after) for plan, same in own.items()}
        steps = [s if s.after else next(firsts[s.plan]) for s in sorted(steps, key=place)]
        alike = groupby(steps, lambda step: (step.machine, step.plan, self._pins.get(step.key)))
        for (machine, _, pinned), same in alike:
            campaign = Campaign(steps=list(same))
            if pinned and (head := campaign.steps[0]).standing is not Standing.RUNNING:
                campaign.pinned = max(head.was or 0, self.schedule.start)
            self.schedule.queues.setdefault(machine, []).append(campaign)


def _instant(moment: datetime | None) -> int | None:
    return int(moment.timestamp()) if moment else None


def _numbers(keys: Collection[RunKey], plan: int) -> set[int]:
    return {number for own, number in keys if own == plan}


def _runs(view: PlanView, numbers: set[int]) -> list[Operation]:
    return [view.operations[number - 1] for number in sorted(numbers)]


def _tied(view: PlanView, among: set[int], given: Collection[int]) -> dict[int, int]:
    """Of `among`, the given runs and those that stand or fall with one, each with that one.

    Runs are tied by a common web, or as the two stages of some rolls.
    """
    heads: dict[int, int] = {}
    for run in _runs(view, among):
        before = run.number - 1 if run.same_web else run.pieces[0].made_by
        heads[run.number] = heads.get(before or 0, run.number)
    causes = {heads[number]: number for number in given if number in among}
    return {number: causes[head] for number, head in heads.items() if head in causes}
