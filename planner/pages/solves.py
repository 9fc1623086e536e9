"""Following solves, and finding them again."""

import zlib
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef, Prefetch, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from planner.models import Plan, Release, Site, Solve
from planner.plans.diagrams import diagram
from planner.plans.figures import headline
from planner.plans.opening import PlanView, with_release
from planner.plans.quality import quality
from planner.plans.remaining import still_to_make
from planner.processes import adapter_for, units_for
from planner.refusal import Refusal
from planner.solving import queue, starting
from planner.solving.figure_names import goal_in_words
from planner.solving.stored import exact_json, job_of
from planner.values.units import site_units
from planner.web import asked, download, go, page_of
from solvers import methods, read_plan
from solvers.interface import name_some

_RUNS_WHILE_SOLVING = 40


def solves(request: HttpRequest) -> HttpResponse:
    queue.recover()
    found, show = Solve.objects.defer(*Solve.BULKY).select_related("by"), asked(request, "show")
    own = Plan.objects.filter(solve=OuterRef("pk"))
    for word in asked(request, "q").split():
        named = Exists(own.filter(name__icontains=word))
        found = found.filter(Q(name__icontains=word) | Q(by__username__icontains=word) | named)
    if show == "starred":
        found = found.filter(Exists(own.filter(starred=True)))
    elif show == "released":
        found = found.filter(Exists(with_release(own).filter(released=True)))
    elif show == "active":
        found = found.filter(state__in=Solve.ACTIVE)
    plans = with_release(Plan.objects.defer("body", "locks").order_by("pk"))
    page = page_of(request, found.prefetch_related(Prefetch("plans", plans)).order_by("-pk"))
    return render(request, "solving/list.html", {"page": page})


def _state(solve: Solve) -> dict[str, Any]:
    batch = list(starting.batch_of(solve))
    active = any(each.active for each in batch)
    seen = zlib.crc32(repr([solve.result, solve.fixes]).encode())
    return {"solve": solve, "batch": batch, "active": active, "seen": seen}


def _findings(solve: Solve) -> dict[str, Any]:
    result, job = exact_json(solve.result or "{}"), job_of(solve)
    found: dict[str, Any] = {"reason": result.get("reason")}
    if first := next(iter(result.get("plans", ())), result.get("nearest")):
        view = PlanView(solve, job, read_plan(first, job), site_units())
        found["chart"] = diagram(view, view.first_stage[:_RUNS_WHILE_SOLVING])
        found["remaining"] = still_to_make(view)
        if result.get("plans"):
            found |= {"headline": headline(view), "quality": quality(view)}
    rules = dict.fromkeys(fix["rule"] for fix in solve.fixes if fix["rule"])
    orders = list(dict.fromkeys(name for fix in solve.fixes for name in fix["orders"]))
    return found | {"rules": list(rules), "culprits": name_some(orders, 12)}


def solve_page(request: HttpRequest, pk: int, follow: bool = False) -> HttpResponse:
    queue.recover()
    solve = get_object_or_404(Solve.objects.select_related("by"), pk=pk)
    context, job = _state(solve), job_of(solve)
    if follow and not context["active"]:
        return redirect(starting.landing(Solve.objects.get(pk=pk)))
    units = units_for(job, site_units())
    context |= _findings(solve) | {"job": job, "units": units, "goal": goal_in_words(job)}
    context["plans"] = with_release(solve.plans.defer("body").order_by("pk"))
    context["both_ways"] = adapter_for(job).both_ways
    context["unable"] = {name: rule for name, rule in methods(job).items() if rule}
    return render(request, "solving/solve.html", context)


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    queue.recover()
    solve = get_object_or_404(Solve, pk=pk)
    context = _state(solve)
    if not context["active"]:
        return go(request, starting.landing(Solve.objects.get(pk=pk)))
    if asked(request, "seen") != str(context["seen"]):
        context |= _findings(solve) | {"news": True}
    return render(request, "solving/progress.html", context)


@require_POST
def stop(request: HttpRequest, pk: int) -> HttpResponse:
    solve = get_object_or_404(Solve.objects.defer(*Solve.BULKY), pk=pk)
    queue.stop([each.pk for each in starting.batch_of(solve)])
    return redirect("solve-follow", pk)


def solve_file(request: HttpRequest, pk: int, part: str) -> HttpResponse:
    solve = get_object_or_404(Solve, pk=pk)
    if not (text := getattr(solve, part)):
        raise Http404
    return download(text, f"{solve.name}-{part}", "json")


@require_POST
@transaction.atomic
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    Site.lock()
    solve = get_object_or_404(Solve, pk=pk)
    if Release.objects.filter(plan__solve=solve).exists():
        raise Refusal("A plan of this solve was released, so the ledger still needs it.")
    if week := solve.weeks.first():
        raise Refusal(f"This solve is part of {week}. Delete that first.")
    solve.delete()
    messages.success(request, f"The solve {solve.name} is deleted.")
    return redirect("solves")
