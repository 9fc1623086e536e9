"""A week keeps its schedule as one document, so that it opens whatever happens to the orders."""

from django.db import models
from django.urls import reverse

from planner.models.accounts import User
from planner.models.fields import OPTIONAL
from planner.models.solves import Solve


class Week(models.Model):
    class Aim(models.TextChoices):
        LATE = "late", "Least late"
        WASTE = "waste", "Least waste"
        CHANGES = "changes", "Fewest changes"

    class Keep(models.TextChoices):
        """What is pinned, cut or running is always kept."""

        PLANNED = "planned", "All that is planned"
        RELEASED = "released", "What is released"
        RUNNING = "running", "Only what is cut or running"

    class State(models.TextChoices):
        QUEUED = "queued", "Choosing machines"
        SOLVING = "solving"
        DONE = "done"
        FAILED = "failed"

    ACTIVE = (State.QUEUED, State.SOLVING)

    # Weeks that were started together share a batch, and are shown side by side.
    batch = models.UUIDField(db_index=True)
    aim = models.CharField(max_length=10, choices=Aim)
    start = models.DateTimeField()
    # It takes the open orders that are due by this day, and those without a due date.
    until = models.DateField()
    # The search time for a job of usual size.
    seconds = models.FloatField()
    # The week that it revises.
    earlier = models.ForeignKey("self", models.SET_NULL, related_name="+", **OPTIONAL)
    keep = models.CharField(max_length=10, choices=Keep, default=Keep.RELEASED)
    # If it moves a campaign of the earlier week to another machine, as `weeks.schedule.Transfer`.
    transfer = models.JSONField(**OPTIONAL)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    stop_asked = models.BooleanField(default=False)
    # Why it failed.
    trouble = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created = models.DateTimeField(auto_now_add=True)
    # When some of it was last released. The week that was released last is in force.
    released = models.DateTimeField(**OPTIONAL)
    # Counts the changes of its schedule.
    version = models.PositiveIntegerField(default=1)
    # Those that it has started, and those whose plans it has kept.
    solves = models.ManyToManyField(Solve, related_name="weeks")
    # For lists, as `weeks.figures.Figures`.
    summary = models.JSONField(default=dict)
    schedule = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Week #{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("week", args=[self.pk])

    @property
    def active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def title(self) -> str:
        return f"With {self.transfer['words']}" if self.transfer else self.get_aim_display()

    @classmethod
    def in_force(cls) -> "Week | None":
        return cls.objects.exclude(released=None).order_by("-released").first()
