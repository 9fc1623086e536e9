"""Looking at weeks: side by side, as a Gantt chart, on paper and in Excel."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from planner.books.shelf import offers
from planner.models import Run, Week
from planner.pages.weeks import rows
from planner.pages.weeks.forms import WeekForm
from planner.printing.pack import packs
from planner.refusal import Refusal
from planner.values.units import site_units
from planner.web import asked, day_in, download, go, keys, page_of
from planner.weeks import news, starting
from planner.weeks.causes import problems
from planner.weeks.gantt import gantt
from planner.weeks.moved import moves
from planner.weeks.outlook import Outlook
from planner.weeks.releasing import is_due
from planner.weeks.schedule import schedule_of
from planner.weeks.steps import GUESSED_MINUTES
from planner.weeks.workbook import workbook

# The Excel file has them all.
_MOST_LISTED = 300


def weeks(request: HttpRequest) -> HttpResponse:
    page = page_of(request, Week.objects.defer("schedule").select_related("by").order_by("-pk"))
    in_force = Week.in_force()
    context: dict[str, Any] = {
        "page": page,
        "table": rows.side_by_side(list(page), marks_best=False),
    }
    context |= {"in_force": in_force, "form": WeekForm(None, in_force)}
    return render(request, "weeks/list.html", context)


def _beside(week: Week) -> dict[str, Any]:
    together = list(starting.beside(week))
    return {
        "week": week,
        "table": rows.side_by_side(together, marks_best=True),
        "active": any(each.active for each in together),
        "in_force": Week.in_force(),
        "jobs": rows.jobs(week) if week.active else [],
    }


def _outlook(week: Week) -> Outlook:
    if week.state != Week.State.DONE:
        raise Refusal(f"{week} has no schedule.")
    return Outlook(schedule_of(week))


def _others(week: Week) -> Mapping[str, Outlook]:
    """They are asked only for remedies."""
    has_problems = week.summary["late_lines"] or week.summary["short_lines"]
    done = starting.beside(week).filter(state=Week.State.DONE).exclude(pk=week.pk)
    return {each.title: _outlook(each) for each in done} if has_problems else {}


def week_page(request: HttpRequest, pk: int) -> HttpResponse:
    week = get_object_or_404(Week, pk=pk)
    context = _beside(week)
    if week.state == Week.State.DONE:
        outlook = _outlook(week)
        runs = news.released_runs(outlook.schedule)
        machines = rows.machines(outlook, runs)
        states = {each.placed.campaign.key: each.state for own in machines for each in own.rows}
        own = [runs[key].state if key in runs else None for key in outlook.slots]
        to_take_back = news.to_take_back(outlook.schedule, runs)
        on_floor = (news.is_on_floor(slot, runs) for slot in outlook.slots.values())
        start = outlook.schedule.start
        guessed = {outlook.name(s.machine) for s in outlook.schedule.steps() if s.is_guessed}
        context |= {
            "outlook": outlook,
            "chart": gantt(outlook, states),
            "machines": machines,
            "days": list(rows.days(outlook, runs)),
            "problems": list(problems(outlook, _others(week))),
            "moves": moves(outlook),
            "outdated": news.outdated(week, outlook, runs),
            "to_release": bool(to_take_back) or not all(on_floor),
            "to_take_back": len(to_take_back),
            "waiting": Run.State.WAITING in own,
            "overdue": 0 if week.released else sum(is_due(run, start) for run in runs.values()),
            "unknown": [str(order) for order in news.unknown_lines(week, outlook.schedule)],
            "on_shelf": [] if week.released else _on_shelf(outlook),
            "guessed": sorted(guessed),
            "guessed_minutes": GUESSED_MINUTES,
            "most": f":{_MOST_LISTED}",
        }
    return render(request, "weeks/week.html", context)


def _on_shelf(outlook: Outlook) -> list[str]:
    """The lines that finished rolls in stock would serve."""
    own = (each.order for each in offers() if each.order.pk in outlook.schedule.lines)
    return list(dict.fromkeys(map(str, own)))


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    week = get_object_or_404(Week, pk=pk)
    context = _beside(week)
    if week.active != (asked(request, "active") == "1") or not context["active"]:
        return go(request, week.get_absolute_url())
    return render(request, "weeks/beside.html", context)


def print_packs(request: HttpRequest, pk: int) -> HttpResponse:
    week = get_object_or_404(Week, pk=pk)
    outlook, day = _outlook(week), day_in(asked(request, "day"))
    machine = next(iter(keys(request.GET.getlist("machine"))), None)
    own = list(packs(outlook, machine, day, site_units()))
    context = {"week": week, "outlook": outlook, "packs": own, "day": day}
    context["outdated"] = news.outdated(week, outlook, news.released_runs(outlook.schedule))
    context["machines"] = {key: outlook.name(key) for key in outlook.schedule.queues}
    context["has_charts"] = any(part.sheet.pyramids for pack in own for part in pack.parts)
    return render(request, "printing/packs.html", context)


def export(request: HttpRequest, pk: int) -> HttpResponse:
    week = get_object_or_404(Week, pk=pk)
    outlook = _outlook(week)
    content = workbook(week, outlook, _others(week), site_units())
    return download(content, f"week-{week.pk}", "xlsx")
