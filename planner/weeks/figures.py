"""The figures by which weeks are compared."""

from collections.abc import Sequence
from typing import NamedTuple

from pydantic import BaseModel, Field

from planner.values.units import Units, rounded
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import Step, changes_grade


class Figures(BaseModel):
    """Of all runs in the week, the kept ones too."""

    yield_percent: float | None = Field(description="null without runs")
    waste: float | None = Field(description="In kg; null unless every grade's weight is known")
    settings: int
    campaigns: int
    grade_changes: int
    runs: int
    hours: float = Field(description="Of all machines")
    lines: int
    late_lines: int
    days_late: int = Field(description="Of all late lines")
    short_lines: int = Field(description="Not made, or below their tolerance")


def figures(outlook: Outlook) -> Figures:
    slots = outlook.slots.values()
    steps = [slot.step for slot in slots]
    weights, is_weighed = sizes(steps), all(step.kilograms is not None for step in steps)
    lost = sum(size * step.lost for size, step in zip(weights, steps, strict=True))
    return Figures(
        yield_percent=100 - 100 * lost / sum(weights) if sum(weights) else None,
        waste=lost if is_weighed and steps else None,
        settings=sum(placed.settings for placed in outlook.campaigns),
        campaigns=sum(not slot.before or slot.before.plan != slot.step.plan for slot in slots),
        grade_changes=sum(changes_grade(slot.before, slot.step) for slot in slots),
        runs=len(steps),
        hours=sum(slot.seconds for slot in slots) / 3600,
        lines=len(outlook.lines),
        late_lines=len(outlook.late),
        days_late=sum(each.days_late for each in outlook.late.values()),
        short_lines=sum(bool(each.line.gap) for each in outlook.lines),
    )


def sizes(steps: Sequence[Step]) -> list[float]:
    """Grades are added up by weight, else by area, else by their time on the machines."""
    for known in ([s.kilograms for s in steps], [s.square_metres for s in steps]):
        if None not in known:
            return [size or 0 for size in known]
    return [step.seconds for step in steps]


class Row(NamedTuple):
    label: str
    value: float | None
    unit: str = ""
    # 1 if more is better, -1 if less is.
    better: int = -1

    @property
    def text(self) -> str:
        if self.value is None:
            return "–"
        return f"{self.value:.2f}" if self.unit == "%" else rounded(self.value)


def figure_rows(of: Figures, units: Units) -> list[Row]:
    waste = of.waste and round(of.waste / units.per_weight, 1)
    return [
        Row("Yield", of.yield_percent and round(of.yield_percent, 2), "%", 1),
        Row("Waste", waste, units.weight_unit),
        Row("Late lines", of.late_lines),
        Row("Days late", of.days_late),
        Row("Lacking lines", of.short_lines),
        Row("Knife settings", of.settings),
        Row("Campaigns", of.campaigns),
        Row("Machine time", round(of.hours, 1), "h"),
    ]
