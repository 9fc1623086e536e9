"""A slitter's rules."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import model_validator

from solvers.common import machine
from solvers.common.fields import (
    Count,
    CountOrZero,
    JobError,
    LengthOrZero,
    Margin,
    Minutes,
    Speed,
    Switch,
    Weight,
    Width,
)
from solvers.common.numbers import Exact, text
from solvers.common.record import Record
from solvers.common.rule import Across, Rule, Whole


def _too_many_stacks(most: int, plan: Whole) -> Iterator[tuple[str, None]]:
    if (stacks := plan.figures["open_stacks"]) > most:
        yield f"{stacks} stacks are open at once, at most {most}", None


def _no_roller(rollers: tuple[Exact, ...], across: Across) -> str | None:
    widest = max(across.widths)
    return f"no pressure roller takes {text(widest)}" if widest > max(rollers) else None


def _rollers_for_all(job: Any) -> tuple[Exact, ...]:
    rollers, needed = job.machine.rollers, max(order.width for order in job.orders)
    return (*rollers, needed) if rollers and needed > max(rollers) else tuple(rollers)


def _too_many_orders(most: int, across: Across) -> str | None:
    return f"it serves {across.orders} orders, at most {most}" if across.orders > most else None


def _too_narrow(least: Exact, across: Across) -> str | None:
    narrowest = min(across.widths)
    message = f"a roll of {text(narrowest)} is narrower than the machine's {text(least)}"
    return message if narrowest < least else None


class Narrow(Record):
    below: Annotated[Width, Rule("narrow rolls are below", "For the limit on narrow rolls.")]
    max: Annotated[
        CountOrZero, Rule("most narrow rolls", "In one set.", loosest=machine.rolls_that_fit)
    ]


def _too_many_narrow(narrow: Narrow, across: Across) -> str | None:
    rolls = sum(width < narrow.below for width in across.widths)
    message = f"it has {rolls} rolls narrower than {text(narrow.below)}, at most {narrow.max}"
    return message if rolls > narrow.max else None


_NARROW = Rule("narrow rolls", of_set=_too_many_narrow)
_MIN_ROLL_WIDTH = Rule(
    "narrowest roll",
    "That the machine can wind.",
    of_set=_too_narrow,
    loosest=lambda job: min(order.width for order in job.orders),
)


def _too_wide_to_take(most: Exact, across: Across) -> str | None:
    return f"it is wider than the machine's {text(most)}" if across.reel > most else None


def _too_narrow_to_take(least: Exact, across: Across) -> str | None:
    return f"it is narrower than the machine's {text(least)}" if across.reel < least else None


class Second(machine.Machine):
    """A narrower slitter, whose reels are intermediate rolls off the first."""

    max_width: Annotated[
        Width,
        Rule(
            "widest intermediate roll",
            "That the second machine takes.",
            of_set=_too_wide_to_take,
            loosest=machine.widest_reel,
        ),
    ]
    min_width: Annotated[
        Margin,
        Rule(
            "narrowest intermediate roll",
            "That the second machine takes.",
            of_set=_too_narrow_to_take,
            loosest=lambda _: 0,
        ),
    ] = 0
    min_roll_width: Annotated[Margin, _MIN_ROLL_WIDTH] = 0
    narrow: Annotated[Narrow | None, _NARROW] = None

    @model_validator(mode="after")
    def _takes_some_width(self) -> Self:
        if self.min_width > self.max_width:
            limits = f"at most max_width {text(self.max_width)}, not {text(self.min_width)}"
            raise JobError(f"min_width: must be {limits}")
        return self


class ChangeCosts(Record):
    roller: Annotated[Weight, Rule("effort of a roller", "To put one in or take one out.")] = 1
    add_knife: Annotated[Weight, Rule("effort to add a knife", "Counts towards changeover.")] = 3
    remove_knife: Annotated[
        Weight, Rule("effort to remove a knife", "Counts towards changeover.")
    ] = 2


class Pauses(Record):
    set: Annotated[Minutes, Rule("minutes for a set", "To take its rolls off and start again.")] = 0
    setting: Annotated[Minutes, Rule("minutes for a setting", "To set the knives.")] = 0
    mounting: Annotated[Minutes, Rule("minutes for a mounting", "To put a reel on.")] = 0


class Machine(machine.Machine):
    max_orders: Annotated[
        Count | None,
        Rule(
            "most orders in a set",
            "Fillers do not count.",
            of_set=_too_many_orders,
            loosest=machine.all_orders,
        ),
    ] = None
    min_roll_width: Annotated[Margin, _MIN_ROLL_WIDTH] = 0
    narrow: Annotated[Narrow | None, _NARROW] = None
    splicing: Annotated[Switch, machine.SPLICING] = True
    least_length: Annotated[
        LengthOrZero, Rule("least length to keep", "A shorter rest of a reel is scrap.")
    ] = 0
    min_repeat: Annotated[Count, machine.MIN_REPEAT] = 1
    max_open_stacks: Annotated[
        CountOrZero | None,
        Rule(
            "most open stacks",
            "Part-filled pallets that have room.",
            of_plan=_too_many_stacks,
            loosest=machine.all_orders,
        ),
    ] = None
    stack_size: Annotated[
        Count | None, Rule("stack size", "Rolls on one pallet, unless the order says.")
    ] = None
    rollers: Annotated[
        tuple[Width, ...],
        Rule(
            "pressure rollers",
            "The widest roll that each type takes, such as 645; 1045.",
            of_set=_no_roller,
            loosest=_rollers_for_all,
            remedy="Add a pressure roller for {change}",
        ),
    ] = ()
    change_costs: ChangeCosts = ChangeCosts()
    speed: Annotated[Speed | None, Rule("speed", "With it, plans have times.")] = None
    minutes: Pauses = Pauses()
    second: Annotated[Second | None, Rule("second machine")] = None

    def as_one(self) -> "Machine":
        """One machine that can cut the finished rolls of any set of these two, and more."""
        if not (second := self.second):
            return self
        knives = self.max_rolls and second.max_rolls and self.max_rolls * second.max_rolls
        lifted = dict.fromkeys(("second", "narrow", "max_widths", "max_trim"))
        kerf = min(self.kerf, second.kerf)
        return self.with_(kerf=kerf, max_rolls=knives, min_roll_width=0, rollers=(), **lifted)


def narrowest_roll(slitter: Machine | Second) -> Exact:
    """By both rules that can forbid a narrow roll."""
    narrow = slitter.narrow
    return max(slitter.min_roll_width, narrow.below if narrow and not narrow.max else 0)


def intermediate_range(first: Machine, second: Second) -> tuple[Exact, Exact]:
    """The least and the most width that the first machine winds and the second takes."""
    widest = min(second.max_width, max(first.rollers, default=second.max_width))
    return max(second.min_width, narrowest_roll(first)), widest
