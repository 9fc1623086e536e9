"""Why a line is late, and what would help most."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from planner.weeks.layout import maker_of
from planner.weeks.outlook import Dated, Outlook, day_in_words, hours


class Problem(NamedTuple):
    dated: Dated
    # Such as "2 days late" or "Lacks 4 rolls".
    what: str
    cause: str
    remedy: str
    solve: int | None = None


def problems(outlook: Outlook, others: Mapping[str, Outlook]) -> Iterator[Problem]:
    """The lines that lack something, then the late ones. `others` are the weeks beside it."""
    on_time = {
        name: {e.order for e in other.lines if e.slot and not (e.days_late or e.line.gap)}
        for name, other in others.items()
    }

    def elsewhere(dated: Dated) -> str:
        better = next((name for name in others if dated.order in on_time[name]), None)
        return f"It is on time in the week “{better}”. " if better else ""

    for each in outlook.lines:
        if gap := each.line.gap:
            what = f"Lacks {gap.lacks}" if gap.lacks else "Not made"
            yield Problem(each, what, gap.cause, elsewhere(each) + gap.remedy, gap.solve)
    for each in outlook.late.values():
        cause, remedy = _of_lateness(outlook, each)
        what = f"{each.days_late} day{'s' * (each.days_late > 1)} late"
        yield Problem(each, what, cause, elsewhere(each) + remedy)


def _of_lateness(outlook: Outlook, dated: Dated) -> tuple[str, str]:
    slot, due = dated.slot, outlook.schedule.deadline(dated.order) or 0
    assert slot
    planned, by = (day_in_words(outlook.day(end)) for end in (slot.end, due))
    promise = f"promise it for {planned}"
    if due <= outlook.schedule.start:
        return "It was due before the week starts.", f"Promise it for {planned}."
    # Where the intermediate rolls are late themselves, the first machine is the cause.
    if (maker := maker_of(slot.step, outlook.slots)) and maker.end > due:
        slot = maker
    machine, name = slot.step.machine, outlook.name(slot.step.machine)
    calendar = outlook.calendars[machine]
    has, lacking = calendar.worked(due), calendar.worked(slot.end) - calendar.worked(due)
    if not has:
        cause = f"{name} does not work by the end of {by}."
    elif slot.step.after and _spare(outlook, machine, due):
        cause = f"{name} has time by {by}, but its intermediate rolls come too late."
        return cause, f"Move the campaign that makes them up, or {promise}."
    else:
        cause = f"{name} lacks {hours(lacking)} by {by} to get to this line's last roll."
    for other in dated.line.machines:
        if other != machine and (spare := _spare(outlook, other, due)) >= lacking + slot.seconds:
            return (
                cause,
                f"Move a campaign to {outlook.name(other)}, which has {hours(spare)} free by then.",
            )
    if lacking <= due - outlook.schedule.start - has:
        return cause, f"Work {hours(lacking)} more on {name} by then, or {promise}."
    return cause, f"Raise its priority and plan again at the cost of other lines, or {promise}."


def _spare(outlook: Outlook, machine: int, until: int) -> int:
    own = (slot for slot in outlook.slots.values() if slot.step.machine == machine)
    busy = sum(
        min(end, until) - start for slot in own for start, end in slot.spans if start < until
    )
    return outlook.calendars[machine].worked(until) - busy
