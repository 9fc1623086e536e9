"""A week from the home page to the floor, and the next morning."""

import os
import random
from datetime import UTC, date, datetime, time, timedelta

import pytest
from django.db.models import F
from django.utils import timezone

import solvers
from planner.books.editing import save_row
from planner.credentials import issue_token
from planner.models import Machine, Order, Reel, Release, Role, Run, Site, Solve, Stop, User, Week
from planner.plans import confirming, releasing
from planner.plans.feedback import Report
from planner.plans.opening import view_of
from planner.solving import queue
from planner.solving.stored import job_of
from planner.values.calendar import end_of
from planner.values.units import INCHES, METRIC
from planner.weeks import advancing, starting
from planner.weeks.causes import problems
from planner.weeks.checking import faults
from planner.weeks.moved import moves
from planner.weeks.news import outdated, released_runs
from planner.weeks.outlook import Outlook
from planner.weeks.releasing import confirm, release
from planner.weeks.schedule import Standing, schedule_of
from solvers.interface import sketch
from tests import rows
from tests.planner.test_api import caller
from tests.planner.test_printing import words

MONDAY = date(2030, 3, 4)
TIMES = {"speed": 10, "minutes_set": 5, "minutes_setting": 15, "minutes_mounting": 10}
TIMES |= {"minutes_grade": 20, "shifts": "Mon-Fri 06:00-14:00"}
SEARCH = solvers.solve


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Quick plans in place of searches."""
    monkeypatch.setattr(solvers, "solve", lambda job, *_, **__: sketch(job))


def order(number, grade, width, rolls, days=9, **more):
    due = MONDAY + timedelta(days)
    return rows.order(number, width, rolls, grade=grade, length=1000, due=due, **more)


@pytest.fixture
def plant(web):
    """A set takes 105 minutes, and a day has 480. Only Wide takes the reels of Kraft."""
    narrow = Machine.objects.create(name="Narrow", max_reel_width=600, **TIMES)
    wide = {"min_reel_width": 900, "min_roll_width": 300, "second": narrow}
    Machine.objects.create(name="Wide", **wide, **TIMES)
    Machine.objects.create(name="Middle", min_reel_width=900, max_reel_width=1100, **TIMES)
    for number, (width, rolls, days) in enumerate([(1000, 4, 0), (900, 4, 9), (650, 6, 9)], 1):
        order(f"K{number}", "Kraft", width, rolls, days)
    order("K4", "Kraft", 100, 2)
    order("F1", "Film", 500, 4, 1, customer="<b>North</b>")
    order("F2", "Film", 330, 6)
    for number in range(1, 7):
        rows.reel(f"J{number}", 2000, grade="Kraft", length=3000, count=1, grammage=80)
    rows.reel("F", 1000, grade="Film", length=2000, count=6, grammage=20)


def plan(days=0, revise=None, **choices):
    """Only the least late week, from six in the morning so many days after Monday."""
    begins = datetime.combine(MONDAY + timedelta(days), time(6), UTC)
    choices = {"begins": begins, "until": MONDAY + timedelta(30), "aims": ["late"]} | choices
    return checked(starting.start(User.objects.first(), revise or Week.in_force(), **choices)[0])


def checked(week):
    week.refresh_from_db()
    assert (week.state, week.trouble) == ("done", "")
    week.outlook = Outlook(schedule_of(week))
    assert faults(week.outlook.schedule, week.outlook.slots) == []
    return week


def act(web, week, what, **data):
    page = web.post(f"/weeks/{week.pk}/{what}", data, follow=True)
    rows.assert_books_balance()
    return page


def told(week):
    return {each.dated.line.name: each[1:4] for each in problems(week.outlook, {})}


def campaign(week, machine, place=1):
    own = (each for each in week.outlook.campaigns if week.outlook.name(each.machine) == machine)
    return next(each for each in own if each.place == place)


def change(row, **values):
    row.refresh_from_db()
    vars(row).update(values)
    save_row(row, User.objects.first())


def waiting():
    return set(Run.objects.filter(state="waiting").values_list("release__plan", "number"))


def test_one_click_gives_three_weeks_that_are_released_printed_and_exported(
    web, plant, monkeypatch
):
    monkeypatch.setattr(solvers, "solve", SEARCH)
    assert "Plan the week" in web.get("/").text
    form = {"start": "2030-03-04T06:00", "until": "2030-04-01", "seconds": "0.4"}
    week = checked(web.post("/weeks/new", form, follow=True).context["week"])
    assert [checked(each).aim for each in Week.objects.all()] == ["late", "waste", "changes"]
    assert (week.summary["late_lines"], week.summary["short_lines"], told(week)) == (0, 0, {})
    assert not Release.objects.exists()
    page = act(web, week, "release")
    assert "&lt;b&gt;North" in page.text
    assert "Release the week" not in page.text
    assert set(Order.objects.values_list("status", flat=True)) == {"planned"}
    for run in Run.objects.all():
        assert run.starts.timestamp() == week.outlook.slots[run.release.plan_id, run.number].start
    pack = words(web.get(f"/weeks/{week.pk}/print"))
    assert ("Narrow: work from" in pack, "Draft" in pack) == (True, False)
    sheets = rows.sheets_of(web.get(f"/weeks/{week.pk}/export").content)
    assert (len(sheets["Runs"]), len(sheets["Orders"])) == (Run.objects.count() + 1, 7)
    assert sheets["Runs"][1][1] == datetime(2030, 3, 4, 6)
    act(web, week, "take-back")
    assert (waiting(), Week.in_force()) == (set(), None)


@pytest.mark.parametrize("units", ["metric", "inches"])
def test_a_campaign_takes_as_long_as_its_plan_says(web, plant, units):
    Site.objects.create(pk=1, units=units)
    Order.objects.filter(grade="Film").delete()
    week = plan()
    view = view_of(Solve.objects.first().plans.get(rank=1), INCHES if units == "inches" else METRIC)
    assert campaign(week, "Wide").seconds == 60 * view.check.figures["minutes"]
    assert week.summary["yield_percent"] == pytest.approx(float(view.yield_percent))


def test_days_are_released_one_by_one_and_end_as_the_whole_week_would(web, plant):
    week = plan()
    act(web, week, "release")
    act(web, week, "confirm", day="2031-01-01")
    at_once = rows.stock()
    for each in Release.objects.all():
        releasing.undo(each.pk, each.by)
    for count, day in enumerate(week.outlook.load):
        act(web, week, "release", day=day)
        assert waiting() <= {slot.step.key for slot in week.outlook.begun_by(day)}
        if not count:
            assert "Draft: not all is released" in web.get(f"/weeks/{week.pk}/print").text
            assert "Draft" not in words(web.get(f"/weeks/{week.pk}/print?day={day}"))
        act(web, week, "confirm", day=day)
    assert (rows.stock(), waiting()) == (at_once, set())
    assert all(each.cut == each.quantity for each in Order.objects.all())


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda: change(Reel.objects.get(label="F"), count=0), "the stock has 0"),
        (lambda: change(Order.objects.get(number="K3"), width=655), "was 650, is 655"),
        (lambda: Stop.objects.create(reason="Feast", first=MONDAY), "lies in a stop"),
        (lambda: Machine.objects.update(speed=9), "The machine Wide was changed"),
        (lambda: Machine.objects.filter(name="Narrow").delete(), "Narrow was deleted"),
    ],
)
def test_a_week_is_released_whole_or_not_at_all(web, plant, spoil, why):
    week = plan()
    spoil()
    page = act(web, week, "release")
    assert (page.status_code, why in page.text, Release.objects.count()) == (409, True, 0)


@pytest.mark.parametrize("released", [None, MONDAY])
def test_the_next_morning_changes_only_what_must_change(web, plant, released):
    monday = plan()
    act(web, monday, "release", day=released or "")
    act(web, monday, "confirm", day=MONDAY)
    cut = set(Run.objects.filter(state="cut").values_list("release__plan", "number"))
    lines = (each for each in monday.outlook.lines if not each.slot.step.after)
    last = max(lines, key=lambda each: each.slot.end)
    change(Order.objects.get(pk=last.order), status="closed")
    rush = order("Rush", "Kraft", 990, 2, days=1)
    books = rows.stock(), waiting()
    tuesday = plan(days=1)
    assert (rows.stock(), waiting()) == books
    schedule = tuesday.outlook.schedule
    dropped = {(each.plan, each.number) for each in schedule.dropped}
    assert last.slot.step.key in dropped
    kept = [step.key for step in schedule.steps() if step.standing is not Standing.NEW]
    assert kept == [s.key for s in schedule_of(monday).steps() if s.key not in cut | dropped]
    assert any(step.standing is Standing.RUNNING for step in schedule.steps())
    assert rush.pk not in tuesday.outlook.late
    listed = {each.kind: each.how for each in moves(tuesday.outlook)}
    assert "it is closed" in listed["dropped" if released else "taken back"]
    act(web, tuesday, "release")
    assert waiting() == tuesday.outlook.slots.keys()
    assert not Order.objects.filter(status__in=Order.TO_PLAN).exists()
    assert "Replaced" in web.get("/weeks").text


def test_a_lost_reel_takes_its_runs_with_it_and_a_larger_order_does_not(web, plant):
    monday = plan()
    act(web, monday, "release")
    change(Reel.objects.get(label="J1"), count=0)
    change(Order.objects.get(number="F2"), quantity=9)
    assert "This week is out of date" in web.get(monday.get_absolute_url()).text
    again = plan()
    assert {each.why for each in again.outlook.schedule.dropped} == {
        "Reel J1: it is no longer in stock."
    }
    assert [each.how for each in moves(again.outlook) if each.kind == "kept"] == [
        "Order F2: rolls or pieces was 6, is 9."
    ]
    act(web, again, "release")
    assert not Release.objects.filter(undone_at=None).exclude(flags="").exists()
    assert "No longer to be cut: plan" in words(web.get(f"/weeks/{again.pk}/print"))
    act(web, again, "confirm", day="2031-01-01")
    assert all(each.cut == each.quantity for each in Order.objects.all())


@pytest.mark.parametrize("confirms_at_once", [False, True])
def test_released_work_keeps_its_place(web, plant, confirms_at_once):
    Site.objects.create(pk=1, confirm_on_release=confirms_at_once)
    first = plan()
    act(web, first, "release")
    order("Later", "Kraft", 990, 2, days=20)
    second = plan()
    for key, slot in first.outlook.slots.items():
        assert second.outlook.slots[key].spans == slot.spans
    assert len(second.outlook.slots) > len(first.outlook.slots)
    assert "Campaign 1" in words(web.get(f"/weeks/{second.pk}/print"))


def test_a_plan_that_was_released_alone_is_in_the_week_or_planned_anew(web, planner):
    rows.slitting(**TIMES)
    before, alone = plan(), rows.stored_plan(planner)
    releasing.release(alone.pk, planner)
    assert ": released since." in act(web, before, "release").text
    assert {each.plan for each in plan().outlook.campaigns} == {alone.pk}
    anew = plan(keep="running")
    assert alone.pk not in {each.plan for each in anew.outlook.campaigns}
    act(web, anew, "release")
    assert (alone.releases.get().undone_by, waiting()) == (planner, anew.outlook.slots.keys())


def test_a_campaign_is_moved_pinned_and_sent_to_another_machine(web, plant):
    Machine.objects.filter(name="Middle").update(min_reel_width=1050)
    week = plan()
    film = next(each for each in week.outlook.campaigns if each.grade == "Film")
    key, end = film.campaign.key, len(week.outlook.schedule.queues[film.machine])

    def adjust(do, key=key):
        return act(web, week, "adjust", campaign=key, do=do, version=checked(week).version).text

    assert "Late lines: " in adjust("place:1")
    assert campaign(checked(week), "Wide").campaign.key == key
    assert "was changed since" in act(web, week, "adjust", campaign=key, do="pin:1", version=1).text
    adjust("pin:1")
    assert "Unpin it first" in adjust(f"place:{end}")
    assert "is pinned, and would start" in adjust("place:1", campaign(week, "Wide", 2).campaign.key)
    again = campaign(plan(revise=week), "Wide")
    assert (again.campaign.key, again.campaign.pinned) == (key, week.outlook.schedule.start)
    adjust("pin:0")
    middle = Machine.objects.get(name="Middle")
    assert "Middle takes no reel of Film" in adjust(f"machine:{middle.pk}")
    change(middle, min_reel_width=900)
    assert "With Film on Middle" in adjust(f"machine:{middle.pk}")
    moved = checked(Week.objects.last())
    assert (campaign(moved, "Middle").grade, moved.batch, told(moved)) == ("Film", week.batch, {})
    assert moved.outlook.slots.keys() > week.outlook.slots.keys() - {s.step.key for s in film.slots}
    act(web, moved, "release")
    assert set(Order.objects.values_list("status", flat=True)) == {"planned"}


def test_what_is_late_or_lacking_has_its_cause_and_remedy(web, plant):
    Machine.objects.update(second=None)
    order("Overdue", "Film", 500, 2, days=-3)
    order("Bare", "Foil", 500, 2)
    order("Broad", "Kraft", 2500, 1)
    order("Huge", "Film", 1000, 40, days=20)
    order("Optional", "Foil", 500, 2, must_make=False)
    rows.order("Sheets", 500, 9, grade="Film", format_length=700)
    found = told(plan())
    assert found["Overdue"][1] == "It was due before the week starts."
    assert found["Bare"][:2] == ("Not made", "No reel of this grade is free.")
    assert "The widest reel gives 2,000 mm" in found["Broad"][1]
    assert "let a slitter for narrower rolls follow Wide" in found["K4"][2]
    assert (found["Huge"][1], found["Huge"][2][:10]) == (
        "The grade has too little stock.",
        "Get about ",
    )
    assert "It is a format" in found["Sheets"][1]
    assert "Optional" not in found


def test_an_overloaded_machine_asks_for_the_hours_that_it_lacks(web):
    Machine.objects.create(name="Only", **TIMES)
    order("A", "Film", 1000, 5, days=0)
    rows.reel("F", 1000, grade="Film", length=5000, count=1)
    assert told(plan())["A"] == (
        "1 day late",
        "Only lacks 1.2 h by Mon 4 Mar to get to this line's last roll.",
        "Work 1.2 h more on Only by then, or promise it for Tue 5 Mar.",
    )


def test_a_job_that_fails_loses_no_other(web, plant, monkeypatch):
    monkeypatch.setattr(
        solvers, "solve", lambda job, *_: sketch(job) if job.name == "Film" else 1 / 0
    )
    week = plan()
    assert {each.grade for each in week.outlook.campaigns} == {"Film"}
    assert told(week)["K1"][1] == "Its job failed. The server's log says why."


def test_it_shows_its_progress_and_can_be_stopped_and_deleted(web, plant, monkeypatch):
    monkeypatch.setattr(queue, "send", lambda pk: None)
    page = web.post("/weeks/new", {"start": "2030-03-04T06:00", "until": "2030-04-01"}, follow=True)
    week = page.context["week"]
    assert "0 of 2 jobs solved" in web.get(f"/weeks/{week.pk}/progress?active=1").text
    assert "is part of Week" in web.post(f"/solves/{Solve.objects.first().pk}/delete").text
    assert "has no schedule" in act(web, week, "release").text
    act(web, week, "stop")
    assert not advancing.look()
    assert "stopped before" in told(checked(week))["K1"][1]
    act(web, week, "delete")
    assert (Week.objects.count(), Solve.objects.count()) == (0, 0)


def test_machines_of_every_process_are_in_the_week(web):
    for name, make in rows.PROCESSES.items():
        make(**TIMES | ({"speed": None} if name == "joining" else {}))
        for model in (Order, Reel):
            model.objects.filter(grade=rows.GRADE).update(grade=name)
    Machine.objects.filter(process="skiving").update(max_reel_width=1000)
    Machine.objects.filter(process="slitting").update(min_reel_width=1200)
    Reel.objects.filter(grade="slitting").update(width=1200)
    week = plan()
    made = {each.grade: week.outlook.name(each.machine) for each in week.outlook.campaigns}
    assert made == {name: f"{name} machine" for name in rows.PROCESSES}
    assert "Times on joining machine are guesses" in act(web, week, "release").text
    assert waiting() == week.outlook.slots.keys()
    assert "Mounting order" in words(web.get(f"/weeks/{week.pk}/print"))


def test_the_example_plant_gives_a_full_week_and_is_removed_again(web):
    web.post("/examples/plant")
    week = plan(begins=None, until=None)
    assert (len(week.outlook.schedule.queues), week.summary["short_lines"]) == (3, 0)
    act(web, week, "release", day=timezone.localdate() + timedelta(3))
    web.post("/examples/remove")
    assert not any(model.objects.exists() for model in (Week, Solve, Machine, Stop, Order, Reel))


def test_the_api_starts_reads_and_releases_a_week(web, plant, planner):
    api = caller(issue_token(planner, "ERP"))
    assert "no week 7" in api("post", "weeks", {"revises": 7}).json()["detail"]
    (started,) = api("post", "weeks", {"start": "2030-03-04T06:00", "aims": ["waste"]}).json()
    week = api("get", f"weeks/{started['id']}").json()
    assert (week["state"], week["figures"]["lines"], week["until"]) == ("done", 6, "2030-03-17")
    first = week["schedule"]["campaigns"][0]["runs"][0]
    assert (first["starts"], first["state"]) == ("2030-03-04T06:00:00Z", None)
    viewer = caller(issue_token(rows.person("viewer", Role.VIEWER), "screen"))
    assert viewer("get", "weeks").json()["items"][0]["id"] == week["id"]
    for address in ("weeks", f"weeks/{week['id']}/stop", f"weeks/{week['id']}/release"):
        assert viewer("post", address, {}).status_code == 403
    week = api("post", f"weeks/{week['id']}/release?day=2030-03-04").json()
    assert {run["state"] for each in week["schedule"]["campaigns"] for run in each["runs"]} == {
        "waiting",
        None,
    }


def test_a_single_solve_counts_its_due_dates_in_working_minutes(web, monkeypatch):
    machine = rows.slitting(**TIMES)
    monkeypatch.setattr(timezone, "now", lambda: datetime(2030, 3, 4, 10, tzinfo=UTC))
    web.force_login(User.objects.get())
    Order.objects.filter(number="A").update(due=MONDAY + timedelta(1))
    job = job_of(rows.best_plan(web, goal="late").solve)
    assert ([each.due_minute for each in job.orders], job.levels[0]) == (
        [720, None, None],
        {"lateness": 1},
    )
    change(machine, speed=None)
    assert "needs a slitter with a speed" in rows.solve(web, goal="late").text


def upset(dice):
    """One thing that a morning's lists, or the floor, may bring."""
    line, user = dice.choice(Order.objects.order_by("pk")), User.objects.first()
    runs = list(Run.objects.filter(state="waiting"))
    kind = dice.choice(["close", "widen", "more", "fewer", "rush", "lose", "stop", "back"])
    if kind in ("more", "fewer"):
        change(line, quantity=max(1, line.quantity + (3 if kind == "more" else -3)))
    elif kind in ("close", "widen"):
        change(line, **{"status": "closed"} if kind == "close" else {"width": line.width - 5})
    elif kind == "rush":
        order(f"R{Order.objects.count()}", line.grade, dice.choice([120, 480]), 3, days=1)
    elif kind == "lose" and (reels := Reel.objects.filter(count__gt=0).order_by("pk")):
        change(reel := dice.choice(reels), count=reel.count - 1)
    elif kind == "stop":
        Stop.objects.create(reason="Stop", first=MONDAY + timedelta(dice.randrange(5)))
    elif runs:
        confirming.take_back((run := dice.choice(runs)).release_id, user, [run.number])


