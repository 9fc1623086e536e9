"""The job that locked runs leave, and how its plans go behind them."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from solvers.common.numbers import Exact
from solvers.common.remainder import orders_left, reels_left
from solvers.common.rules import by_id
from solvers.slitting.knives import arranged
from solvers.slitting.model import Job, Plan, Reel, Run
from solvers.slitting.reels import Copy
from solvers.slitting.rules import measure


def separable(job: Job) -> bool:
    """Later runs can complete a least repeat, and use up what would have been a reel end."""
    shortest = min(roll.length or 1 for rolls in (job.orders, job.fillers) for roll in rolls)
    ends_stay = job.machine.splicing or shortest >= job.machine.least_length
    return job.machine.min_repeat == 1 and ends_stay


def remainder(job: Job) -> tuple[Job, Callable[[Plan], Plan]]:
    assert job.locked
    locked, check = job.locked, measure(job, job.locked)
    rolls, reels = by_id((*job.orders, *job.fillers)), by_id(job.reels)
    fillers = tuple(
        each if each.max is None else each.with_(max=each.max - check.made.get(each.id, 0))
        for each in job.fillers
    )
    stock = _StockLeft(job, check.used, check.drawn)
    spent = check.figures.get("minutes", 0)
    orders = tuple(
        each if each.due_minute is None else each.with_(due_minute=max(0, each.due_minute - spent))
        for each in orders_left(job.orders, check.made)
    )
    rest = job.with_(orders=orders, reels=stock.reels, fillers=fillers)

    def setting(run: Run) -> tuple[Exact, list[Exact]]:
        return reels[run.reel].width, sorted(run.across(rolls))

    def values(runs: tuple[Run, ...]) -> tuple[Exact, ...]:
        return job.values(measure(job, Plan(runs=locked.runs + runs)).figures)

    def join(plan: Plan) -> Plan:
        """Runs that need no change of knives follow the locked ones, if no limit forbids it
        and the clock does not suffer."""
        runs = tuple(map(stock.named, plan.runs))
        if locked.runs and job.machine.max_open_stacks is None:
            last = setting(locked.runs[-1])
            drawn = tuple(sorted(runs, key=lambda run: setting(run) != last))
            runs = min(drawn, runs, key=values) if job.is_timed and drawn != runs else drawn
        return arranged(job, Plan(runs=locked.runs + runs), passes=1, fixed=len(locked.runs))

    return rest, join


class _StockLeft:
    """What is left of each single reel that the locked runs started becomes a line of its own."""

    def __init__(self, job: Job, used: Mapping[str, Exact], drawn: Mapping[Copy, Exact]) -> None:
        self._taken: dict[str, list[int]] = defaultdict(list)
        self._origins: dict[str, Copy] = {}
        lines: dict[str, Reel] = by_id(job.reels)
        started = []
        for (name, number), length in sorted(drawn.items()):
            self._taken[name].append(number)
            own = f"{name[:150]} no. {number}"
            while own in lines or own in self._origins:
                own += "'"
            if rest := (lines[name].length or 0) - length:
                self._origins[own] = name, number
                kept = rest >= job.machine.least_length
                started.append(lines[name].with_(id=own, length=rest, count=1, started=kept))
        whole = (
            reel.with_(count=reel.count - len(self._taken[reel.id]))
            if reel.count and reel.id in self._taken
            else reel
            for reel in job.reels
        )
        pooled = {name: length for name, length in used.items() if name not in self._taken}
        self.reels = (*started, *reels_left(whole, pooled))

    def named(self, run: Run) -> Run:
        """The run with its reel as the whole job knows it."""
        if run.copy_number is None:
            return run
        name, number = self._origins.get(run.reel, (run.reel, run.copy_number))
        for taken in self._taken.get(run.reel, ()):
            number += taken <= number
        return run.with_(reel=name, copy_number=number)
