"""The week as a Gantt chart, with a row for each machine."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from django.urls import reverse

from planner.charts.canvas import INK, Chart, axis, chart, plain
from planner.values.calendar import Span, day_of, end_of, wall
from planner.values.colours import order_colour
from planner.weeks.outlook import Outlook, Placed, hours
from solvers.interface import name_some

_ROW_PIXELS, _FRAME_PIXELS = 52, 70
_LATE, _CLOSED = "#a32b1e", "#eceff2"
# Days that are seen at first. The rest is reached by panning.
_DAYS_SHOWN = 15
# Closed times are drawn for so many days at most.
_MOST_DAYS = 120


def grade_colours(outlook: Outlook) -> dict[str, str]:
    grades = sorted({line.grade or "No grade" for line in outlook.schedule.lines.values()})
    grades += sorted({placed.grade for placed in outlook.campaigns}.difference(grades))
    return {grade: order_colour(place) for place, grade in enumerate(grades)}


def gantt(outlook: Outlook, states: Mapping[str, str]) -> Chart | None:
    """`states` has a word for each campaign, by its key."""
    if not outlook.campaigns:
        return None
    rows, zone = {key: row for row, key in enumerate(outlook.schedule.queues)}, outlook.zone
    first = wall(day_of(outlook.schedule.start, zone), 0, zone)
    last = min(end_of(outlook.day(outlook.end), zone), first + _MOST_DAYS * 86_400)
    closed = [(rows[key], span) for key in rows for span in _closed(outlook, key, (first, last))]
    data = [
        _bars(outlook, closed, name="Closed", width=1, marker={"color": _CLOSED}, hoverinfo="skip")
    ]
    for grade, colour in grade_colours(outlook).items():
        own = [
            (each, span) for each in outlook.campaigns if each.grade == grade for span in each.spans
        ]
        if own:
            widths = [2.5 if each.campaign.pinned else 0.7 for each, _ in own]
            bars = _bars(outlook, [(rows[each.machine], span) for each, span in own], width=0.62)
            bars["marker"] = {"color": colour, "line": {"color": INK, "width": widths}}
            bars["hovertext"] = [
                _hover(outlook, each, states[each.campaign.key]) for each, _ in own
            ]
            bars["customdata"] = [reverse("plan", args=[each.plan]) for each, _ in own]
            bars["text"] = [str(each.place) for each, _ in own]
            bars |= {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
            data.append(
                bars | {"name": plain(grade), "hoverinfo": "text", "textfont": {"color": INK}}
            )
    data += _late_marks(outlook, rows)
    shown = [_clock(outlook, first), _clock(outlook, min(last, first + _DAYS_SHOWN * 86_400))]
    days: Chart = {"dtick": 86_400_000, "ticklabelmode": "period", "tickformat": "%a %-d %b"}
    names: Chart = {
        "tickvals": list(rows.values()),
        "ticktext": [plain(outlook.name(key)) for key in rows],
    }
    return chart(
        data,
        _FRAME_PIXELS + _ROW_PIXELS * len(rows),
        xaxis=axis(type="date", range=shown, side="top", gridcolor="#aab6c1", **days),
        yaxis=axis(range=[len(rows) - 0.5, -0.5], showgrid=False, fixedrange=True, **names),
        showlegend=len(data) <= 16,
        legend={"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemclick": False},
    )


def _clock(outlook: Outlook, instant: int) -> str:
    """Plotly knows no time zones, so the axis is the wall clock."""
    return f"{outlook.moment(instant):%Y-%m-%d %H:%M:%S}"


def _bars(outlook: Outlook, bars: Collection[tuple[int, Span]], **options: Any) -> Chart:
    # Two moments of one zone differ by their wall clocks.
    lengths = (outlook.moment(end) - outlook.moment(start) for _, (start, end) in bars)
    return {
        "type": "bar",
        "orientation": "h",
        "y": [row for row, _ in bars],
        "base": [_clock(outlook, start) for _, (start, _) in bars],
        "x": [1000 * max(1, length.total_seconds()) for length in lengths],
    } | options


def _closed(outlook: Outlook, machine: int, within: Span) -> Iterator[Span]:
    calendar, (start, last) = outlook.calendars[machine], within
    worked = calendar.worked(last)
    for begins, ends in [*(calendar.spans(0, worked) if worked else ()), (last, last)]:
        if start < begins:
            yield start, begins
        start = ends


def _hover(outlook: Outlook, placed: Placed, state: str) -> str:
    late = [each.line.name for each in outlook.late_in(placed)]
    return plain(
        f"{placed.place}. {placed.grade} on {outlook.name(placed.machine)}",
        f"Plan {placed.plan}, run {placed.runs}",
        f"{outlook.in_words(placed.start)} to {outlook.in_words(placed.end)}",
        f"{hours(placed.seconds)}, {placed.settings} setting{'s' * (placed.settings != 1)}",
        state + ", pinned" * bool(placed.campaign.pinned),
        late and f"Late: {name_some(late)}",
    )


def _late_marks(outlook: Outlook, rows: Mapping[int, int]) -> Iterator[Chart]:
    late = [(each, each.slot) for each in outlook.late.values() if each.slot]
    if late:
        yield {
            "type": "scatter",
            "mode": "markers",
            "name": "Late line",
            "x": [_clock(outlook, slot.end) for _, slot in late],
            "y": [rows[slot.step.machine] - 0.36 for _, slot in late],
            "marker": {"symbol": "triangle-down", "size": 10, "color": _LATE},
            "hovertext": [
                plain(f"Order {each.line.name}", f"Promised for {each.line.due}")
                for each, _ in late
            ],
            "hoverinfo": "text",
        }
