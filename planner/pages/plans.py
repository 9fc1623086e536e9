from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from planner.models import Plan, Solve
from planner.plans import advice, comparing, diagrams, tables, trends, workbooks
from planner.plans.figures import all_figures, headline
from planner.plans.fulfilment import fulfilment
from planner.plans.opening import PlanView, open_plan, view_of, with_release
from planner.plans.quality import quality
from planner.plans.remaining import still_to_make
from planner.refusal import Refusal
from planner.solving.figure_names import goal_in_words
from planner.solving.starting import storable
from planner.values.units import site_units
from planner.web import download, keys, next_or
from planner.weeks.outlook import in_ranges
from solvers import methods

RUNS_ON_A_PAGE = 60
_RELEASED_LAST = F("released").desc(nulls_last=True)


def plan_page(request: HttpRequest, pk: int) -> HttpResponse:
    view = open_plan(pk, site_units())
    page = Paginator(view.first_stage, RUNS_ON_A_PAGE).get_page(request.GET.get("page"))
    release = view.release()
    context = {
        "view": view,
        "plan": view.record,
        "solve": view.solve,
        "units": view.units,
        "page": page,
        "goal": goal_in_words(view.job),
        "headline": headline(view),
        "figures": all_figures(view),
        "quality": quality(view),
        "orders": fulfilment(view),
        "remaining": still_to_make(view),
        "chart": diagrams.diagram(view, list(page)),
        "timeline": trends.timeline(view),
        "tables": tables.of_plan(view),
        "causes": advice.causes(view),
        "suggestions": advice.savings(view),
        "remedies": advice.remedies(view),
        "plans": with_release(view.solve.plans.defer("body").order_by("pk")),
        "release": release,
        "unreleased": release and in_ranges(release.lacks(len(view.operations))),
        "week": view.solve.weeks.defer("schedule").order_by(_RELEASED_LAST, "pk").first(),
    }
    return render(request, "plans/plan.html", context)


def export(request: HttpRequest, pk: int) -> HttpResponse:
    view = open_plan(pk, site_units())
    return download(workbooks.plan_workbook(view), str(view.record), "xlsx")


@require_POST
def mark(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.only("pk"), pk=pk)
    same = Plan.objects.filter(pk=pk)
    if "starred" in request.POST:
        same.update(starred=request.POST["starred"] == "1")
    else:
        same.update(name=storable(request.POST.get("name", ""))[:120])
        messages.success(request, "The name is saved.")
    return redirect(next_or(request, plan.get_absolute_url()))


def _compared(request: HttpRequest) -> list[PlanView]:
    wanted, site = keys(request.GET.getlist("plan")), site_units()
    if not 2 <= len(wanted) <= comparing.MOST_COMPARED:
        raise Refusal(f"Tick 2 to {comparing.MOST_COMPARED} plans to compare them.")
    found = Plan.objects.select_related("solve").in_bulk(wanted)
    if gone := [str(pk) for pk in wanted if pk not in found]:
        raise Refusal(f"Plan {', '.join(gone)} does not exist any more.")
    return [view_of(found[pk], site) for pk in wanted]


def compare(request: HttpRequest) -> HttpResponse:
    views = _compared(request)
    solves = {view.solve.pk for view in views}
    others = Plan.objects.filter(solve__in=solves).defer("body").order_by("pk")
    batches = {view.solve.batch for view in views if view.solve.batch}
    missing = Solve.objects.filter(batch__in=batches, plans=None).defer(*Solve.BULKY)
    tried_all = batches and len({view.solve.method for view in views}) > 1
    context = {
        "views": views,
        "qualities": [quality(view) for view in views],
        "figures": comparing.figure_rows(views),
        "inputs": comparing.input_rows(views),
        "charts": list(zip(views, diagrams.side_by_side(views, RUNS_ON_A_PAGE), strict=True)),
        "most_runs": RUNS_ON_A_PAGE,
        "scatter": trends.trade_offs(views, others),
        "missing": missing,
        "unable": {k: v for k, v in methods(views[0].job).items() if v} if tried_all else {},
    }
    return render(request, "plans/compare.html", context)


def export_comparison(request: HttpRequest) -> HttpResponse:
    return download(workbooks.comparison_workbook(_compared(request)), "comparison", "xlsx")
