"""Reading plans, releasing them, and confirming their runs."""

from datetime import datetime
from typing import Any

from django.db.models import Count, F, Prefetch, Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Schema
from pydantic import Field

from planner.api.access import FOR_CONFIRMERS
from planner.api.paging import ById, Key, Page, Text
from planner.models import Lot, Plan, Release, Run, Solve
from planner.plans import confirming, releasing
from planner.plans.feedback import AS_PLANNED, Report
from planner.plans.opening import with_release
from planner.refusal import Refusal
from planner.web import user_of

router = Router()


class LotOut(Schema):
    purpose: Lot.Purpose = Field(description="`reel` goes in, and all others come out")
    name: str = Field(description="Of its order or reel")
    order: int | None = Field(validation_alias="order_id")
    number: int
    width: float
    length: float | None = Field(description="Of one")
    weight: float | None = Field(validation_alias="kilograms", description="Of all")


class RunOut(Schema):
    number: int
    state: Run.State
    version: int = Field(description="A correction must send it")
    machine: str
    sets: int
    sets_cut: int | None
    at: datetime | None = Field(description="When it was cut or taken back")
    starts: datetime | None = Field(description="As planned, if it was released with a week")
    ends: datetime | None
    report: dict[str, Any] = Field(description="What was confirmed otherwise than planned")
    planned: list[LotOut]
    confirmed: list[LotOut]

    @staticmethod
    def resolve_planned(run: Run) -> list[Lot]:
        return [lot for lot in run.lots.all() if not lot.confirmed]

    @staticmethod
    def resolve_confirmed(run: Run) -> list[Lot]:
        return [lot for lot in run.lots.all() if lot.confirmed]


class ReleaseOut(Schema):
    at: datetime
    by: str = Field(validation_alias="by.username")
    waiting: int = Field(description="Runs, as are the next two")
    cut: int
    taken_back: int
    flags: list[str] = Field(description="What has changed under it since")

    @staticmethod
    def resolve_flags(release: Release) -> list[str]:
        return release.flags.splitlines()


class PlanOut(Schema):
    id: int
    name: str
    solve: int = Field(validation_alias="solve_id")
    rank: int | None = Field(description="In the solve's result, from 1; null if it was edited")
    grade: str = Field(validation_alias="solve.grade")
    process: str = Field(validation_alias="solve.process")
    yield_percent: float = Field(validation_alias="summary.yield")
    settings: int = Field(validation_alias="summary.patterns")
    release: ReleaseOut | None = Field(None, validation_alias="live.0")

    @staticmethod
    def resolve_name(plan: Plan) -> str:
        return str(plan)


class WholePlanOut(PlanOut):
    fingerprint: str = Field(description="It changes with each edit")
    runs: list[RunOut] = Field([], validation_alias="live.0.runs", description="Once released")

    @staticmethod
    def resolve_fingerprint(plan: Plan) -> str:
        return releasing.fingerprint(plan)


class _Plans(ById):
    solve: Key | None = None
    grade: Text | None = None
    released: bool | None = None


def _plans(*of_release: Any) -> QuerySet[Plan]:
    releasing.record_earlier()
    counts = {state.name.lower(): Count("runs", filter=Q(runs__state=state)) for state in Run.State}
    live = Release.objects.filter(undone_at=None).select_related("by").annotate(**counts)
    plans = Plan.objects.select_related("solve").defer(*(f"solve__{n}" for n in Solve.BULKY))
    return plans.prefetch_related(Prefetch("releases", live.prefetch_related(*of_release), "live"))


def _runs() -> QuerySet[Run]:
    return Run.objects.prefetch_related(Prefetch("lots", Lot.objects.order_by("pk")))


def _release_of(plan: int) -> Release:
    record = get_object_or_404(Plan.objects.only("name"), pk=plan)
    if not (release := record.releases.filter(undone_at=None).first()):
        raise Refusal(f"{record} is not released.")
    return release


@router.get("/plans", response=Page[PlanOut])
def list_plans(request: HttpRequest, asked: Query[_Plans]) -> dict[str, Any]:
    return asked.of(request, with_release(_plans().defer("body")).alias(grade=F("solve__grade")))


@router.get("/plans/{int:id}", response=WholePlanOut)
def fetch_plan(request: HttpRequest, id: int) -> Plan:
    return get_object_or_404(_plans(Prefetch("runs", _runs())), pk=id)


@router.post("/plans/{int:id}/release", response=WholePlanOut)
def release_plan(request: HttpRequest, id: int, fingerprint: str | None = None) -> Plan:
    """Reserves its reels, once. With a fingerprint, it is refused if the plan was edited since."""
    releasing.release(id, user_of(request), fingerprint)
    return fetch_plan(request, id)


@router.post("/plans/{int:id}/confirm", response=WholePlanOut)
def confirm_plan(request: HttpRequest, id: int) -> Plan:
    """Books all runs that wait as cut, as planned."""
    confirming.confirm_all(_release_of(id).pk, user_of(request))
    return fetch_plan(request, id)


@router.post("/plans/{int:id}/runs/{int:number}/confirm", response=RunOut, auth=FOR_CONFIRMERS)
def confirm_run(
    request: HttpRequest, id: int, number: int, report: Report = AS_PLANNED, version: Key = 0
) -> Run:
    """Books it as cut: without a body, as planned. With its `version`, a cut run is corrected."""
    releasing.record_earlier()
    run = get_object_or_404(_release_of(id).runs, number=number)
    if run.state != Run.State.CUT or version:
        confirming.confirm(run.pk, user_of(request), report, version or run.version)
    elif Report(**run.report) != report:
        raise Refusal(f"{run} was confirmed otherwise. To correct it, send version={run.version}.")
    return _runs().get(pk=run.pk)
