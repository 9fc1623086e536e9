"""Choosing, arranging and checking, on schedules that no solve has made."""

from datetime import timedelta
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.models import Week
from planner.models.shifts import read_shifts
from planner.values.calendar import wall
from planner.weeks import assigning
from planner.weeks.arranging import arrange
from planner.weeks.assigning import assign
from planner.weeks.checking import faults
from planner.weeks.layout import lay_out
from planner.weeks.mixing import Harvest, mixed
from planner.weeks.options import Need, Option
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import Campaign, Gap, Line, Schedule, Standing, Step, Task, Timing
from tests.planner.weeks.test_calendars import BERLIN, FRIDAYS, HOUR, is_open, shift_texts

MONDAY = FRIDAYS[2] + timedelta(3)
START = wall(MONDAY, 360, BERLIN)


def plant(*due_days, machines=(1,), shifts="Mon-Fri 6-14"):
    """Line k is due so many days after Monday."""
    lines = {k: Line(name=str(k), due=MONDAY + timedelta(n)) for k, n in enumerate(due_days)}
    timings = {key: Timing(name=f"M{key}", shifts=shifts, for_grade=600) for key in machines}
    return Schedule(start=START, time_zone=BERLIN.key, machines=timings, lines=lines)


def runs(plan, *lines, hours=2, machine=1, **more):
    """One for each line."""
    same = {
        "plan": plan,
        "machine": machine,
        "grade": str(plan),
        "seconds": int(hours * HOUR),
    } | more
    return [Step(number=k, orders=[line], **same) for k, line in enumerate(lines, 1)]


def arranged(schedule, *plans, aim=Week.Aim.LATE):
    schedule.tasks = [Task(machine=1, grade="", orders={}, reels=[]) for _ in plans]
    arrange(schedule, dict(enumerate(plans)), aim)
    outlook = Outlook(schedule)
    assert faults(schedule, outlook.slots) == []
    return outlook


def order_of(outlook):
    return [(each.plan, each.runs) for each in outlook.campaigns]


@st.composite
def weeks(draw):
    start = wall(draw(st.sampled_from(FRIDAYS)), 30 * draw(st.integers(0, 47)), BERLIN)
    halves = st.integers(0, 4).map(lambda n: 1800 * n)
    schedule = plant(*draw(st.lists(st.integers(-75, 150), min_size=5, max_size=5)))
    schedule.start = start
    for key in (1, 2, 3):
        first = start + 1800 * draw(st.integers(0, 100))
        schedule.machines[key] = Timing(
            name=str(key),
            shifts=draw(shift_texts),
            stops=[(first, first + 10 * draw(halves))],
            **{name: draw(halves) for name in ("for_setting", "for_mounting", "for_grade")},
        )
    plans = []
    for plan in range(draw(st.integers(1, 4))):
        lines = draw(st.lists(st.integers(0, 4), min_size=1, max_size=4))
        machine = draw(st.integers(1, 3))
        steps = runs(plan, *lines, hours=draw(st.integers(1, 20)) / 2, machine=machine, mountings=1)
        for step in steps[:]:
            step.setting, step.reels = draw(st.integers(0, 1)), {plan: 1}
            step.is_joined = step.number > 1 and plan == 3
            if machine < 3 and draw(st.booleans()):
                second = {"number": len(steps) + 1, "after": step.number, "machine": machine + 1}
                steps.append(step.model_copy(update=second | {"reels": {}, "is_joined": False}))
        schedule.free[plan] = len(lines)
        plans.append(steps)
    return schedule, plans, draw(st.sampled_from(Week.Aim))


@settings(max_examples=25)
@given(weeks())
def test_every_arrangement_can_be_run(week):
    schedule, plans, aim = week
    slots = arranged(schedule, *plans, aim=aim).slots
    assert slots.keys() == {step.key for steps in plans for step in steps}
    for key, timing in schedule.machines.items():
        own = [slot for slot in slots.values() if slot.step.machine == key]
        spans, shifts = (
            sorted(span for slot in own for span in slot.spans),
            read_shifts(timing.shifts),
        )
        assert all(first[1] <= second[0] for first, second in pairwise(spans))
        assert all(is_open(at, shifts, timing.stops) for span in spans for at in range(*span, 1800))
    for slot in slots.values():
        assert slot.start >= (slots[slot.step.maker].end if slot.step.after else schedule.start)


def shifted(slots, key, seconds):
    spans = [(start + seconds, end + seconds) for start, end in slots[key].spans]
    slots[key] = slots[key]._replace(spans=spans)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda _, slots: shifted(slots, (1, 2), -60), "starts before M1 is free"),
        (lambda _, slots: shifted(slots, (1, 1), -60), "starts before M1 is free"),
        (lambda _, slots: shifted(slots, (1, 2), 5 * HOUR), "outside the shifts of M1"),
        (lambda _, slots: shifted(slots, (1, 3), -60), "before its intermediate rolls exist"),
        (lambda _, slots: shifted(slots, (1, 1), 4 * HOUR), "must be cut before run 2"),
        (lambda week, _: week.machines[2].stops.append((0, 2**31)), "in a stop of M2"),
        (lambda week, _: setattr(week.machines[1], "for_setting", 1), "too little time"),
        (lambda week, _: week.free.update({7: 1}), "takes a reel that is not free"),
        (lambda week, _: week.queues[2].append(week.queues[2][0]), "in the week twice"),
        (lambda week, _: setattr(week.queues[2][0], "pinned", START), "is pinned"),
    ],
)
def test_the_checker_names_each_broken_rule(spoil, words):
    schedule, steps = plant(0, 0, 0, machines=(1, 2)), runs(1, 0, 1, 2, reels={7: 1})
    schedule.free[7], steps[2].machine, steps[2].after = 3, 2, 1
    slots = arranged(schedule, steps).slots
    spoil(schedule, slots)
    assert any(words in str(fault) for fault in faults(schedule, slots))


