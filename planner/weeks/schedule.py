"""What a week stores. It has all that its times follow from, so no plan is opened to show them.

Machines, plans, orders and reels go by their keys. Instants and durations are in seconds.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from planner.models import Week
from planner.models.shifts import read_shifts
from planner.values.calendar import Calendar, Span, end_of

# A plan, and the number of one of its runs.
RunKey = tuple[int, int]


class Standing(StrEnum):
    """What a run was when the week was planned."""

    NEW = auto()
    KEPT = auto()
    RELEASED = auto()
    RUNNING = auto()


class Step(BaseModel):
    """One run."""

    plan: int
    number: int
    machine: int
    grade: str
    sets: int = 1
    # Without the changes before it. It is a guess where the speed or the length is unknown.
    seconds: int
    is_guessed: bool = False
    # Equal for the runs of a plan that have one knife setting.
    setting: int = 0
    # If no reel is on the machine. A reel that can stay on it has a name here.
    mountings: int = 0
    first_reel: str = ""
    last_reel: str = ""
    # The run that makes its intermediate rolls.
    after: int | None = None
    # It carries on the web of the run before, so nothing comes between them.
    is_joined: bool = False
    # Those whose rolls it finishes.
    orders: list[int] = []
    # What it takes of the schedule's free stock.
    reels: dict[int, int] = {}
    # What it uses up, and the share of that which counts against the yield.
    kilograms: float | None = None
    square_metres: float | None = None
    lost: float = 0
    standing: Standing = Standing.NEW
    # When it was to start before this week was planned.
    was: int | None = None

    @property
    def key(self) -> RunKey:
        return self.plan, self.number

    @property
    def maker(self) -> RunKey | None:
        return (self.plan, self.after) if self.after else None


class Timing(BaseModel):
    """A machine's times, as they were when the week was planned."""

    name: str
    # In metres a minute.
    speed: float | None = None
    for_set: float = 0
    for_setting: int = 0
    for_mounting: int = 0
    for_grade: int = 0
    shifts: str = ""
    stops: list[Span] = []
    # A checksum of all that its plans depend on.
    limits: int = 0

    def change(self, before: Step | None, step: Step) -> int:
        """The time between two runs."""
        if step.standing is Standing.RUNNING:
            return 0
        is_same_plan = before is not None and before.plan == step.plan
        stays = bool(before and is_same_plan and step.first_reel == before.last_reel != "")
        return (
            self.for_grade * changes_grade(before, step)
            + self.for_setting * changes_setting(before, step)
            + self.for_mounting * (step.mountings - stays)
        )


def changes_grade(before: Step | None, step: Step) -> bool:
    return before is not None and before.grade != step.grade


def changes_setting(before: Step | None, step: Step) -> bool:
    return before is None or (before.plan, before.setting) != (step.plan, step.setting)


class Campaign(BaseModel):
    """Runs of one plan that follow each other on one machine."""

    steps: list[Step]
    # The start that it keeps.
    pinned: int | None = None

    @property
    def key(self) -> str:
        return "{}-{}".format(*self.steps[0].key)


class Gap(BaseModel):
    """Why a line is not made, or not in full."""

    cause: str
    remedy: str
    # With its unit.
    lacks: str = ""
    solve: int | None = None


class Line(BaseModel):
    name: str
    customer: str = ""
    grade: str = ""
    due: date | None = None
    priority: int = 1
    # As the order has them once the kept runs are released and the dropped ones taken back.
    planned: Decimal = Decimal(0)
    elsewhere: Decimal = Decimal(0)
    # As `news.asked` sums it up.
    asked: int = 0
    # Those that could make it.
    machines: list[int] = []
    # When it was to be finished before this week was planned.
    was: int | None = None
    gap: Gap | None = None


class Task(BaseModel):
    """A grade, or a part of one, for one machine: one job."""

    machine: int
    grade: str
    # For each, how many minutes the job has on the machine by the order's due day.
    orders: dict[int, int | None]
    reels: list[int]
    # Those of its orders for which it gets a second stage.
    narrow: list[int] = []
    # The places of the tasks that choose from the same reels before it.
    after: list[int] = []
    # The minutes of the job that are to be done by each of these instants.
    campaigns: dict[int, int] = {}
    solve: int | None = None
    trouble: Gap | None = None


class Dropped(BaseModel):
    """A run that was planned before, and is not to be cut."""

    plan: int
    number: int
    grade: str
    machine: int | None
    machine_name: str
    why: str
    is_released: bool

    @property
    def key(self) -> RunKey:
        return self.plan, self.number


class Transfer(BaseModel):
    """The wish to have the rolls of some runs made on another machine."""

    runs: list[RunKey]
    orders: list[int]
    machine: int
    # Such as "PET 12 on P2".
    words: str


class Schedule(BaseModel):
    start: int
    time_zone: str
    machines: dict[int, Timing]
    # Each machine's campaigns, in order.
    queues: dict[int, list[Campaign]] = {}
    lines: dict[int, Line] = {}
    # How many of each stock line the kept runs leave. None is unlimited.
    free: dict[int, int | None] = {}
    tasks: list[Task] = []
    # The jobs that were not chosen. They get the lines that the others leave short.
    reserves: list[Task] = []
    dropped: list[Dropped] = []
    # Released runs of plans that name no stored machine.
    untimed: list[RunKey] = []
    # By plan, the flags of its release that the week has seen, and those that it is kept despite.
    flags: dict[int, list[str]] = {}
    despite: dict[int, list[str]] = {}

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def text(self) -> str:
        return self.model_dump_json(exclude_defaults=True)

    def calendars(self) -> dict[int, Calendar]:
        return {
            key: Calendar(read_shifts(each.shifts), each.stops, self.zone, self.start)
            for key, each in self.machines.items()
        }

    def campaigns(self) -> Iterator[Campaign]:
        return (campaign for queue in self.queues.values() for campaign in queue)

    def steps(self) -> Iterator[Step]:
        return (step for campaign in self.campaigns() for step in campaign.steps)

    def deadline(self, order: int) -> int | None:
        line = self.lines.get(order)
        return end_of(line.due, self.zone) if line and line.due else None


def schedule_of(week: Week) -> Schedule:
    return Schedule.model_validate_json(week.schedule)