@pytest.mark.parametrize("seed", range(int(os.getenv("TEST_EXAMPLES", "2"))))
def test_whatever_happens_each_morning_gives_a_week_that_the_books_bear(web, plant, seed):
    dice, user = random.Random(seed), User.objects.first()
    for days in range(4):
        today, books = MONDAY + timedelta(days), (rows.stock(), waiting())
        week = plan(days, keep=dice.choice(Week.Keep.values))
        assert (rows.stock(), waiting()) == books
        if not (week.outlook.slots or week.outlook.schedule.dropped):
            break
        release(week.pk, user, dice.choice([None, today]) if week.outlook.begun_by(today) else None)
        assert waiting() <= week.outlook.slots.keys()
        runs = released_runs(week.outlook.schedule)
        assert outdated(checked(week), week.outlook, runs) == []
        stays = {s.key for s in week.outlook.schedule.steps() if s.standing is Standing.RUNNING}
        lacking = Reel.objects.filter(reserved__gt=F("count") + F("expected"))
        assert stays or not lacking.exists()
        if not lacking.exists() and dice.random() < 0.8:
            confirm(week.pk, user, end_of(today, UTC))
        rows.assert_books_balance()
        upset(dice)
        upset(dice)
        order(f"N{days}", "Film", 490, 2)


