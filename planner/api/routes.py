from typing import Annotated, Any

from django.contrib.auth.decorators import login_required
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import NinjaAPI, Query
from ninja.errors import HttpError

from planner.api import access, books, plans, weeks
from planner.api.schemas import MachineOut, SolveIn, SolveOut
from planner.models import Machine, Solve
from planner.processes.draft import Draft
from planner.refusal import Refusal
from planner.solving import choosing, queue, starting
from planner.solving.jobs import misfit
from planner.web import user_of
from solvers import JobError, read_job
from solvers.interface import DEFAULT_SECONDS

api = NinjaAPI(
    title="Reelplan",
    version="1",
    description="Make a token under Account. Widths are in mm, lengths in m and weights in kg.",
    urls_namespace="api",
    auth=access.USUAL,
    docs_decorator=login_required,
)
_JOB_BODY = {"requestBody": {"content": {"application/json": {"schema": {"type": "object"}}}}}


def _refused(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": str(error)}, status=422)


api.add_exception_handler(Refusal, _refused)
api.add_exception_handler(JobError, _refused)
api.add_router("", books.router)
api.add_router("", plans.router)
api.add_router("", weeks.router)


@api.get("/machines", response=list[MachineOut])
def list_machines(request: HttpRequest) -> Any:
    return Machine.objects.order_by("pk")


def _picked(rows: QuerySet[Any], keys: list[int] | None, field: str) -> list[Any] | None:
    if keys is None:
        return None
    wanted = set(keys)
    if unknown := sorted(wanted - {row.pk for row in rows}):
        raise Refusal(f"{field}: {unknown[0]} is not open or in stock for this grade")
    return [row for row in rows if row.pk in wanted]


@api.post("/solves", response=SolveOut)
def start_solve(request: HttpRequest, asked: SolveIn) -> Solve:
    """Solves stored orders and reels."""
    grade, machine = starting.storable(asked.grade), None
    orders = _picked(choosing.open_orders(grade), asked.orders, "orders")
    if asked.machine is not None and not (machine := choosing.machines().get(str(asked.machine))):
        raise Refusal(f"machine: there is no machine {asked.machine}")
    reels = _picked(choosing.reels_in_stock(grade), asked.reels, "reels")
    machine, orders, reels, _ = choosing.usual(grade, machine, orders, reels)
    draft = starting.preset_draft(machine, orders, reels, asked.goal)
    if asked.orders is None:
        draft.context["unsuited"] = [
            {"pk": order.pk, "id": str(order), "why": f"It {why}, which does not suit the machine."}
            for order in choosing.open_orders(grade)
            if (why := misfit(machine, order))
        ]
    name, user = starting.title(grade, machine), user_of(request)
    solve = starting.prepared(draft, user, name, asked.seconds, asked.method, asked.seed)
    return starting.start([solve])


@api.post("/jobs", response=SolveOut, openapi_extra=_JOB_BODY)
def start_job(
    request: HttpRequest,
    seconds: float = DEFAULT_SECONDS,
    method: str = "auto",
    seed: Annotated[int, Query(ge=0, lt=2**31)] = 0,
) -> Solve:
    """Solves the job file in the body."""
    job = read_job(request.body)
    draft = Draft(job.to_dict())
    return starting.start(
        [starting.prepared(draft, user_of(request), job.name, seconds, method, seed)]
    )


@api.get("/solves/{int:id}", response=SolveOut)
def follow_solve(request: HttpRequest, id: int) -> Solve:
    queue.recover()
    return get_object_or_404(Solve.objects.defer(*Solve.BULKY), pk=id)


@api.post("/solves/{int:id}/stop", response=SolveOut)
def stop_solve(request: HttpRequest, id: int) -> Solve:
    """The solve ends soon after, and keeps its best plans."""
    queue.stop([follow_solve(request, id).pk])
    return follow_solve(request, id)


@api.get("/solves/{int:id}/job")
def fetch_job(request: HttpRequest, id: int) -> HttpResponse:
    return HttpResponse(get_object_or_404(Solve, pk=id).job, "application/json")


@api.get("/solves/{int:id}/result")
def fetch_result(request: HttpRequest, id: int) -> HttpResponse:
    """The result file; while the solve runs, the best so far."""
    if not (result := get_object_or_404(Solve, pk=id).result):
        raise HttpError(409, "There is no result yet.")
    return HttpResponse(result, "application/json")
