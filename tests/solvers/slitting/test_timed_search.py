"""`auto` with lateness or minutes in the goal."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.random import default_rng

from solvers import check_plan, read_job, solve
from solvers.common.budget import Budget
from solvers.common.pool import Pool
from solvers.slitting.core.problem import Cut, Problem
from solvers.slitting.search.annealing import anneal
from solvers.slitting.search.auto import search
from solvers.slitting.search.packed import LATENESS, MINUTES
from solvers.slitting.timed.bounds import least_times
from solvers.slitting.timed.dealing import Dealer
from solvers.slitting.timed.opening import horizons, lean_opening, opening
from solvers.slitting.timed.pacing import Pacer
from tests.solvers.jobs import job
from tests.solvers.slitting.planted import RULES, planted

CLOCK = {"speed": 10, "minutes": {"setting": 5}}
PUNCTUAL, LEAN = [{"lateness": 1}, {"material": 1}], [{"material": 1}, {"lateness": 1}]
_seeds, _rules = st.integers(0, 10**6), st.sets(st.sampled_from(RULES), max_size=5)


def timed(orders, goal=PUNCTUAL, machine=None, **more):
    """Orders are (width, quantity, due minute), and a set takes ten minutes."""
    rows = [{"width": w, "length": 100, "quantity": n, "due_minute": due} for w, n, due in orders]
    return job(
        "slitting", [{"width": 100}], rows, machine=CLOCK | (machine or {}), goal=goal, **more
    )


def outcomes(of):
    return [(p.figures["lateness"], p.figures["sets"]) for p in solve(of, work=0.1).plans]


# The lean plan pairs the 40s with the 60s. On time, they need sets of their own.
CONFLICT = [(40, 8, 45), (60, 8, 500)]


def test_patterns_are_chosen_to_be_on_time_and_the_lean_plan_is_offered_too():
    found = outcomes(timed(CONFLICT))
    assert found[0] == (0, 12)
    assert (40, 8) in found


def test_a_lean_plan_is_offered_with_what_being_on_time_costs():
    found = outcomes(timed(CONFLICT, LEAN))
    assert found[0] == (40, 8)
    assert (0, 12) in found


def test_a_later_level_is_proven_only_where_the_clock_costs_nothing():
    assert solve(timed(CONFLICT), work=0.1).proved == 1
    assert solve(timed([(40, 8, 85), (60, 8, 500)]), work=0.1).proved == 2


def test_priority_decides_who_is_late():
    of = timed([(100, 2, 0), (100, 2, 10)])
    of = of.with_(orders=(of.orders[0], of.orders[1].with_(priority=5)))
    assert outcomes(of)[0] == (5 * 15 + 45, 4)


def test_minutes_weigh_sets_against_settings():
    slow = {"minutes": {"setting": 60}}
    of = timed([(30, 4, None), (35, 4, None)], [{"minutes": 1}], slow)
    assert solve(of, work=0.1).plans[0].figures["minutes"] == 60 + 40


def test_locked_runs_keep_their_place_and_take_their_time():
    locked = {"runs": [{"reel": "R1", "repeat": 2, "rolls": ["O1"]}]}
    plan = solve(timed([(100, 4, 500), (50, 2, 40)], locked=locked), work=0.1).plans[0]
    assert [run.rolls[0] for run in plan.runs] == ["O1", "O2", "O1"]
    assert plan.figures["lateness"] == 0


def test_an_urgent_narrow_order_gets_intermediate_rolls_in_time():
    machine = {"min_roll_width": 30, "second": {"max_width": 50}}
    assert outcomes(timed([(20, 16, 45), (60, 8, 500)], machine=machine))[0][0] == 0


@pytest.mark.parametrize("machine", [{}, {"second": {"max_width": 50}, "min_roll_width": 30}])
@pytest.mark.parametrize("width", [20, 120])
def test_an_order_that_may_be_left_out_is_not_late(width, machine):
    of = timed([(width, 2, 0)], [{"lateness": 1}, {"short": 1}], machine)
    plan = solve(of.with_(orders=(of.orders[0].with_(min=0),)), work=0.02).plans[0]
    assert not plan.runs


def test_an_opening_makes_what_is_due_in_the_few_settings_that_fit():
    dealer = Dealer(Problem(timed([(40, 3, 36), (60, 3, 36), (50, 8, 500)])))
    assert horizons(dealer) == [36]
    start = [(Cut(0, ((0, 1),)), 3), (Cut(0, ((2, 1),)), 3)]
    head = opening(dealer, [], start, 36, 1, Budget.of(0.02, counted=True), default_rng(0))
    assert head[0] == (Cut(0, ((0, 1), (2, 1))), 3)


def test_a_second_opening_goes_on_from_the_first():
    dealer = Dealer(Problem(timed([(40, 6, 71), (60, 6, 71), (50, 20, 900)])))
    head, start = [(Cut(0, ((0, 1), (2, 1))), 3)], [(Cut(0, ((0, 1),)), 3), (Cut(0, ((2, 1),)), 3)]
    more = opening(dealer, head, start, 71, 1, Budget.of(0.05, counted=True), default_rng(0))
    assert more[0] == head[0]


def test_a_lean_opening_makes_only_what_is_due():
    dealer = Dealer(Problem(timed([(40, 3, 36), (60, 3, 36), (50, 8, 500)])))
    head = lean_opening(dealer, 36, search, Budget.of(0.05, counted=True), default_rng(0))
    assert head == [(Cut(0, ((0, 1), (2, 1))), 3)]


@pytest.mark.parametrize("rule", ["lengths", "single reels", "tolerances", "min_repeat", "groups"])
def test_a_planted_job_ends_on_time(rule):
    of, _ = planted(3, {"due times", rule})
    assert solve(of.with_(goal=({"lateness": 1},)), work=1).plans[0].figures["lateness"] == 0


def hurried(seed, rules):
    of, plan = planted(seed, rules | {"due times"})
    orders = [order.to_dict() | {"due_minute": order.due_minute // 3} for order in of.orders]
    return read_job(of.to_dict() | {"orders": orders}), plan


@given(_seeds, _rules)
def test_no_plan_beats_the_bounds(seed, rules):
    of, plan = hurried(seed, rules)
    figures = check_plan(of, plan).figures
    assert all(0 <= least <= figures[name] for name, least in least_times(of).items())


@given(_seeds, _rules)
def test_the_compiled_clock_agrees_with_the_checker(seed, rules):
    of, plan = hurried(seed, rules - {"single reels", "lines", "fillers"})
    # Twins make items of several orders.
    twins = [o.with_(id=f"{o.id}'", min=0, quantity=1, max=2, due_minute=9) for o in of.orders]
    of = of.with_(orders=(*of.orders, *twins), machine=of.machine.with_(max_orders=None))
    problem = Problem(of)
    pacer = Pacer(problem, Pool(of, check_plan, "auto"), default_rng(seed))
    layout, levels = problem.layout(plan), [{"lateness": 1.0}]
    walk, bench = pacer._start(pacer.shop, layout)
    aim = pacer._aim(layout, levels, 0, True)
    anneal(pacer.shop, pacer._line(layout, levels), aim, walk, bench, 1.0, 0)
    figures = check_plan(of, pacer.dealer.deal(layout)).figures
    wanted = [float(figures["minutes"]), float(figures["lateness"])]
    assert walk.now.figures[[MINUTES, LATENESS]] == pytest.approx(wanted)