def test_a_running_run_of_an_old_width_never_counts_for_the_changed_order(web, plant):
    monday = plan()
    act(web, monday, "release")
    act(web, monday, "confirm", day=MONDAY)
    running = campaign(plan(days=1), "Wide").slots[0].step
    change(changed := Order.objects.get(pk=running.orders[0]), width=changed.width - 10)
    tuesday = plan(days=1)
    assert "was begun before the order changed" in told(tuesday)[changed.number][1]
    act(web, tuesday, "release")
    assert "finish it and do not start it again" in words(web.get(f"/weeks/{tuesday.pk}/print"))
    assert "was " in Release.objects.get(plan=running.plan).flags


def test_only_the_week_in_force_confirms_and_takes_back(web, plant):
    old = plan()
    act(web, old, "release")
    Stop.objects.create(reason="Breakdown", first=MONDAY)
    act(web, new := plan(), "release")
    for what in ("confirm", "take-back", "release"):
        assert act(web, old, what, day=MONDAY).status_code == 409
    assert "Confirmed as cut: 0 runs" in act(web, new, "confirm", day=MONDAY).text
    assert "Wide: nothing to cut up to" in words(web.get(f"/weeks/{new.pk}/print?day={MONDAY}"))
    act(web, new, "take-back")
    assert (Week.in_force(), waiting()) == (None, set())


