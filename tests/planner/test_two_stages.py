"""A slitter that another follows, from the machine's form to the sheets."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from planner.models import Machine, Order, Plan, Reel, Run, Site, Solve, User
from planner.operations.reels import draws
from planner.pages.solve_forms import WhatIfForm
from planner.plans import confirming, releasing
from planner.plans.comparing import input_rows
from planner.plans.effects import delivered
from planner.plans.feedback import Report
from planner.plans.opening import PlanView
from planner.processes import adapter_for
from planner.refusal import Refusal
from planner.solving import goals, starting
from planner.solving.changes import changed_draft
from planner.solving.fixes import find_fixes
from planner.solving.jobs import add_orders
from planner.solving.stored import exact_json
from planner.values.units import METRIC
from tests import rows
from tests.planner.test_adjusting import Editor
from tests.planner.test_keeping_data import typed
from tests.planner.test_printing import words


def test_only_slitters_follow_each_other_and_never_in_a_loop(admin):
    last = Machine.objects.create(name="S3")
    first = Machine.objects.create(name="P1", second=Machine.objects.create(name="P2", second=last))

    def saved(machine, **changes):
        address = f"/machines/{machine.pk}"
        return admin.post(address, typed(admin.get(address)) | changes, follow=True).text

    assert "a loop: S3 → P1 → P2 → S3" in saved(last, second=first.pk)
    assert "It follows P2, so it must be a slitter" in saved(last, process="skiving")
    assert "It is followed by P2, so it must be a slitter" in saved(first, process="skiving")
    assert "Followed by" in saved(first, second=last.pk)
    assert Machine.objects.get(name="P1").second == last
    assert "S3 follows P1" in admin.post("/machines/delete", {"row": last.pk}).text
    admin.post("/machines/delete", {"row": list(Machine.objects.values_list("pk", flat=True))})
    assert not Machine.objects.exists()


def plant(linked=True):
    """P1 winds nothing below 400 mm, so N and M need S3."""
    rows.order("W", 700, 2, length=1000, core=76, winding="in")
    rows.order("N", 200, 8, length=1000, core=76, winding="in", customer="North Print")
    rows.order("M", 150, 4, length=1000, core=76, winding="in")
    rows.reel("J", 2000, length=2000, count=3)
    second = Machine.objects.create(
        name="S3", min_reel_width=300, max_reel_width=800, edge_trim=10, min_roll_width=100
    )
    limits = {"edge_trim": 30, "min_roll_width": 400, "one_core": False}
    return rows.machine(second=second if linked else None, **limits), second


class ByHand(Editor):
    def __init__(self, web, text):
        machine = Machine.objects.get(grade=rows.GRADE)
        draft = starting.preset_draft(machine, list(Order.objects.all()), list(Reel.objects.all()))
        solve = starting.prepared(draft, User.objects.first(), "By hand")
        solve.state = Solve.State.DONE
        solve.save()
        web.post(f"/solves/{solve.pk}/by-hand")
        self.web, self.pk = web, Plan.objects.latest("pk").pk
        self.view = self.do("type:add", typed=text)


PLAN = "2 x W + 2*[M + 2*N]"


def outputs(run):
    return [(each.what, each.width, each.number) for each in run.outputs]


def test_the_job_has_the_rules_and_groups_of_both_machines_and_prices_both(web):
    first, second = plant()
    second.max_orders = 2
    draft = starting.preset_draft(first, list(Order.objects.all()), list(Reel.objects.all()))
    job = draft.job()
    limits = {"min_width": 300, "max_width": 800, "edge_trim": 10, "min_roll_width": 100}
    assert job.machine.second.to_dict() == limits | {"kerf": 0}
    assert {order.group for order in job.orders} == {"wound in, core 76 mm"}
    assert draft.context["notes"] == [
        "A second stage ignores these limits of S3: most orders in a set."
    ]
    for name in goals.PRESETS.keys() - {"late"}:
        (level,) = (level for level in goals.preset(name, job) if "patterns" in level)
        assert level["patterns"] == level["second_patterns"] > level["second_sets"] > 0


def test_intermediate_rolls_leave_the_first_machine_and_enter_the_second_by_setting(web):
    plant()
    view = ByHand(web, "1 x W + [M + 2*N] + 450[2*N]\n1 x W + [N + M + N] + [2*M]").view
    assert [fault.rule for fault in view.check.faults] == ["min"]
    assert [(run.number, run.machine.name, run.source) for run in view.second_stage] == [
        (3, "S3", "Intermediate roll 1A"),
        (4, "S3", "Intermediate roll 2A"),
        (5, "S3", "Intermediate roll 1B"),
        (6, "S3", "Intermediate roll 2B"),
    ]
    assert [run.same_knives for run in view.second_stage] == [False, True, False, False]
    assert ("Intermediate roll 2B", 400, 1) in outputs(view.operations[1])
    assert outputs(view.operations[5]) == [("M", 150, 1), ("M", 150, 1), ("Trim", 100, 1)]
    assert [draw.reel.id for draw in draws(view.operations)] == ["J"]
    assert (view.used_up, view.yield_percent) == (view.check.area, view.check.figures["yield"])
    assert delivered(view) == view.check.made


def test_a_splice_in_an_intermediate_roll_is_in_each_of_its_rolls(web):
    plant()
    Machine.objects.update(splicing=True)
    Reel.objects.update(length=1300)
    (run,) = ByHand(web, PLAN).view.second_stage
    assert [(each.first, each.splices) for each in run.spliced] == [(3, [700]), (4, [700])]


def test_each_machine_has_its_sheet_and_each_roll_its_label(web):
    plant()
    address = f"/plans/{ByHand(web, PLAN).pk}"
    first, second = (words(web.get(f"{address}/print?stage={stage}")) for stage in (1, 2))
    assert "Intermediate 1A to S3, run 2" in first
    assert "Yield of both machines: (1,400 + 2,200) ÷ 4,000 = 90.00 %" in first
    assert "North Print" not in first
    assert "Intermediate roll 1A 4 sets of 1,000 m" in second
    assert "3 150 405 555 M" in second
    assert "Yield on S3: 2,200 ÷ 2,240 = 98.21 %" in second
    labels = words(web.get(f"{address}/labels?run=first"))
    assert labels.count("Intermediate roll 1A") == labels.count("To S3, run 2") == 4
    assert words(web.get(f"{address}/labels?run=second")).count("From J no. 1") == 12
    book = rows.sheets_of(web.get(f"{address}/export").content)
    assert book["Intermediate rolls"][1] == ["1A", 560, 1000, 4, 1, 2, "2 × 200 (N) + 150 (M)"]
    traces = {trace["name"]: trace for trace in web.get(address).context["chart"]["data"]}
    assert traces["Intermediate roll"]["base"] == [715, 1275]
    assert traces[""]["base"] == [15, 720, 920, 1120, 1280, 1480, 1680]


def test_the_editor_nests_rolls_and_checks_both_machines(web):
    plant()
    editor = ByHand(web, "2 x W + N + N")

    def across(action, **data):
        view = editor.do(action, **data)
        rules = {fault.rule for fault in view.check.faults} & {"min_roll_width", "second.max_width"}
        return [roll.width for roll in view.operations[0].rolls], rules

    assert across("roll:nest", roll="rolls-0-1") == ([700, 400, 200], {"min_roll_width"})
    assert across("roll:join", roll="rolls-0-2") == ([700, 410], set())
    assert across("roll:join", roll="rolls-0-1") == ([1110], {"second.max_width"})
    assert across("roll:unnest", roll="rolls-0-0")[0] == [700, 200, 200]
    assert across("run:add:0", **{"add-0": "500[3*150]"})[0] == [700, 200, 200, 500]
    for text in ("1 x []", "1 x [N", "1 x wide[N]", "1 x [[N]]", "1 x 0*[N]", "1 x [0*N]"):
        assert editor.post("type:add", typed=text).status_code == 409, text


def test_a_second_stage_is_offered_for_orders_that_were_set_aside_and_can_be_taken_off(web):
    plant(linked=False)
    editor = ByHand(web, "1 x 2*W")
    (remedy,) = web.get(f"/plans/{editor.pk}").context["remedies"]
    assert remedy.name == "a second stage on S3"
    Solve.objects.update(seconds=1)
    page = web.post(f"/plans/{editor.pk}/try", {"suggestion": remedy.key}, follow=True)
    _, view = page.context["views"]
    assert (delivered(view), view.context["set_aside"]) == ({"W": 2, "N": 8, "M": 4}, [])
    assert "second_sets" in view.job.levels[-1]
    inputs = dict(page.context["inputs"])
    assert inputs["Second machine"] == ["none", "S3"]
    assert "S3 then slits" in web.get(view.record.get_absolute_url()).text

    def what_if(**changes):
        data = typed(web.get(f"/solves/{view.solve.pk}/what-if")) | changes
        form = WhatIfForm(data, view.solve, view.units)
        assert form.is_valid(), form.errors
        return changed_draft(view.solve, form.changes())

    wider = PlanView(
        view.solve, what_if(**{"second.edge_trim": "20"}).job(), view.plan, METRIC, view.record
    )
    assert input_rows([view, wider]) == [("Second machine's edge trim (mm)", ["10", "20"])]
    alone = what_if(second="none")
    assert alone.job() == editor.view.job
    assert [each["id"] for each in alone.context["set_aside"]] == ["N", "M"]
    add_orders(view.adapter, draft := what_if(), list(Order.objects.all()))
    assert len(draft.job().orders) == 3


@pytest.mark.parametrize(
    ("narrowest", "fix"),
    [(100, "on S3"), (300, "on a slitter for reels of up to 1,000 mm")],
)
def test_a_job_that_fails_on_narrow_rolls_is_offered_a_second_stage(web, narrowest, fix):
    plant(linked=False)
    Order.objects.filter(number="W").delete()
    Machine.objects.filter(name="S3").update(min_roll_width=narrowest)
    first = next(find_fixes(ByHand(web, "1 x N").view.solve, METRIC, lambda: False))
    assert first["text"].endswith(fix)
    job = changed_draft(Solve.objects.get(), exact_json(first["changes"])).job()
    assert not adapter_for(job).unmakeable(job, METRIC)


def released(web, planner):
    plant()
    release = releasing.release(ByHand(web, PLAN).pk, planner)
    return release, *release.runs.order_by("number")


def books():
    """The intermediate rolls on hand, reserved and expected, and the narrow rolls that are cut."""
    rows.assert_books_balance()
    held = Reel.objects.filter(width=560).values_list("count", "reserved", "expected").first()
    return held, Order.objects.get(number="N").cut


def test_intermediate_rolls_are_in_stock_and_reserved_between_the_two_confirmations(web, planner):
    release, first, second = released(web, planner)
    assert (second.machine, books()) == ("S3", ((0, 4, 4), 0))
    with pytest.raises(Refusal, match="come from run 1"):
        confirming.confirm(second.pk, planner)
    other = rows.reel("Other", 2100, length=2000, count=1)
    confirming.confirm(first.pk, planner, Report(reels={"J no. 1": other.pk}))
    assert books() == ((4, 4, 0), 0)
    assert Reel.objects.get(width=560).label == f"L{release.pk}-1A"
    for place, run in ((1, first), (2, second), (9, first)):
        scanned = web.get("/floor", {"code": f"P{release.plan_id}R1S1N{place}"})
        assert scanned.url == run.get_absolute_url()
    confirming.confirm(second.pk, planner)
    assert books() == ((0, 0, 0), 8)
    with pytest.raises(Refusal, match="were used"):
        confirming.reopen(first.pk, planner)
    releasing.undo(release.pk, planner)
    assert (books(), rows.stock()) == ((None, 0), [(2000, 2000, 3), (2100, 2000, 1)])


def test_a_spoiled_intermediate_roll_is_missed_on_the_second_machine(web, planner):
    release, first, second = released(web, planner)
    confirming.confirm(first.pk, planner, Report(spoiled={2: 1}))
    release.refresh_from_db()
    assert "4 are reserved, and the stock has 3" in release.flags
    with pytest.raises(Refusal, match="does not hold"):
        confirming.confirm(second.pk, planner)
    confirming.confirm(second.pk, planner, Report(sets=3))
    assert books() == ((0, 0, 0), 6)


def test_both_stages_are_confirmed_at_once_and_taken_back_together(web, planner):
    release, *_ = released(web, planner)
    assert len(confirming.take_back(release.pk, planner, [1])) == 2
    assert books() == (None, 0)
    confirming.confirm_all(releasing.release(release.plan_id, planner).pk, planner)
    assert (books()[1], rows.stock()) == (8, [(2000, 2000, 2)])
    assert Run.objects.filter(state=Run.State.CUT).count() == 2


@pytest.mark.parametrize("length", [None, 1000])
def test_two_stages_are_booked_in_inches_and_without_lengths(web, planner, length):
    plant()
    Order.objects.update(length=length)
    Site.objects.update_or_create(pk=Site.current().pk, defaults={"units": "inches"})
    release = releasing.release(ByHand(web, PLAN).pk, planner)
    for run, held in zip(release.runs.order_by("number"), [(4, 4, 0), (0, 0, 0)], strict=True):
        confirming.confirm(run.pk, planner)
        assert books()[0] == held
    assert web.get(f"/plans/{release.plan_id}/print").context["view"].site.inches


def test_a_job_file_in_two_stages_is_shown_printed_and_solved_round_a_locked_run(web):
    job = {
        "format": 1,
        "process": "slitting",
        "machine": {"min_roll_width": 40, "second": {"max_width": 50, "edge_trim": 2}},
        "reels": [{"id": "R", "width": 100}],
        "orders": [{"id": "N", "width": 24, "quantity": 8}],
    }
    file = SimpleUploadedFile("job.json", json.dumps(job).encode())
    page = web.post(reverse("solve-upload"), {"file": file}, follow=True)
    assert page.resolver_match.url_name == "plan", words(page)
    plan = page.context["plan"]
    assert "Yield on the second machine: 192 ÷ 200" in words(web.get(f"/plans/{plan.pk}/print"))
    assert len(web.get(f"/solves/{plan.solve_id}/what-if").context["form"].second_limits()) > 5
    editor = web.post(f"/plans/{plan.pk}/copy").url
    web.post(
        editor,
        {"version": Plan.objects.latest("pk").version, "do": "set:locked:0", "locked-0": "on"},
    )
    rest = reverse("plan-solve-rest", args=[Plan.objects.latest("pk").pk])
    _, view = web.post(rest, follow=True).context["views"]
    assert view.job.locked.runs[0].intermediates == view.plan.runs[0].intermediates != ()
