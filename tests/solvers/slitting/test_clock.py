"""The clock of a plan, against times worked out on paper."""

from fractions import Fraction

import pytest

from solvers import JobError, check_plan, methods, read_plan, read_result, solve
from tests.solvers.jobs import job, slitting

MACHINE = {"speed": 30, "minutes": {"set": 2, "setting": 10, "mounting": 5}, "splicing": False}


def timed(**more):
    orders = [
        {"width": 50, "length": 100, "quantity": 6, "due_minute": 20.5, "priority": 2},
        {"width": 100, "length": 60, "quantity": 1, "due_minute": 60},
    ]
    reels = [{"width": 100, "length": 200, "count": 2}]
    return job("slitting", reels, orders, machine=MACHINE, **more)


def run(repeat, copy, *rolls):
    return {"reel": "R1", "repeat": repeat, "copy": copy, "rolls": list(rolls)}


def test_sets_settings_and_mountings_take_their_minutes():
    runs = [run(2, 1, "O1", "O1"), run(1, 2, "O1", "O1"), run(1, 2, "O2")]
    check = check_plan(timed(), read_plan({"runs": runs}, timed()))
    assert check.times.ends == [25 + Fraction(2, 3), 36, 50]
    assert check.times.late == {"O1": 15.5}
    assert (check.figures["minutes"], check.figures["lateness"]) == (50, 31)


def test_a_job_without_a_speed_has_no_times():
    assert not solve(slitting(10, (5, 2)), work=0.1).plans[0].figures.keys() & {
        "minutes",
        "lateness",
    }


@pytest.mark.parametrize(
    ("order", "goal", "message"),
    [
        ({"due_minute": 0}, None, r"orders\[0\].due_minute: 0 needs machine.speed"),
        ({"due_minute": -1}, None, "must be 0 or more"),
        ({}, [{"material": 1}, {"lateness": 1}], r'goal\[1\]: "lateness" needs machine.speed'),
        ({}, [{"minutes": 1}], '"minutes" needs machine.speed'),
    ],
)
def test_times_need_a_speed(order, goal, message):
    with pytest.raises(JobError, match=message):
        job("slitting", [{"width": 10}], [{"width": 5, "quantity": 2} | order], goal=goal)


def test_no_method_refuses_a_clock():
    assert set(methods(timed(goal=[{"lateness": 1}])).values()) == {None}


def test_a_third_of_a_minute_can_be_written_and_read():
    of = slitting(10, (5, 2), machine={"speed": 3}, goal=[{"minutes": 1}])
    result = read_result(solve(of, work=0.1).to_dict(), of)
    assert result.plans[0].figures["minutes"] == Fraction("0.333333333333")