@pytest.mark.parametrize(
    ("alter", "why"),
    [
        (lambda machine: machine.delete(), "The machine Middle was deleted."),
        (lambda machine: change(machine, max_rolls=1), "Middle has changed: it has"),
        (lambda machine: change(machine, min_reel_width=1050), "takes no reel of that width"),
    ],
)
def test_runs_that_their_machine_can_no_longer_cut_go_to_another(web, plant, alter, why):
    Machine.objects.filter(name="Wide").update(min_reel_width=1100)
    act(web, plan(), "release")
    alter(Machine.objects.get(name="Middle"))
    Machine.objects.filter(name="Wide").update(min_reel_width=900)
    week = plan()
    assert all(why in each.why for each in week.outlook.schedule.dropped or [None])
    assert week.summary["short_lines"] == 0
    act(web, week, "release")
    is_called_off = "No longer to be cut" in words(web.get(f"/weeks/{week.pk}/print"))
    assert is_called_off == ("deleted" not in why)


def test_lines_that_one_machine_leaves_short_go_to_another(web):
    Machine.objects.create(name="Small", max_reel_width=600, **TIMES)
    Machine.objects.create(name="Large", min_reel_width=900, **TIMES)
    order("A", "Film", 500, 5)
    rows.reel("Strip", 500, grade="Film", length=2000, count=1)
    rows.reel("Jumbo", 1000, grade="Film", length=2000, count=1)
    week = plan()
    assert (len(week.outlook.schedule.queues), told(week)) == (2, {})
    act(web, week, "release")
    assert Order.objects.get().planned == 5