def test_stages_that_wait_for_each_other_get_no_times():
    schedule, (first, second) = plant(0, 0), runs(1, 0, 1)
    second.after = 1
    schedule.queues = {1: [Campaign(steps=[second, first])]}
    assert "made after it" in str(faults(schedule, lay_out(schedule))[0])


@pytest.mark.parametrize(
    ("aim", "late", "campaigns"), [(Week.Aim.LATE, 0, 3), (Week.Aim.CHANGES, 1, 2)]
)
def test_a_plan_is_split_into_an_urgent_and_a_later_campaign(aim, late, campaigns):
    outlook = arranged(plant(0, 9), runs(1, 0, 1, 1, 1), runs(2, 0, 1, 1, 1), aim=aim)
    assert (len(outlook.late), len(outlook.campaigns)) == (late, campaigns)


@pytest.mark.parametrize(
    ("due", "order"), [(9, [(1, "1–4"), (2, "1")]), (0, [(1, "1–2"), (2, "1"), (1, "3–4")])]
)
def test_new_work_goes_behind_the_kept_unless_it_would_be_late(due, order):
    schedule = plant(9, due)
    schedule.queues = {1: [Campaign(steps=runs(1, 0, 0, 0, 0, standing=Standing.RELEASED))]}
    schedule.queues[1][0].steps[0].standing = Standing.RUNNING
    assert order_of(arranged(schedule, runs(2, 1))) == order


def test_a_pinned_campaign_keeps_its_start_and_work_fills_the_time_before():
    schedule = plant(9, 0)
    schedule.queues = {1: [Campaign(steps=runs(1, 0, 0), pinned=START + 3 * HOUR)]}
    outlook = arranged(schedule, runs(2, 1, 1))
    assert order_of(outlook) == [(2, "1"), (1, "1–2"), (2, "2")]
    assert outlook.campaigns[1].start == START + 3 * HOUR


def option(machine, grade, lines, waste=0.1, stock=None):
    needs = {line: Need(minutes=200, area=1) for line in lines}
    return Option(machine, grade, needs, stock or {ord(grade): 99}, waste)


def chosen(schedule, options, aim):
    return {(t.grade, t.machine): sorted(t.orders) for t in assign(schedule, options, aim)}


def test_a_grade_goes_where_it_wastes_least_or_where_it_is_on_time():
    schedule = plant(0, 0, 0, 0, machines=(1, 2))
    options = [option(1, "A", [0, 1]), option(1, "B", [2, 3]), option(2, "B", [2, 3], waste=0.3)]
    assert chosen(schedule, options, Week.Aim.LATE) == {("A", 1): [0, 1], ("B", 2): [2, 3]}
    assert chosen(schedule, options, Week.Aim.WASTE) == {("A", 1): [0, 1], ("B", 1): [2, 3]}


def test_a_job_is_told_the_minutes_that_it_has_by_each_due_day():
    tasks = assign(
        plant(0, 9, 0, 9), [option(1, "A", [0, 1]), option(1, "B", [2, 3])], Week.Aim.LATE
    )
    urgent = [task.orders[line] for task, line in zip(tasks, (0, 2), strict=True)]
    assert min(urgent) >= 200
    assert sum(urgent) <= 480


def test_jobs_that_share_reels_take_turns_and_short_stock_sends_lines_elsewhere():
    options = [
        option(1, "A", [0, 1, 2], 0.3, {7: 9, 8: 1.5}),
        option(2, "A", [1, 2, 3], 0, {8: 1.5}),
    ]
    first, second = assign(plant(9, 9, 9, 9, machines=(1, 2)), options, Week.Aim.WASTE)
    assert (first.machine, list(first.orders), first.after) == (2, [3], [])
    assert (second.machine, second.after) == (1, [0])


def test_every_line_gets_a_machine_even_if_the_model_runs_out_of_time(monkeypatch):
    monkeypatch.setattr(assigning, "_SECONDS", -9)
    options = [option(1, "A", [0, 1]), option(2, "A", [0, 1], waste=0.5)]
    assert chosen(plant(9, 9, machines=(1, 2)), options, Week.Aim.WASTE) == {("A", 1): [0, 1]}


def test_each_week_takes_the_plans_that_serve_its_aim():
    def harvest(steps, gap=None):
        schedule = plant(0, 9)
        schedule.tasks = [Task(machine=1, grade="A", orders={}, reels=[])]
        for line in schedule.lines.values():
            line.grade, line.gap = "A", gap
        return Harvest(schedule, {0: steps})

    punctual = runs(1, 0, 1, 1, hours=4, grade="A", lost=0.2)
    lean = runs(2, 1, 1, 0, hours=4, grade="A", lost=0.1)
    few = runs(3, 1, 1, 0, hours=4, grade="A", lost=0.3)
    punctual[1].setting = lean[1].setting = 1
    short = harvest(runs(4, 0, grade="A"), Gap(cause="Stopped", remedy=""))
    harvests = [short, harvest(few), harvest(lean), harvest(punctual)]
    taken = [mixed(harvests, 0, aim) for aim in Week.Aim]
    assert [{step.plan for step in each.steps()} for each in taken] == [{1}, {2}, {3}]
    assert not any(line.gap for each in taken for line in each.lines.values())
