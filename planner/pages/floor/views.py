from django.contrib import messages
from django.db.models import Count, F, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from planner.models import Lot, Release, Run
from planner.pages.floor.forms import ReportForm
from planner.pages.guard import for_confirmers
from planner.plans import confirming, releasing
from planner.plans.feedback import AS_PLANNED
from planner.plans.opening import view_of
from planner.printing.codes import read_code
from planner.refusal import Refusal
from planner.values.units import site_units
from planner.web import PAGE_ROWS, asked, page_of, shown_version, user_of

_RECENT = 8


def floor(request: HttpRequest) -> HttpResponse:
    """The plans that have runs to cut, in the week's order. A scanned label leads to its run."""
    refusal = None
    if scanned := asked(request, "code").strip():
        try:
            return redirect(_run_of(scanned))
        except Refusal as error:
            refusal = error
    waiting = Run.objects.filter(state=Run.State.WAITING).order_by()
    machines = sorted(set(waiting.values_list("machine", flat=True).distinct()) - {""})
    if (machine := asked(request, "machine")) in machines:
        waiting = waiting.filter(machine=machine)
    jobs = waiting.values(
        "release", "release__plan", "release__plan__name", "release__flags", "grade", "machine"
    )
    jobs = jobs.annotate(runs=Count("pk"), next=Min("starts"))
    last = Run.objects.filter(state=Run.State.CUT).order_by("-at", "-number")
    context = {
        "page": page_of(
            request, jobs.order_by(F("next").asc(nulls_last=True), "release", "machine")
        ),
        "refusal": refusal,
        "machines": machines,
        "machine": machine,
        "last": last.select_related("release", "by")[:_RECENT],
    }
    return render(request, "floor/floor.html", context)


def _run_of(scanned: str) -> Run:
    if not (code := read_code(scanned)):
        raise Refusal(f"“{scanned[:40]}” is no label's code. One looks like P12R3S2N4.")
    if not Release.objects.filter(plan=code.plan, undone_at=None).exists():
        raise Refusal(f"Plan {code.plan} is not released. Ask the planner before you cut.")
    releasing.record_earlier()
    runs = Run.objects.filter(release__plan=code.plan, release__undone_at=None, number=code.run)
    if not (run := runs.first()):
        raise Refusal(f"Plan {code.plan} has no run {code.run} that is released.")
    if run.state != Run.State.CUT or not code.set:
        return run
    # Once an intermediate roll is made, its label is scanned at the second machine.
    view = view_of(run.release.plan, site_units())
    rolls = view.operations[run.number - 1].rolls[code.place - 1 : code.place]
    later = [view.slit_in[roll.name].number for roll in rolls if roll.inner]
    return run.release.runs.filter(number__in=later).first() or run


def runs(request: HttpRequest, pk: int) -> HttpResponse:
    release = get_object_or_404(Release.objects.select_related("plan__solve"), pk=pk)
    releasing.record_earlier()
    view = view_of(release.plan, site_units())
    own, machine = release.runs.select_related("by"), asked(request, "machine")
    machines = list(dict.fromkeys(own.values_list("machine", flat=True)))
    page = page_of(request, own.filter(machine=machine) if machine in machines else own)
    context = {"release": release, "view": view, "page": page}
    context |= {"machines": machines, "machine": machine}
    context["runs"] = [(run, view.operations[run.number - 1]) for run in page]
    return render(request, "floor/runs.html", context)


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    return _run_page(request, run, ReportForm(None, view_of(run.release.plan, site_units()), run))


def _run_page(
    request: HttpRequest, run: Run, form: ReportForm, refusal: Refusal | None = None
) -> HttpResponse:
    lots = run.lots.filter(confirmed=run.state == Run.State.CUT).select_related("claim")
    context = {"run": run, "release": run.release, "view": form.view, "form": form}
    context |= {"operation": form.operation, "refusal": refusal, "back": _place_of(run)}
    context |= {"lots": lots.order_by("pk"), "stocked": Lot.STOCKED, "units": form.view.site}
    # Somebody who has come to enter changes must not lose them to the wrong button.
    context["offers_one_tap"] = not (form.is_bound or "changes" in request.GET)
    return render(request, "floor/run.html", context, status=409 if refusal else 200)


def _place_of(run: Run) -> str:
    """Among the runs of its own machine."""
    before = run.release.runs.filter(machine=run.machine, number__lt=run.number).count()
    query = urlencode({"machine": run.machine, "page": str(before // PAGE_ROWS + 1)})
    return f"{reverse('release', args=[run.release_id])}?{query}#run-{run.number}"


@for_confirmers
@require_POST
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    view, is_planned = view_of(run.release.plan, site_units()), "as_planned" in request.POST
    form = ReportForm(None if is_planned else request.POST, view, run)
    if form.errors:
        return _run_page(request, run, form)
    try:
        report = AS_PLANNED if is_planned else form.report()
        confirming.confirm(pk, user_of(request), report, shown_version(request))
    except Refusal as refusal:
        run.refresh_from_db()
        return _run_page(request, run, form, refusal)
    if is_planned:
        return redirect(_place_of(run))
    messages.success(request, f"{run} is booked as shown below.")
    return redirect(run)


@for_confirmers
@require_POST
def reopen(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(Run, pk=pk)
    return redirect(_place_of(confirming.reopen(pk, user_of(request), shown_version(request))))