def test_the_page_names_what_came_later_and_what_the_shelf_has(web, plant):
    week = plan()
    order("Rush", "Film", 400, 1)
    change(Order.objects.get(number="K2"), quantity=40)
    rows.reel("Spare", 330, grade="Film", length=1000, count=2, kind="leftover")
    page = words(web.get(week.get_absolute_url()))
    assert "since this week was planned: order K2, Rush." in page
    assert "shelf suit order F2." in page


def test_removing_the_examples_leaves_the_real_part_of_a_week(web, plant):
    Machine.objects.create(name="Example", example=True, **TIMES)
    order("E", "Example", 500, 2, example=True)
    rows.reel("E", 1000, grade="Example", length=9000, count=1, example=True)
    act(web, week := plan(), "release")
    web.post("/examples/remove")
    assert waiting() == checked(week).outlook.slots.keys()
    assert (week.summary["lines"], "out of date" in web.get(week.get_absolute_url()).text) == (
        6,
        False,
    )


def test_a_morning_without_confirmations_is_told_so_and_catches_up(web, plant):
    act(web, monday := plan(), "release")
    tuesday = plan(days=1)
    assert "to be cut before this week starts" in web.get(tuesday.get_absolute_url()).text
    again = checked(act(web, tuesday, "catch-up").context["week"])
    assert (again.outlook.end, moves(again.outlook)) == (monday.outlook.end, [])
    key = monday.outlook.campaigns[0].campaign.key
    assert "Runs that are cut stay" in act(web, monday, "adjust", campaign=key, do="place:2").text


