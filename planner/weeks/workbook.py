"""A week as an Excel file."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from planner.models import Week
from planner.values.units import Units, titled
from planner.values.workbook import Book
from planner.weeks.causes import problems
from planner.weeks.figures import figure_rows, figures
from planner.weeks.layout import Slot
from planner.weeks.moved import moves
from planner.weeks.news import released_runs
from planner.weeks.outlook import Outlook, Placed
from planner.weeks.schedule import Step

Rows = Iterator[list[Any]]


def workbook(week: Week, outlook: Outlook, others: Mapping[str, Outlook], units: Units) -> bytes:
    book, schedule = Book(), outlook.schedule
    rows: list[list[Any]] = [[str(week), week.title], ["Starts", _local(outlook, schedule.start)]]
    rows += [["Time zone", schedule.time_zone], ["Orders due by", week.until]]
    rows += [[row.label, row.value, row.unit] for row in figure_rows(figures(outlook), units)]
    book.add("Summary", ["Item", "Value", "Unit"], rows)
    when = ["Machine", "Starts", "Ends", "Minutes", "Grade", "Plan"]
    book.add("Campaigns", [*when, "Runs", "Settings", "Pinned"], _campaigns(outlook))
    own = ["Run", "Sets", "Orders", titled("Used up", units.weight_unit), "State"]
    book.add("Runs", [*when, *own], _runs(outlook, units))
    own = ["Promised", "Planned", "Days late", "Machine", "Complete"]
    book.add("Orders", ["Order", "Customer", "Grade", *own], _lines(outlook))
    book.add("Load", ["Day", "Machine", "Hours open", "Hours of work", "Load (%)"], _load(outlook))
    if found := list(problems(outlook, others)):
        rows = [[p.dated.line.name, p.dated.line.due, p.what, p.cause, p.remedy] for p in found]
        book.add("Late or lacking", ["Order", "Promised", "What", "Cause", "Remedy"], rows)
    if moved := moves(outlook):
        book.add("What moved", ["Change", "What", "Machine", "How", "Plan"], moved)
    return book.content()


def _local(outlook: Outlook, instant: int) -> datetime:
    return outlook.moment(instant).replace(tzinfo=None)


def _when(outlook: Outlook, work: Placed | Slot, step: Step) -> list[Any]:
    times = [_local(outlook, work.start), _local(outlook, work.end), round(work.seconds / 60, 1)]
    return [outlook.name(step.machine), *times, step.grade, step.plan]


def _campaigns(outlook: Outlook) -> Rows:
    for each in outlook.campaigns:
        own = [each.runs, each.settings, bool(each.campaign.pinned)]
        yield [*_when(outlook, each, each.slots[0].step), *own]


def _runs(outlook: Outlook, units: Units) -> Rows:
    runs = released_runs(outlook.schedule)
    for slot in (slot for each in outlook.campaigns for slot in each.slots):
        step = slot.step
        orders = ", ".join(outlook.schedule.lines[order].name for order in step.orders)
        weight = step.kilograms and round(step.kilograms / units.per_weight, 1)
        state = runs[step.key].get_state_display() if step.key in runs else "Not released"
        yield [*_when(outlook, slot, step), step.number, step.sets, orders, weight, state]


def _lines(outlook: Outlook) -> Rows:
    for each in outlook.lines:
        line, slot = each.line, each.slot
        dates = [line.due, slot and _local(outlook, slot.end), each.days_late]
        made = [slot and outlook.name(slot.step.machine), bool(slot) and not line.gap]
        yield [line.name, line.customer, line.grade, *dates, *made]


def _load(outlook: Outlook) -> Rows:
    for day, loads in outlook.load.items():
        for machine, load in loads.items():
            hours = (round(seconds / 3600, 2) for seconds in (load.open, load.busy))
            yield [day, outlook.name(machine), *hours, load.percent]
