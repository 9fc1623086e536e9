"""What a planner does to a week."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from planner.models import Week
from planner.pages.weeks.forms import WeekForm
from planner.refusal import Refusal
from planner.values.calendar import end_of
from planner.values.units import site_units
from planner.web import day_in, keys, shown_version, user_of
from planner.weeks import adjusting, releasing, starting
from planner.weeks.figures import Figures, figure_rows
from planner.weeks.outlook import day_in_words


def new_week(request: HttpRequest) -> HttpResponse:
    named = keys(request.GET.getlist("revise"))
    earlier = get_object_or_404(Week, pk=named[0]) if named else Week.in_force()
    form, refusal = WeekForm(request.POST or None, earlier), None
    if "more" not in request.POST and form.is_valid():
        given = form.cleaned_data
        try:
            weeks = starting.start(
                user_of(request),
                earlier,
                begins=given["start"],
                until=given["until"],
                keep=given.get("keep"),
                seconds=float(given["seconds"] or starting.USUAL_SECONDS),
            )
            return redirect(weeks[0])
        except Refusal as error:
            refusal = error
    return render(request, "weeks/new.html", {"form": form, "refusal": refusal})


@require_POST
def stop(request: HttpRequest, pk: int) -> HttpResponse:
    starting.stop(week := get_object_or_404(Week, pk=pk))
    return redirect(week)


@require_POST
def adjust(request: HttpRequest, pk: int) -> HttpResponse:
    week, key = get_object_or_404(Week, pk=pk), request.POST.get("campaign", "")
    action, _, rest = (request.POST.get("do") or request.POST.get("to", "")).partition(":")
    number, version = next(iter(keys([rest])), 0), shown_version(request)
    try:
        if action == "machine":
            return redirect(adjusting.transfer(pk, version, key, number, user_of(request)))
        if action == "place":
            adjusting.move(pk, version, key, number)
            messages.success(request, f"The campaign is moved. {_effect(week)}")
        elif action == "pin":
            adjusting.pin(pk, version, key, bool(number))
        else:
            raise Refusal("Choose where to move the campaign.")
    except Refusal as refusal:
        messages.error(request, " ".join([refusal.message, *refusal.details]))
    return redirect(week)


def _effect(before: Week) -> str:
    now = Week.objects.get(pk=before.pk)
    old, new = (figure_rows(Figures(**each.summary), site_units()) for each in (before, now))
    changed = [(a, b) for a, b in zip(old, new, strict=True) if a.text != b.text]
    words = (f"{a.label}: {b.text} {b.unit}".strip() + f", was {a.text}." for a, b in changed)
    return " ".join(words) or "No figure of the week changes."


def _runs(count: int) -> str:
    return f"{count:,} run{'s' * (count != 1)}"


def _day(request: HttpRequest) -> date | None:
    return day_in(request.POST.get("day", ""))


@require_POST
def release(request: HttpRequest, pk: int) -> HttpResponse:
    week, day = get_object_or_404(Week, pk=pk), _day(request)
    count = releasing.release(pk, user_of(request), day, shown_version(request))
    extent = f" up to {day_in_words(day)}" if day else ""
    messages.success(
        request,
        f"{week} is released{extent}, with {_runs(count)} new to the floor. Print the packs.",
    )
    return redirect(week)


@require_POST
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    week = get_object_or_404(Week, pk=pk)
    if not (day := _day(request)):
        raise Refusal("Choose the day up to which the runs are cut.")
    count = releasing.confirm(pk, user_of(request), end_of(day, timezone.get_current_timezone()))
    messages.success(request, f"Confirmed as cut: {_runs(count)}, up to {day_in_words(day)}.")
    return redirect(week)


@require_POST
@transaction.atomic
def catch_up(request: HttpRequest, pk: int) -> HttpResponse:
    """Confirms what was to be cut before the week starts, and plans it again."""
    week, user = get_object_or_404(Week, pk=pk), user_of(request)
    if not (in_force := Week.in_force()):
        raise Refusal("No week is in force.")
    count = releasing.confirm(in_force.pk, user, int(week.start.timestamp()))
    messages.success(request, f"Confirmed as cut: {_runs(count)}.")
    same: dict[str, Any] = {"begins": week.start, "until": week.until, "seconds": week.seconds}
    return redirect(starting.start(user, in_force, keep=Week.Keep(week.keep), **same)[0])


@require_POST
def take_back(request: HttpRequest, pk: int) -> HttpResponse:
    week = get_object_or_404(Week, pk=pk)
    count = releasing.take_back(pk, user_of(request))
    messages.success(request, f"Taken back: {_runs(count)}. Take the packs off the floor.")
    return redirect(week)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    week = get_object_or_404(Week, pk=pk)
    starting.delete(starting.beside(week).filter(released=None))
    messages.success(request, "The weeks that were not released are deleted.")
    return redirect("weeks")
