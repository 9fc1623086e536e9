"""Released plans: their runs, what goes in and comes out, and what they hold of orders and stock.

Runs and lots are the record. Claims and allocations are what `books.settling` has booked for it.
"""

import zlib
from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse

from planner.models.accounts import User
from planner.models.fields import LENGTH, OPTIONAL, WIDTH, amount
from planner.models.orders import Order
from planner.models.solves import Plan
from planner.models.stock import Reel

_AMOUNT = amount(100_000_000, zero=True)


class Release(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="releases")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(User, models.PROTECT, related_name="+", **OPTIONAL)
    undone_at = models.DateTimeField(**OPTIONAL)
    # Booked before runs were confirmed one by one. It can only be undone as a whole.
    in_one_step = models.BooleanField(default=False)
    # What has changed under it, a sentence on each line.
    flags = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["plan"], condition=models.Q(undone_at=None), name="released_once"
            )
        ]

    def __str__(self) -> str:
        return f"Release {self.pk}"

    @property
    def flag_lines(self) -> list[str]:
        return self.flags.splitlines()

    @property
    def flags_mark(self) -> str:
        """Tells whether the flags are still those that a page showed."""
        return str(zlib.crc32(self.flags.encode()))

    @cached_property
    def numbers(self) -> dict[str, list[int]]:
        """Of its runs, under `waiting`, `cut` and `taken_back`."""
        found: dict[str, list[int]] = {state.name.lower(): [] for state in Run.State}
        for number, state in self.runs.values_list("number", "state"):
            found[Run.State(state).name.lower()].append(number)
        return found

    def lacks(self, runs: int) -> list[int]:
        """Of its plan's runs, those that are not released. A week releases them day by day."""
        known = {number for own in self.numbers.values() for number in own}
        return [number for number in range(1, runs + 1) if known and number not in known]

    @property
    def progress(self) -> str:
        waiting, cut, taken_back = map(len, self.numbers.values())
        if not (waiting or taken_back):
            return "All cut"
        back = f", {taken_back:,} taken back" if taken_back else ""
        return f"{cut:,} of {waiting + cut + taken_back:,} runs cut{back}"


class Run(models.Model):
    """An operation of a released plan."""

    class State(models.TextChoices):
        WAITING = "waiting", "To cut"
        CUT = "cut", "Cut"
        TAKEN_BACK = "taken back", "Taken back"

    release = models.ForeignKey(Release, models.CASCADE, related_name="runs")
    number = models.PositiveIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    machine = models.CharField(max_length=200, blank=True)
    grade = models.CharField(max_length=80, blank=True)
    sets = models.BigIntegerField()
    sets_cut = models.BigIntegerField(**OPTIONAL)
    as_planned = models.BooleanField(default=True)
    # What the operator entered, as `plans.feedback.Report` keeps it.
    report = models.JSONField(default=dict)
    # Who last changed its state, and when. A correction keeps the time of the cut.
    by = models.ForeignKey(User, models.PROTECT, related_name="+", **OPTIONAL)
    at = models.DateTimeField(db_index=True, **OPTIONAL)
    # When it is to be cut, if it was released as part of a week.
    starts = models.DateTimeField(**OPTIONAL)
    ends = models.DateTimeField(**OPTIONAL)
    # Counts the changes, so that a tap on a stale page is noticed.
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["release_id", "number"]
        constraints = [models.UniqueConstraint(fields=["release", "number"], name="one_run")]

    def __str__(self) -> str:
        return f"Run {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])


