"""The plans and proofs that a solve has so far. Nothing enters without passing the checker."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from operator import le
from typing import Any

from solvers.common.numbers import Exact, exact, text
from solvers.common.rules import Check
from solvers.common.schema import Job, Plan, Result

MOST_PLANS = 6
# Saving knife settings at the price of more yield than this is no trade-off worth a look.
_MOST_YIELD_GIVEN_UP = 12


@dataclass(frozen=True)
class Entry:
    plan: Any
    check: Check
    values: tuple[Exact, ...]
    # Its figures of `Job.traded`.
    traded: tuple[Exact, ...]

    @property
    def rank(self) -> tuple[Exact, ...]:
        return self.values + self.check.preferences

    @property
    def patterns(self) -> Exact:
        return self.check.figures["patterns"]

    def covers(self, other: "Entry", figures: int | None = None) -> bool:
        """No worse in the traded figures or so many of them, and in waste as an area or a share."""
        return all(map(le, self.traded[:figures], other.traded)) and (
            self.check.waste <= other.check.waste
            or self.check.figures["yield"] >= other.check.figures["yield"]
        )


class Pool:
    def __init__(self, job: Job, measure: Callable[[Any, Any], Check], method: str) -> None:
        self.job = job
        self.method = method
        self.best: Entry | None = None
        # bounds[k] holds for every valid plan that is optimal at the levels before k.
        self.bounds: list[Exact] = [0] * len(job.levels)
        self.patterns_bound: int | None = None
        self.impossible: str | None = None
        self.gave_up: str | None = None
        # While there is no valid plan: the one that is least short, and has no other fault.
        self.nearest: Plan | None = None
        self.version = 0
        self._measure = measure
        self._front: list[Entry] = []
        self._lock = threading.Lock()

    def offer(self, plan: Plan | None, method: str | None = None) -> Entry | None:
        """Keep the plan if it is the best or a trade-off. None means that it breaks a rule."""
        if plan is None:
            return None
        check = self._measure(self.job, plan)
        if any(fault.rule != "min" for fault in check.faults) or not self.keep(plan):
            return None
        figures = {name: _as_written(check.figures[name]) for name in self.job.figure_names}
        plan = plan.with_(method=method or self.method, figures=figures)
        if check.faults:
            with self._lock:
                if plan.runs and (not self.nearest or _lack(plan) < _lack(self.nearest)):
                    self.nearest = plan
            return None
        traded = tuple(check.figures[name] for name in self.job.traded)
        entry = Entry(plan, check, self.job.values(check.figures), traded)
        with self._lock:
            if self.best is None or entry.rank < self.best.rank:
                self.best = entry
                self.version += 1
            if not any(
                old.covers(entry) and (old.rank <= entry.rank or not entry.covers(old))
                for old in self._front
            ):
                self._front = [old for old in self._front if not entry.covers(old)] + [entry]
                self.version += 1
        return entry

    def keep(self, plan: Plan) -> bool:
        """A last say on a plan that is valid, or only short, for subclasses."""
        return True

    def raise_bound(self, level: int, bound: Exact) -> None:
        with self._lock:
            if bound > self.bounds[level]:
                self.bounds[level] = bound
                self.version += 1

    @property
    def proved(self) -> int:
        best = self.best
        if best is None:
            return 0
        open_levels = (k for k, value in enumerate(best.values) if value > self.bounds[k])
        return next(open_levels, len(self.bounds))

    @property
    def settled(self) -> bool:
        return self.impossible is not None or self.proved == len(self.bounds)

    def shown(self) -> list[Entry]:
        """The best plan, and the trade-offs beside it."""
        with self._lock:
            best, front = self.best, list(self._front)
        return [best, *_trade_offs(best, front)] if best else []

    def result(self, stopped: bool = False) -> Result:
        proved, shown = self.proved, self.shown()
        best = shown[0] if shown else None
        if best is None and self.impossible:
            return Result(format=1, status="infeasible", reason=self.impossible)
        if best is None:
            ended = "The search was stopped" if stopped else "Time ran out"
            reason = self.gave_up or f"{ended} before a plan was found. One may still exist."
            return Result(
                format=1,
                status="unsolved",
                reason=reason,
                bound=_as_written(self.bounds[0]),
                nearest=self.nearest,
            )
        return Result(
            format=1,
            status="solved",
            bound=_as_written(min(self.bounds[0], best.values[0])),
            proved=proved,
            patterns_bound=self.patterns_bound,
            plans=tuple(entry.plan for entry in shown),
        )


def _as_written(value: Exact) -> Exact:
    """Plans are ranked exactly, but a file cannot hold a third of a minute."""
    return value if isinstance(value, int) else exact(text(value))


def _lack(plan: Plan) -> Exact:
    return plan.figures.get("short", 100 - plan.figures["yield"])


def _trade_offs(best: Entry, front: list[Entry]) -> list[Entry]:
    """Lateness against waste comes first, if it is traded. Settings are saved at no more of it."""
    others = sorted((e for e in front if not best.covers(e)), key=lambda entry: entry.traded)
    timely: list[Entry] = []
    if len(best.traded) > 1:
        for entry in sorted(others, key=lambda entry: (entry.traded[0], entry.check.waste)):
            if entry.traded[0] != best.traded[0] and not any(
                old.covers(entry, 1) for old in (best, *timely)
            ):
                timely.append(entry)
        others = [entry for entry in others if entry.traded[0] == best.traded[0]]
    least_yield = best.check.figures["yield"] - _MOST_YIELD_GIVEN_UP
    others = [entry for entry in others if entry.check.figures["yield"] >= least_yield]
    timely = _spread(timely, MOST_PLANS - 1 - bool(others))
    others = _spread(others, MOST_PLANS - 1 - len(timely))
    return sorted(timely + others, key=lambda entry: entry.rank)


def _spread(entries: list[Entry], room: int) -> list[Entry]:
    if len(entries) <= room:
        return entries
    return [entries[round(k * (len(entries) - 1) / max(1, room - 1))] for k in range(room)]