def test_a_delivery_before_the_plan_and_a_grade_that_is_used_up_are_told_apart(web, plant):
    change(Order.objects.get(number="F1"), delivered=2)
    week = plan()
    assert told(week) == {}
    act(web, week, "release")
    change(Reel.objects.get(label="F"), count=Reel.objects.get(label="F").reserved)
    order("More", "Film", 900, 1)
    assert told(plan())["More"][1:] == (
        "The grade has too little stock.",
        "Get about 1,000 m of 1,000 mm.",
    )


def test_a_second_stage_run_whose_rolls_were_not_all_made_is_planned_anew(web, plant):
    change(Order.objects.get(number="K4"), quantity=12, due=MONDAY)
    act(web, monday := plan(), "release")
    second = next(slot for slot in monday.outlook.slots.values() if slot.step.after)
    maker = Run.objects.get(release__plan=second.step.plan, number=second.step.after)
    rolls = view_of(maker.release.plan, METRIC).operations[maker.number - 1].rolls
    place = next(place for place, roll in enumerate(rolls, 1) if roll.inner)
    confirming.confirm(maker.pk, User.objects.first(), Report(spoiled={place: 1}))
    week = plan(begins=monday.outlook.moment(second.start + 60))
    assert second.step.key in {each.key for each in week.outlook.schedule.dropped}
    assert "K4" not in {name for name, (what, *_) in told(week).items() if "late" not in what}
