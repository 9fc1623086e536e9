"""The parts of jobs, plans and results that all processes share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictStr, model_validator

from solvers.common.fields import (
    Count,
    CountOrZero,
    Day,
    Figure,
    Id,
    JobError,
    Length,
    Repeat,
    Weight,
    Width,
    shown,
)
from solvers.common.machine import Machine
from solvers.common.numbers import Exact
from solvers.common.record import Record
from solvers.common.rule import rules_set

MOST_ORDERS = 5_000
MOST_REELS = 20_000
MOST_ROLLS_IN_A_SET = 10_000

Level = Mapping[str, Exact]
Figures = dict[str, Exact]


class Units(Record):
    width: StrictStr = ""
    length: StrictStr = ""


class Reel(Record):
    id: Id
    width: Width
    length: Length | None = None
    count: CountOrZero | None = None


class FiniteReel(Reel):
    length: Length
    count: CountOrZero


class Order(Record):
    id: Id
    width: Width
    length: Length | None = None
    due: Day | None = None


class CountedOrder(Order):
    quantity: Count
    min: CountOrZero | None = None
    max: CountOrZero | None = None

    @property
    def low(self) -> int:
        return self.quantity if self.min is None else self.min

    @property
    def high(self) -> int:
        return self.quantity if self.max is None else self.max

    @model_validator(mode="after")
    def _tolerance_surrounds_quantity(self) -> Self:
        if self.low > self.quantity:
            raise JobError(f"min: must be at most the quantity {self.quantity}, not {self.min}")
        if self.high < self.quantity:
            raise JobError(f"max: must be at least the quantity {self.quantity}, not {self.max}")
        return self


class SetRun(Record):
    repeat: Repeat
    rolls: tuple[Id, ...]


class Plan(Record):
    """Runs that answer a job. Each process has its own kind of run."""

    method: StrictStr = ""
    figures: dict[str, Figure] = Field(default_factory=dict)
    runs: tuple[Any, ...]


class Job(Record):
    """Orders, reels, machine and goal, frozen. Build one with `read_job`."""

    FIGURES: ClassVar[tuple[str, ...]]
    DEFAULT_GOAL: ClassVar[tuple[Level, ...]] = ({"material": 1}, {"patterns": 1})

    format: Literal[1]
    process: str
    name: StrictStr = ""
    units: Units = Units()
    machine: Machine = Machine()
    reels: tuple[Reel, ...]
    orders: tuple[Order, ...]
    goal: Annotated[tuple[dict[str, Weight], ...], Field(min_length=1)] | None = None
    start: Plan | None = None
    locked: Plan | None = None

    @property
    def levels(self) -> Sequence[Level]:
        """The goal without its zero weights."""
        goal = self.goal or self.DEFAULT_GOAL
        return [{name: weight for name, weight in level.items() if weight} for level in goal]

    @property
    def figure_names(self) -> tuple[str, ...]:
        return self.FIGURES

    @property
    def traded(self) -> tuple[str, ...]:
        """The figures that a result's other plans save at the price of waste."""
        timed = any("lateness" in level for level in self.levels)
        return ("lateness", "patterns") if timed else ("patterns",)

    def values(self, figures: Figures) -> tuple[Exact, ...]:
        """The goal's value at each level."""
        return tuple(weigh(level, figures) for level in self.levels)

    def rules_in_use(self) -> list[str]:
        """The rules that this job sets, by the names under which methods honour them."""
        names = [".".join(rule.name.split(".")[:2]) for rule, _ in rules_set(self)]
        for field in ("orders", "reels", "fillers"):
            rows = getattr(self, field, ())
            names += [f"{field}.{rule.name}" for row in rows for rule, _ in rules_set(row)]
        return list(dict.fromkeys(names))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for field, most in (("orders", MOST_ORDERS), ("reels", MOST_REELS)):
            rows = getattr(self, field)
            if not 0 < len(rows) <= most:
                raise JobError(f"{field}: must have 1 to {most:,} lines, not {len(rows):,}")
            require_unique(field, rows, set())
        allowed = [name for name in self.figure_names if name != "yield"]
        for index, level in enumerate(self.goal or ()):
            if not any(level.values()):
                raise JobError(f"goal[{index}]: needs a weight above 0, not {shown(level)}")
            for name in level:
                if name not in allowed:
                    raise JobError(
                        f"goal[{index}]: {shown(name)} is not a figure to minimise in "
                        f"{self.process}; choose from {', '.join(allowed)}"
                    )
        self.require_sane_widths("orders", self.orders)
        return self

    def require_sane_widths(self, field: str, rolls: Sequence[Any]) -> None:
        if self.machine.max_rolls and self.machine.max_rolls <= MOST_ROLLS_IN_A_SET:
            return
        widest = max(reel.width for reel in self.reels)
        for index, roll in enumerate(rolls):
            few = isinstance(roll, CountedOrder) and roll.high <= MOST_ROLLS_IN_A_SET
            if not few and widest > (roll.width + self.machine.kerf) * MOST_ROLLS_IN_A_SET:
                raise JobError(
                    f"{field}[{index}].width: {shown(roll.width)} would put more than "
                    f"{MOST_ROLLS_IN_A_SET:,} rolls across a reel of {shown(widest)}"
                )


class Result(Record):
    format: Literal[1]
    status: Literal["solved", "infeasible", "unsolved"]
    reason: StrictStr | None = None
    bound: Figure | None = None
    proved: CountOrZero = 0
    patterns_bound: CountOrZero | None = None
    plans: tuple[Plan, ...] = ()
    nearest: Plan | None = None

    def to_dict(self) -> dict[str, Any]:
        always = {"format": self.format, "status": self.status, "bound": self.bound}
        return always | {"proved": self.proved, "plans": []} | super().to_dict()


def weigh(level: Level, figures: Figures) -> Exact:
    return sum(weight * figures[name] for name, weight in level.items())


def require_unique(field: str, rows: Iterable[Any], seen: set[str]) -> None:
    for index, row in enumerate(rows):
        if row.id in seen:
            raise JobError(f"{field}[{index}].id: {shown(row.id)} is used twice")
        seen.add(row.id)
