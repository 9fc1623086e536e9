"""The page that adjusts a plan."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from planner.models import Plan, Site, Solve
from planner.pages.new_solves import add_ticked_orders, more_orders
from planner.pages.plans import RUNS_ON_A_PAGE
from planner.plans import tables, undoing
from planner.plans.diagrams import diagram
from planner.plans.editing import Editor
from planner.plans.figures import headline
from planner.plans.opening import PlanView, open_plan, view_of
from planner.plans.quality import quality
from planner.refusal import Refusal
from planner.solving import starting
from planner.solving.changes import changed_draft
from planner.solving.stored import job_of, summary
from planner.values.units import site_units
from planner.web import user_of
from solvers import check_plan, read_plan


@require_POST
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    old = get_object_or_404(Plan, pk=pk)
    name = f"{str(old).removesuffix(', edited')[:110]}, edited"
    new = Plan.objects.create(solve=old.solve, name=name, summary=old.summary, body=old.body)
    return redirect("plan-edit", new.pk)


@require_POST
def blank(request: HttpRequest, pk: int) -> HttpResponse:
    solve = get_object_or_404(Solve, pk=pk)
    job = job_of(solve).with_(locked=None)
    plan = read_plan({"runs": []}, job)
    new = solve.plans.create(name="Made by hand", summary=summary(job, plan), body=plan.to_json())
    return redirect("plan-edit", new.pk)


def _editable(pk: int) -> PlanView:
    view = open_plan(pk, site_units())
    if view.record.rank or view.record.releases.exists():
        raise Refusal("This plan was solved or released as it stands. Edit a copy of it.")
    return view


def _context(request: HttpRequest, view: PlanView) -> dict[str, Any]:
    page = Paginator(view.first_stage, RUNS_ON_A_PAGE).get_page(request.GET.get("page"))
    return {
        "view": view,
        "plan": view.record,
        "units": view.units,
        "page": page,
        "edits": view.adapter.edits(view.job, view.plan, view),
        "headline": headline(view),
        "quality": quality(view),
        "chart": diagram(view, list(page), compact=True),
        "table": tables.ordered(view),
        "intermediates": tables.intermediates(view, view.operations),
        "can_undo": bool(undoing.steps(request.session, view.record)),
    }


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method != "POST":
        view = _editable(pk)
        more = {"more": more_orders(view.solve), "site": view.site}
        more["rival"] = view.solve.plans.filter(rank=1).defer("body").first()
        return render(request, "plans/edit.html", _context(request, view) | more)
    with transaction.atomic():
        Site.lock()
        editor = Editor(_editable(pk))
        if request.POST.get("version") != str(editor.view.record.version):
            raise Refusal("This plan was changed on another page. Load this page again.")
        record, reshaped = editor.view.record, True
        if request.POST.get("do", "").startswith("undo"):
            undoing.undo(request.session, record)
        else:
            earlier = [*undoing.steps(request.session, record), undoing.State.of(record)]
            reshaped = _apply(editor, request.POST)
            undoing.keep(request.session, editor.save(reshaped), earlier)
    context = _context(request, view_of(record, editor.view.site))
    context |= {"reshaped": reshaped, "selected": editor.selected}
    return render(request, "plans/edited.html", context)


def _apply(editor: Editor, data: Any) -> bool:
    """True if runs or rolls have moved."""
    kind, action, place = [*data.get("do", "").split(":"), "", ""][:3]
    if kind == "set":
        editor.set_value(action, place, data.get(f"{action}-{place}", ""))
    elif kind == "run":
        editor.act_on_run(action, place, data.get(f"add-{place}", ""))
    elif kind == "roll":
        editor.act_on_roll(action, data.get("roll", ""))
    elif kind == "type":
        editor.type_in(data.get("typed", ""), replace=action == "replace")
    return kind != "set"


@require_POST
def solve_rest(request: HttpRequest, pk: int) -> HttpResponse:
    """Keeps the locked runs. With none locked, a valid plan is the start to improve on."""
    view = _editable(pk)
    draft = changed_draft(view.solve, {"unlock": True})
    add_ticked_orders(request, view.solve, draft)
    name = view.solve.name.removesuffix(" (adjusted)") + " (adjusted)"
    if locked := Editor(view).locked_plan():
        draft.data["locked"] = locked.to_dict()
    elif view.plan.runs and not check_plan(draft.job(), view.plan).faults:
        draft.data["start"] = view.plan.to_dict()
    solve = starting.prepared(draft, user_of(request), name, view.solve.seconds)
    return redirect("solve-follow", starting.start([solve], view.record).pk)


@require_POST
@transaction.atomic
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    Site.lock()
    record = _editable(pk).record
    record.delete()
    messages.success(request, "The copy is deleted.")
    return redirect(record.solve)
