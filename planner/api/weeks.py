"""Starting, reading and releasing weeks."""

from datetime import date, datetime
from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone
from ninja import Query, Router, Schema
from pydantic import Field

from planner.api.paging import ById, Key, Page
from planner.api.schemas import Input
from planner.models import Run, Week
from planner.refusal import Refusal
from planner.web import user_of
from planner.weeks import releasing, starting
from planner.weeks.causes import problems
from planner.weeks.figures import Figures
from planner.weeks.moved import moves
from planner.weeks.news import released_runs
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import schedule_of

router = Router()


class WeekIn(Input):
    start: datetime | None = Field(
        None, description="Without an offset, in the site's time zone. Default: as on the page"
    )
    until: date | None = Field(None, description="Orders due by this day. Default: two Sundays on")
    aims: list[Week.Aim] = Field(list(Week.Aim), min_length=1, description="One week for each")
    revises: Key | None = Field(None, description="A week's id. Default: the week in force")
    keep: Week.Keep | None = Field(
        None, description="Default: `planned` if the revised week is released, else `released`"
    )
    seconds: float = Field(starting.USUAL_SECONDS, ge=0.1, le=starting.MOST_SECONDS)


class WeekOut(Schema):
    id: int
    aim: Week.Aim
    state: Week.State
    trouble: str = Field(description="Why it failed")
    start: datetime
    until: date
    revises: int | None = Field(validation_alias="earlier_id")
    version: int = Field(description="It changes when a planner moves or pins a campaign")
    released: datetime | None = Field(description="When some of it was last released")
    figures: Figures | None = Field(description="Once it is done")

    @staticmethod
    def resolve_figures(week: Week) -> dict[str, Any] | None:
        return week.summary or None


class SlotOut(Schema):
    number: int = Field(description="In its plan")
    starts: datetime
    ends: datetime
    state: Run.State | None = Field(description="null if it is not released")


class CampaignOut(Schema):
    machine: int
    grade: str
    plan: int
    pinned: bool
    runs: list[SlotOut]


class LineOut(Schema):
    order: int
    promised: date | None
    planned: datetime | None = Field(description="When its last roll is cut")
    days_late: int


class ProblemOut(Schema):
    order: int
    what: str
    cause: str
    remedy: str


class MoveOut(Schema):
    kind: str
    what: str
    machine: str
    how: str
    plan: int | None


class ScheduleOut(Schema):
    campaigns: list[CampaignOut] = Field(description="By machine, in cutting order")
    lines: list[LineOut]
    problems: list[ProblemOut] = Field(description="The lines that are late, or lack something")
    moved: list[MoveOut]


class WholeWeekOut(WeekOut):
    schedule: ScheduleOut | None = Field(description="Once it is done")

    @staticmethod
    def resolve_schedule(week: Week) -> dict[str, Any] | None:
        return _schedule(Outlook(schedule_of(week))) if week.state == Week.State.DONE else None


def _schedule(outlook: Outlook) -> dict[str, Any]:
    states = {key: run.state for key, run in released_runs(outlook.schedule).items()}
    campaigns = [
        {"machine": each.machine, "grade": each.slots[0].step.grade, "plan": each.plan}
        | {"pinned": bool(each.campaign.pinned)}
        | {
            "runs": [
                {"number": slot.step.number, "state": states.get(slot.step.key)}
                | {"starts": outlook.moment(slot.start), "ends": outlook.moment(slot.end)}
                for slot in each.slots
            ]
        }
        for each in outlook.campaigns
    ]
    lines = [
        {"order": each.order, "promised": each.line.due, "days_late": each.days_late}
        | {"planned": each.slot and outlook.moment(each.slot.end)}
        for each in outlook.lines
    ]
    found = [each._asdict() | {"order": each.dated.order} for each in problems(outlook, {})]
    moved = [each._asdict() for each in moves(outlook)]
    return {"campaigns": campaigns, "lines": lines, "problems": found, "moved": moved}


@router.post("/weeks", response=list[WeekOut])
def start_weeks(request: HttpRequest, asked: WeekIn) -> list[Week]:
    """Plans the open orders on all machines. Nothing is released."""
    earlier, begins = Week.in_force(), asked.start
    if asked.revises is not None and not (earlier := Week.objects.filter(pk=asked.revises).first()):
        raise Refusal(f"revises: there is no week {asked.revises}")
    return starting.start(
        user_of(request),
        earlier,
        begins=timezone.make_aware(begins) if begins and not begins.tzinfo else begins,
        until=asked.until,
        keep=asked.keep,
        seconds=asked.seconds,
        aims=list(dict.fromkeys(asked.aims)),
    )


@router.get("/weeks", response=Page[WeekOut])
def list_weeks(request: HttpRequest, asked: Query[ById]) -> dict[str, Any]:
    return asked.of(request, Week.objects.defer("schedule"))


@router.get("/weeks/{int:id}", response=WholeWeekOut)
def fetch_week(request: HttpRequest, id: int) -> Week:
    return get_object_or_404(Week, pk=id)


@router.post("/weeks/{int:id}/stop", response=WeekOut)
def stop_weeks(request: HttpRequest, id: int) -> Week:
    """It and the weeks that were started with it end soon after, with the plans found by then."""
    starting.stop(fetch_week(request, id))
    return fetch_week(request, id)


@router.post("/weeks/{int:id}/release", response=WholeWeekOut)
def release_week(request: HttpRequest, id: int, day: date | None = None, version: Key = 0) -> Week:
    """All its runs, or those that start by the end of `day`; or none, if any cannot be released."""
    releasing.release(fetch_week(request, id).pk, user_of(request), day, version or None)
    return fetch_week(request, id)
