"""What the API takes and gives. Widths are in millimetres and lengths in metres."""

from datetime import date
from decimal import Decimal
from typing import Any, Literal

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field

from planner.api import outcomes
from planner.models import Machine, Solve
from planner.processes import ADAPTERS, COMMON_COLUMNS
from solvers.interface import DEFAULT_SECONDS


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _RowIn(Input):
    """A field that is left out keeps its stored value."""

    core: Decimal | None = Field(None, description="The core or inner diameter, in mm")
    winding: Literal["", "in", "out"] = ""
    grammage: Decimal | None = Field(None, description="In g/m²")
    thickness: Decimal | None = Field(None, description="In µm")
    density: Decimal | None = Field(None, description="In g/cm³")
    kept: dict[str, str] = Field({}, description="Texts for the sheet and labels, by heading")


class OrderIn(_RowIn):
    number: str
    line: str = ""
    customer: str = ""
    grade: str = ""
    width: Decimal
    length: Decimal | None = None
    quantity: int | None = None
    total_length: Decimal | None = None
    format_length: Decimal | None = None
    delivered: Decimal = Field(Decimal(0), description="So far, in the unit of the ordered amount")
    rotate: bool = False
    under: Decimal = Decimal(0)
    over: Decimal = Decimal(0)
    priority: int = 1
    due: date | None = None
    must_make: bool = True
    stack_size: int | None = None
    status: Literal["open", "held", "closed"] = "open"
    weight: Decimal | None = Field(None, description="In kg; may stand in place of a quantity")
    outer_diameter: Decimal | None = Field(
        None, description="The most, in mm; may stand in place of a length"
    )
    max_coil_weight: Decimal | None = Field(None, description="Of one finished coil, in kg")
    max_weight_per_width: Decimal | None = Field(None, description="Of a finished coil, in kg/mm")


class ReelIn(_RowIn):
    label: str
    grade: str = ""
    width: Decimal
    length: Decimal | None = None
    count: int | None = Field(1, description="null means unlimited")
    cost: Decimal | None = Field(None, description="For one metre")
    kind: Literal["parent", "leftover"] = "parent"
    weight: Decimal | None = Field(None, description="Of one reel, in kg")
    location: str = ""
    made: date | None = None
    heat: str = ""


class Saved(Schema):
    ids: list[int]
    new: int
    changed: int
    same: int
    gone: int | None = Field(None, description="Only for a complete list")


class MachineOut(Schema):
    id: int
    name: str
    process: str
    grade: str = Field(description="The one that it is offered first for")
    second: int | None = Field(validation_alias="second_id", description="The one that follows it")
    rules: dict[str, bool | int | float | str | list[float] | None] = Field(
        description="All that its kind of machine has, in mm and m; null is no limit"
    )

    @staticmethod
    def resolve_rules(machine: Machine) -> dict[str, Any]:
        columns = (*COMMON_COLUMNS, *ADAPTERS[machine.process].columns)
        return {
            column: _plain(getattr(machine, column)) for column in columns if column != "second"
        }


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [float(width) for width in value]
    return float(value) if isinstance(value, Decimal) else value


class SolveIn(Input):
    grade: str = ""
    machine: int | None = Field(None, description="Default: the grade's usual machine")
    orders: list[int] | None = Field(None, description="Default: the grade's open orders")
    reels: list[int] | None = Field(None, description="Default: the grade's usual reels")
    goal: Literal["waste", "knives", "balanced", "cost", "late"] = "waste"
    seconds: float = DEFAULT_SECONDS
    method: str = "auto"
    seed: int = Field(0, ge=0, lt=2**31)


class SolveOut(Schema):
    id: int
    name: str
    state: Literal["queued", "running", "done", "interrupted", "failed"]
    outcome: str = Field(description="The result's status, or empty while there is no result")
    process: str
    machine: int | None = Field(
        None, validation_alias="context.machine.pk", description="null if it is no stored one"
    )
    plans: list[int] = Field(description="Their ids, the best first, once it has ended")
    set_aside: list[outcomes.SetAside] = Field(description="Orders that are not in the job")
    short: list[outcomes.Short] = Field(description="Below their tolerance in the best plan")
    notes: list[str] = Field([], validation_alias="context.notes")

    resolve_set_aside = staticmethod(outcomes.set_aside)
    resolve_short = staticmethod(outcomes.short)

    @staticmethod
    def resolve_plans(solve: Solve) -> list[int]:
        return list(solve.plans.exclude(rank=None).order_by("rank").values_list("pk", flat=True))
