"""What a planner changes in a week: the place of a campaign, its machine, and its pin."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from planner.models import Machine, Order, Reel, Run, Site, User, Week
from planner.refusal import Refusal
from planner.solving.jobs import misfit
from planner.weeks import advancing, starting
from planner.weeks.checking import faults
from planner.weeks.figures import figures
from planner.weeks.layout import lay_out
from planner.weeks.news import released_runs
from planner.weeks.outlook import Outlook
from planner.weeks.schedule import Campaign, Schedule, Standing, Transfer, schedule_of


@transaction.atomic
def locked(pk: int, version: int | None) -> tuple[Week, Schedule]:
    """The caller is in a transaction. `version` is that of the week as it was shown."""
    Site.lock()
    week = Week.objects.get(pk=pk)
    if week.state != Week.State.DONE:
        raise Refusal(f"{week} has no schedule.")
    if version not in (None, week.version):
        raise Refusal(f"{week} was changed since you looked at it. Load its page again.")
    return week, schedule_of(week)


def _find(schedule: Schedule, key: str) -> tuple[list[Campaign], Campaign]:
    for queue in schedule.queues.values():
        for campaign in queue:
            if campaign.key == key:
                return queue, campaign
    raise Refusal("That campaign is not in the week. Load the page again.")


@contextmanager
def _changing(pk: int, version: int | None) -> Iterator[Schedule]:
    with transaction.atomic():
        week, schedule = locked(pk, version)
        yield schedule
        if found := faults(schedule, lay_out(schedule)):
            raise Refusal("The campaign cannot go there.", [str(found[0])])
        advancing.save(week, schedule, summary=figures(Outlook(schedule)).model_dump())


def move(pk: int, version: int | None, key: str, place: int) -> None:
    """To that place on its machine, from 1."""
    with _changing(pk, version) as schedule:
        queue, campaign = _find(schedule, key)
        if campaign.pinned:
            raise Refusal("This campaign is pinned. Unpin it first.")
        runs, first = released_runs(schedule), min(queue.index(campaign), max(0, place - 1))
        shifted = (runs.get(step.key) for each in queue[first:] for step in each.steps)
        if (
            any(run and run.state == Run.State.CUT for run in shifted)
            and not Site.current().confirm_on_release
        ):
            raise Refusal("Runs that are cut stay where they are. Plan the week again first.")
        queue.remove(campaign)
        queue.insert(max(0, place - 1), campaign)


def pin(pk: int, version: int | None, key: str, is_pinned: bool) -> None:
    """A pinned campaign keeps its start and its runs, in this week and in those that revise it."""
    with _changing(pk, version) as schedule:
        _, campaign = _find(schedule, key)
        campaign.pinned = lay_out(schedule)[campaign.steps[0].key].start if is_pinned else None


@transaction.atomic
def transfer(pk: int, version: int | None, key: str, machine: int, user: User) -> Week:
    """Another machine needs another plan. So this starts a week beside it, which keeps all else."""
    week, schedule = locked(pk, version)
    _, campaign = _find(schedule, key)
    head, keys = campaign.steps[0], [step.key for step in campaign.steps]
    if campaign.pinned or head.standing is Standing.RUNNING:
        raise Refusal(
            f"This campaign is {'pinned' if campaign.pinned else 'running'}, so it stays."
        )
    if head.after:
        raise Refusal("A second stage stays on the machine that follows its first.")
    outlook = Outlook(schedule)
    orders = outlook.orders_of(
        next(each for each in outlook.campaigns if each.campaign is campaign)
    )
    if not (target := Machine.objects.filter(pk=machine).first()) or machine == head.machine:
        raise Refusal("Choose another machine that is stored.")
    if all(misfit(target, order) for order in Order.objects.filter(pk__in=orders)):
        raise Refusal(f"{target} does not cut orders of this kind.")
    widths = Reel.objects.filter(grade=head.grade).exclude(count=0).values_list("width", flat=True)
    if not any(map(target.takes, widths.distinct())):
        raise Refusal(f"{target} takes no reel of {head.grade or 'this grade'}.")
    words = f"{head.grade or 'no grade'} on {target}"
    wish = Transfer(runs=keys, orders=orders, machine=machine, words=words).model_dump()
    same = {name: getattr(week, name) for name in ("batch", "until", "seconds")}
    # A week that is on the floor has moved on since it was planned.
    same["start"] = starting.usual_start(week) if week.released else week.start
    keep = Week.Keep.PLANNED
    return starting.create(user, [week.aim], earlier=week, keep=keep, transfer=wish, **same)[0]
