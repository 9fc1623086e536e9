"""Putting solves in the queue, and where a planner lands when they end."""

import uuid
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import urlencode

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from planner.models import Filler, Machine, Order, Plan, Reel, Solve, User
from planner.processes import adapter_for
from planner.processes.draft import Draft
from planner.processes.limits import merged
from planner.refusal import Refusal
from planner.solving import goals, queue
from planner.solving.jobs import draft_job
from planner.solving.stored import job_of
from planner.solving.timing import start_clock
from planner.values.units import site_units
from solvers import methods
from solvers.interface import DEFAULT_SECONDS, MOST_JOB_BYTES, require_solvable


def prepared(
    draft: Draft,
    user: User,
    name: str,
    seconds: float = DEFAULT_SECONDS,
    method: str = "auto",
    seed: int = 0,
) -> Solve:
    """A solve that is not saved yet. Raises JobError for a job or method that cannot run."""
    start_clock(draft)
    job = draft.job()
    rationed = any("least" in row for row in draft.context.get("orders", {}).values())
    if rationed and job.levels[0] != goals.MAKE_THE_MOST:
        job = job.with_(goal=(goals.MAKE_THE_MOST, *job.levels))
    require_solvable(job, seconds, method)
    kind, text = adapter_for(job).kind, job.to_json()
    if len(text) > MOST_JOB_BYTES:
        raise Refusal(f"The job is larger than {MOST_JOB_BYTES >> 20} MB.")
    return Solve(
        name=storable(name)[:200] or kind.capitalize(),
        process=kind,
        grade=job.name if "orders" in draft.context else "",
        method=method,
        seconds=seconds,
        seed=seed,
        by=user,
        example=draft.context.get("example", False),
        context=draft.context,
        job=text,
    )


def storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="replace").decode().strip()


@transaction.atomic
def start(solves: Sequence[Solve], rival: Plan | None = None) -> Solve:
    """Queue the solves, to be compared with each other and the rival. Returns the first."""
    batch = uuid.uuid4() if len(solves) > 1 else None
    for solve in solves:
        solve.batch, solve.rival_id = batch, rival.pk if rival else None
        solve.save()
        transaction.on_commit(partial(queue.send, solve.pk))
    return solves[0]


def preset_draft(
    machine: Machine, orders: Sequence[Order], reels: Sequence[Reel], goal: str = "waste"
) -> Draft:
    """With all the grade's fillers."""
    fillers = Filler.objects.filter(grade=orders[0].grade).order_by("pk") if orders else ()
    draft = draft_job(machine, orders, reels, list(fillers), site_units())
    draft.data["goal"] = goals.preset(goal, draft.job())
    return draft


def title(grade: str, machine: Machine) -> str:
    if machine.example and machine.grade == grade:
        return grade
    return f"{grade or 'No grade'} on {machine.name}"


def draft_of(solve: Solve) -> Draft:
    return Draft(job_of(solve).to_dict(), solve.context)


def for_all_methods(draft: Draft, user: User, name: str, seconds: float) -> list[Solve]:
    known = methods(draft.job())
    able = [method for method, rule in known.items() if not rule]
    if len(able) < 2:
        why = [f"{method} cannot honour {rule}" for method, rule in known.items() if rule]
        raise Refusal("There is nothing to compare: only one method takes this job.", why)
    return [prepared(draft, user, name, seconds, method) for method in able]


def both_ways(draft: Draft, user: User, name: str, seconds: float) -> list[Solve]:
    if not (offer := adapter_for(draft.job()).both_ways):
        raise Refusal("This machine has no two ways of working to compare.")
    data = {key: value for key, value in draft.data.items() if key not in ("start", "locked")}
    machines = {
        words: merged(data.get("machine", {}), rules) for words, rules in offer.ways.items()
    }
    return [
        prepared(
            replace(draft, data=data | {"machine": machine}), user, f"{name}, {words}", seconds
        )
        for words, machine in machines.items()
    ]


def batch_of(solve: Solve) -> QuerySet[Solve]:
    together = Solve.objects.filter(**({"batch": solve.batch} if solve.batch else {"pk": solve.pk}))
    return together.defer(*Solve.BULKY).order_by("pk")


def landing(solve: Solve) -> str:
    """The comparison if there is something to compare, else the best plan, else the solve."""
    best = Plan.objects.filter(solve__in=batch_of(solve), rank=1).order_by("solve")
    found = list(best.values_list("pk", flat=True))
    if not found or (solve.state != Solve.State.DONE and not solve.batch):
        return solve.get_absolute_url()
    plans = [solve.rival_id, *found] if solve.rival_id else found
    if len(plans) == 1:
        return solve.get_absolute_url() if solve.batch else reverse("plan", args=plans)
    return f"{reverse('compare')}?{urlencode({'plan': plans}, doseq=True)}"
