"""Slitting jobs and plans: parent reels are slit into sets of rolls."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Literal, Self, cast

from pydantic import Field, PlainValidator, StrictStr, TypeAdapter, WrapValidator, model_validator

from solvers.common import schema
from solvers.common.fields import (
    Count,
    CountOrZero,
    Id,
    JobError,
    Length,
    Minutes,
    Probability,
    Repeat,
    RepeatOrZero,
    Switch,
    Weight,
    Width,
    shown,
)
from solvers.common.numbers import Exact
from solvers.common.record import Record
from solvers.common.rule import Rule
from solvers.common.schema import Level
from solvers.slitting.machine import Machine

MOST_SCENARIOS = 20
EXPECTED = {"expected_sets": "sets", "expected_material": "material"}
SECOND_FIGURES = ("second_sets", "second_patterns")
CLOCK_FIGURES = ("minutes", "lateness")


class Reel(schema.Reel):
    cost: Weight | None = None
    # Whether it has been on a machine before.
    started: Switch = False

    @property
    def unit_cost(self) -> Weight:
        return self.width if self.cost is None else self.cost


Group = Annotated[StrictStr | None, Field(max_length=200), Rule("groups that never share a set")]


class Order(schema.CountedOrder):
    group: Group = None
    priority: Weight = 1
    stack_size: Count | None = None
    due_minute: Minutes | None = None


class Filler(Record):
    id: Id
    width: Width
    length: Length | None = None
    group: Group = None
    max: CountOrZero | None = None
    priority: Weight = 1


class Scenario(Record):
    """Further rolls that may be asked for once the knife settings are chosen."""

    id: Id
    probability: Probability
    demand: dict[str, CountOrZero]


class Intermediate(Record):
    """One roll to the first machine, which the second slits into these."""

    width: Width
    rolls: tuple[Id, ...]


_ID: TypeAdapter[str] = TypeAdapter(Id)
_IDS: TypeAdapter[tuple[str, ...]] = TypeAdapter(tuple[Id, ...])


def _roll(value: object) -> str | Intermediate:
    """A plain union would report a fault once for each of its members."""
    if not isinstance(value, Mapping | Intermediate):
        return _ID.validate_python(value)
    return Intermediate.model_validate(value)


def _rolls(value: object, one_by_one: Callable[[object], object]) -> object:
    """Searches make many runs of ids alone, which are checked in one go."""
    plain = isinstance(value, tuple) and set(map(type, value)) == {str}
    return _IDS.validate_python(value) if plain else one_by_one(value)


Roll = Annotated[str | Intermediate, PlainValidator(_roll)]


class Run(Record):
    repeat: Repeat
    rolls: Annotated[tuple[Roll, ...], WrapValidator(_rolls)]
    reel: Id
    # Pydantic keeps the name `copy` for itself.
    copy_number: Count | None = Field(default=None, alias="copy")

    @property
    def finished(self) -> tuple[str, ...]:
        """The ids of a set's rolls after both stages, from left to right."""
        if Intermediate not in map(type, self.rolls):
            return cast(tuple[str, ...], self.rolls)
        names: list[str] = []
        for roll in self.rolls:
            names += (roll,) if isinstance(roll, str) else roll.rolls
        return tuple(names)

    @property
    def intermediates(self) -> tuple[Intermediate, ...]:
        return tuple(roll for roll in self.rolls if not isinstance(roll, str))

    def across(self, known: Mapping[str, Order | Filler]) -> list[Exact]:
        """The widths that the first machine cuts, from left to right, without unknown ids."""
        rolls = (known.get(roll) if isinstance(roll, str) else roll for roll in self.rolls)
        return [roll.width for roll in rolls if roll is not None]


class Plan(schema.Plan):
    runs: tuple[Run, ...]
    # For each scenario, how many more sets of each run it takes.
    scenarios: dict[str, tuple[RepeatOrZero, ...]] = Field(default_factory=dict)


class Job(schema.Job):
    FIGURES = (
        *("material", "yield", "patterns", "sets", "trim", "filler_rolls"),
        *("changeover", "completion", "open_stacks", "short", "over"),
        *("knife_moves", "mountings", "reel_ends", "leftovers", "started_reels"),
    )

    process: Literal["slitting"]
    machine: Machine = Machine()
    reels: tuple[Reel, ...]
    orders: tuple[Order, ...]
    fillers: Annotated[tuple[Filler, ...], Field(max_length=schema.MOST_ORDERS)] = ()
    scenarios: Annotated[
        tuple[Scenario, ...], Field(max_length=MOST_SCENARIOS), Rule("scenarios")
    ] = ()
    start: Plan | None = None
    locked: Plan | None = None

    def is_single(self, reel: Reel) -> bool:
        """Whether every set must come whole off one copy of the reel."""
        return not self.machine.splicing and reel.length is not None

    @property
    def figure_names(self) -> tuple[str, ...]:
        second = SECOND_FIGURES if self.machine.second or self._names(SECOND_FIGURES) else ()
        clock = CLOCK_FIGURES if self.machine.speed or self._names(CLOCK_FIGURES) else ()
        return (*self.FIGURES, *second, *clock, *(EXPECTED if self.scenarios else ()))

    @property
    def is_timed(self) -> bool:
        """Whether the goal weighs a figure of the clock."""
        return any(level.keys() & CLOCK_FIGURES for level in self.levels)

    def _names(self, figures: Sequence[str]) -> bool:
        return any(name in level for level in self.goal or () for name in figures)

    @property
    def levels(self) -> Sequence[Level]:
        if self.scenarios and not self.goal:
            return [{"expected_material": 1}, {"patterns": 1}]
        return super().levels

    @model_validator(mode="after")
    def _times_have_a_clock(self) -> Self:
        if self.machine.speed is None:
            for index, level in enumerate(self.goal or ()):
                for name in filter(level.__contains__, CLOCK_FIGURES):
                    raise JobError(f"goal[{index}]: {shown(name)} needs machine.speed")
            for index, order in enumerate(self.orders):
                if (due := order.due_minute) is not None:
                    raise JobError(f"orders[{index}].due_minute: {shown(due)} needs machine.speed")
        return self

    @model_validator(mode="after")
    def _fillers_and_scenarios_fit_the_orders(self) -> Self:
        orders = {order.id for order in self.orders}
        schema.require_unique("fillers", self.fillers, set(orders))
        schema.require_unique("scenarios", self.scenarios, set())
        as_one = self.with_(machine=self.machine.as_one())
        as_one.require_sane_widths("fillers", self.fillers)
        if self.machine.second:
            as_one.require_sane_widths("orders", self.orders)
        for index, scenario in enumerate(self.scenarios):
            for name in scenario.demand.keys() - orders:
                raise JobError(f"scenarios[{index}].demand: {shown(name)} is not an order")
        total = sum(scenario.probability for scenario in self.scenarios)
        if total > 1 + 1e-9:
            raise JobError(f"scenarios: probability must add up to 1 at most, not {shown(total)}")
        if self.scenarios and self.locked:
            raise JobError("locked: cannot be combined with scenarios")
        if self.scenarios and self.machine.second:
            raise JobError("machine.second: cannot be combined with scenarios")
        if self.scenarios and not self.machine.splicing:
            raise JobError(
                "scenarios: need a machine that splices, since they name no single reels"
            )
        return self
