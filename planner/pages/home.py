"""The home page: what is to plan, what is running, and how released plans have done."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from planner.books import summaries
from planner.models import Reel, Release, Run, Solve, Week
from planner.pages.weeks.forms import WeekForm
from planner.plans.trends import released_yield
from planner.solving import choosing, queue
from planner.values.units import site_units
from planner.web import page_of, user_of
from planner.weeks.news import news_of
from planner.weeks.starting import beside

_RELEASES_SHOWN, _FLAGGED_SHOWN = 200, 20


def home(request: HttpRequest) -> HttpResponse:
    if not user_of(request).views:
        return redirect("floor")
    releases = Release.objects.filter(undone_at=None).select_related("plan__solve")
    releases = releases.defer("plan__body", *(f"plan__solve__{name}" for name in Solve.BULKY))
    page, machines = (
        page_of(request, summaries.open_orders(timezone.localdate())),
        choosing.machines(),
    )
    usual = [choosing.usual_machine(row.grade, machines) for row in page]
    context = {
        "page": page,
        "grades": [(row, key, machines[key]) for row, key in zip(page, usual, strict=True)],
        "flagged": releases.exclude(flags="").order_by("pk")[:_FLAGGED_SHOWN],
        "to_cut": Run.objects.filter(state=Run.State.WAITING).count(),
        "leftovers": summaries.leftovers(),
        "chart": released_yield(list(releases.order_by("-at")[:_RELEASES_SHOWN])[::-1]),
        "has_examples": any(m.objects.filter(example=True).exists() for m in (Reel, Solve)),
        "units": site_units(),
    }
    week = Week.in_force()
    newer = Week.objects.filter(created__gt=week.released) if week else Week.objects
    latest = newer.defer("schedule").order_by("-pk").first()
    latest = latest and beside(latest).defer("schedule").first()
    context["outdated"] = week and news_of(week)
    context |= {"in_force": week, "form": WeekForm(None, week), "latest": latest}
    return render(request, "home.html", context | _solves())


def _solves() -> dict[str, object]:
    queue.recover()
    solves = Solve.objects.filter(weeks=None).defer(*Solve.BULKY).select_related("by")
    return {
        "active": solves.filter(state__in=Solve.ACTIVE).order_by("pk"),
        "recent": solves.exclude(state__in=Solve.ACTIVE).order_by("-pk")[:5],
    }


def activity(request: HttpRequest) -> HttpResponse:
    return render(request, "parts/activity.html", _solves())
