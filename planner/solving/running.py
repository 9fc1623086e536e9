"""Running one solve, on a thread of the server or in a worker."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

import solvers
from planner.models import Solve
from planner.solving.fixes import Fix, find_fixes
from planner.solving.stored import job_of, result_of, store_plans
from planner.values.units import site_units
from solvers.interface import is_compiled, sketch

log = logging.getLogger(__name__)

_LOOK_SECONDS, _BEAT_SECONDS = 0.25, 3
# How long a finished solve holds its plans and its place for a database that is restarting.
_PATIENT_SECONDS = 120
_AWAY = (OperationalError, InterfaceError)


def run(pk: int) -> None:
    now = timezone.now()
    # The start time tells this run from one of the same number in a restored backup.
    mine = Solve.objects.filter(pk=pk, state=Solve.State.RUNNING, started=now)
    halt, over = threading.Event(), threading.Event()
    try:
        waiting = Solve.objects.filter(pk=pk, state=Solve.State.QUEUED)
        # Reading comes first, so that a row of a restored backup waits until it is migrated.
        solve = waiting.first()
        if solve and waiting.update(state=Solve.State.RUNNING, started=now, heartbeat=now):
            threading.Thread(target=_watch, args=[mine, solve, halt, over], daemon=True).start()
            _search(mine, solve, halt)
            _patiently(lambda: end(mine, Solve.State.DONE))
    except Exception:
        log.exception("Solve %s failed", pk)
        with _unless_away():
            end(mine, Solve.State.FAILED)
    finally:
        over.set()
        connection.close()


def save(row: QuerySet[Solve], result: solvers.Result) -> None:
    row.update(result=result.to_json(), outcome=result.status)


def _search(mine: QuerySet[Solve], solve: Solve, halt: threading.Event) -> None:
    def progress(result: solvers.Result) -> None:
        with _unless_away():
            save(mine, result)

    job = job_of(solve)
    result = solvers.solve(job, solve.seconds, solve.method, solve.seed, progress, halt.is_set)
    if result.status == "unsolved" and solve.method == "auto" and not halt.is_set():
        # A short time limit on busy cores can end a search before its first plan.
        result = quick if (quick := sketch(job)).plans else result
    _patiently(lambda: save(mine, result))
    if not result.plans and (solve.method == "auto" or result.status == "infeasible"):
        fixes = []
        for fix in find_fixes(solve, site_units(), halt.is_set):
            fixes.append(_storable(fix))
            _patiently(lambda: mine.update(fixes=fixes))


def _storable(fix: Fix) -> Fix:
    """Its words quote the job's ids, which may hold a NUL. PostgreSQL's JSON cannot."""
    shown = [text.replace("\0", "\ufffd") for text in (fix["text"], *fix["orders"])]
    return fix | {"text": shown[0], "orders": shown[1:]}


def _watch(
    mine: QuerySet[Solve], solve: Solve, halt: threading.Event, over: threading.Event
) -> None:
    """Passes Stop on, starts the clock once the solvers are compiled, and gives signs of life."""
    beat, is_searching = time.monotonic(), False
    while not over.is_set():
        with _unless_away():
            if not is_searching and is_compiled(job_of(solve)):
                mine.update(searching_since=timezone.now())
                is_searching = True
            if not mine.filter(stop_asked=False).exists():
                halt.set()
            if time.monotonic() > beat + _BEAT_SECONDS:
                mine.update(heartbeat=timezone.now())
                beat = time.monotonic()
        over.wait(_LOOK_SECONDS)
    connection.close()


@contextmanager
def _unless_away() -> Iterator[None]:
    """For what can be left out while the database is away. The next query connects anew."""
    try:
        yield
    except _AWAY:
        connection.close()


def _patiently(write: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENT_SECONDS
    while time.monotonic() < deadline:
        with _unless_away():
            write()
            return
        time.sleep(_LOOK_SECONDS)
    write()


@transaction.atomic
def end(active: QuerySet[Solve], state: Solve.State) -> None:
    """Turn the last saved result into plans, exactly once."""
    if solve := active.select_for_update().first():
        Solve.objects.filter(pk=solve.pk).update(state=state, heartbeat=timezone.now())
        if result := result_of(solve):
            store_plans(solve, result)