class Claim(models.Model):
    """A release's part in one stock line: one that it draws on, or one that it makes."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="claims")
    key = models.CharField(max_length=200)
    reel = models.ForeignKey(Reel, models.SET_NULL, related_name="claims", **OPTIONAL)
    made = models.BooleanField(default=False)
    # The reel's fields as text. They show what has changed since, and outlast the row.
    seen = models.JSONField()
    # The field in which its lots say how much is unwound. Without one they count whole reels.
    measure = models.CharField(max_length=10, blank=True)
    # Its parts of the reel's `count`, `reserved` and `expected`. A draw is below 0.
    booked = models.BigIntegerField(default=0)
    reserved = models.BigIntegerField(default=0)
    expected = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["release", "key"], name="one_claim")]

    def __str__(self) -> str:
        return str(self.seen.get("label") or f"#{self.reel_id or ''}")

    def as_seen(self) -> Reel:
        """Unsaved, and without a count."""
        return Reel(
            **{name: getattr(Reel, name).field.to_python(v) for name, v in self.seen.items()}
        )

    @property
    def whole(self) -> Decimal:
        """How much one reel holds, in its measure."""
        return Decimal(self.seen[self.measure] if self.measure else 1)


class LotQuerySet(models.QuerySet["Lot"]):
    def in_force(self) -> "LotQuerySet":
        """The confirmed lots of runs that are cut, and the planned lots of those that wait."""
        waiting = models.Q(confirmed=False, run__state=Run.State.WAITING)
        return self.filter(models.Q(confirmed=True) | waiting)


class Lot(models.Model):
    """Equal things that go into a run or come out of it. Its reels weigh what the others do."""

    class Purpose(models.TextChoices):
        REEL = "reel", "Drawn from stock"
        ORDER = "order", "For the order"
        # Beyond the ordered amount: the first goes with the order, the second to stock.
        OVERRUN = "overrun"
        SURPLUS = "surplus"
        FILLER = "filler"
        INTERMEDIATE = "intermediate"
        OFFCUT = "offcut"
        TRIM = "trim"
        REEL_END = "reel end", "Reel end"
        SPOILED = "spoiled"

    FOR_ORDERS = (Purpose.ORDER, Purpose.OVERRUN)
    STOCKED = (Purpose.FILLER, Purpose.SURPLUS, Purpose.INTERMEDIATE, Purpose.OFFCUT)

    run = models.ForeignKey(Run, models.CASCADE, related_name="lots")
    # Every run has its planned lots. While it is cut, it has confirmed ones too.
    confirmed = models.BooleanField(default=False)
    purpose = models.CharField(max_length=12, choices=Purpose)
    # Of its order or reel.
    name = models.CharField(max_length=200, blank=True)
    order = models.ForeignKey(Order, models.SET_NULL, related_name="lots", **OPTIONAL)
    claim = models.ForeignKey(Claim, models.CASCADE, related_name="lots", **OPTIONAL)
    # Lots with one claim and copy are unwound end to end, from as few reels as they need.
    copy = models.CharField(max_length=40, blank=True)
    width = models.DecimalField(**WIDTH)
    # Of one. Formats too are in metres.
    length = models.DecimalField(**LENGTH, **OPTIONAL)
    number = models.BigIntegerField(default=1)
    # For an order, in the unit of `Order.ordered`; of a reel, in its claim's measure.
    amount = models.DecimalField(default=0, **_AMOUNT)
    # Of the whole lot, where known. `size` is always there, but compares only within a plan.
    size = models.FloatField()
    square_metres = models.FloatField(**OPTIONAL)
    kilograms = models.FloatField(**OPTIONAL)
    money = models.FloatField(**OPTIONAL)

    objects = LotQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.number} × {self.name or self.purpose}"


class Allocation(models.Model):
    """A release's part of an order's `planned` and `reserved`."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="allocations")
    order = models.ForeignKey(Order, models.CASCADE, related_name="allocations")
    amount = models.DecimalField(**LENGTH)
    reserved = models.DecimalField(default=0, **_AMOUNT)
    # The order's fields as text, which show what has changed since.
    seen = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.amount} for {self.order}"


class Allotment(models.Model):
    """Finished rolls that were taken from stock for an order."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="allotments")
    reel = models.ForeignKey(Reel, models.SET_NULL, related_name="allotments", **OPTIONAL)
    seen = models.JSONField()
    number = models.BigIntegerField()
    # In the unit of `Order.ordered`.
    amount = models.DecimalField(**LENGTH)
    by = models.ForeignKey(User, models.PROTECT, related_name="+", **OPTIONAL)
    at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.number} for {self.order}"
