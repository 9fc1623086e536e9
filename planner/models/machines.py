"""Machines. The solvers state their rules, and each rule has one column here."""

from decimal import Decimal
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from planner.models.fields import LENGTH, MARGIN, OPTIONAL, WIDTH, Row, amount, count
from planner.models.knives import validate_steps
from planner.models.rules import RULES, column_of
from planner.models.shifts import validate_shifts
from solvers.interface import Exact, Kind, Rule, machine_rules

_MINUTES = amount(10_000, zero=True)
_COLUMNS: dict[Kind | None, tuple[Any, dict[str, Any]]] = {
    Kind.WIDTH: (models.DecimalField, WIDTH),
    Kind.MARGIN: (models.DecimalField, MARGIN),
    # Decimal text, in millimetres.
    Kind.WIDTHS: (models.JSONField, {"default": list, "blank": True}),
    Kind.LENGTH: (models.DecimalField, LENGTH),
    Kind.LENGTH_OR_ZERO: (models.DecimalField, amount(100_000_000, "m", zero=True)),
    Kind.COUNT: (models.IntegerField, count()),
    Kind.COUNT_OR_ZERO: (models.IntegerField, count(0)),
    Kind.EFFORT: (models.DecimalField, amount(1_000_000, zero=True)),
    Kind.SPEED: (models.DecimalField, amount(100_000, "m/min")),
    Kind.MINUTES: (models.DecimalField, _MINUTES),
    Kind.SWITCH: (models.BooleanField, {}),
}
# For a field of orders, the column which says that a machine cannot mix its values in a set.
UNMIXED = {"core": "one_core", "winding": "one_winding"}


def rule_column(name: str, **otherwise: Any) -> Any:
    """The field for a rule. Even a required one may be empty, for machines of another process."""
    rule = RULES[name]
    field, of_kind = _COLUMNS[rule.kind]
    options = dict(OPTIONAL) if rule.default is None else {"default": rule.default}
    if rule.label != name.replace("_", " "):
        options["verbose_name"] = rule.label
    return field(**{"help_text": rule.hint} | options | of_kind | otherwise)


class Process(models.TextChoices):
    """The kinds of machine. Each has its adapter in `planner.processes`."""

    SLITTING = "slitting"
    SKIVING = "skiving"
    JOINING = "joining"
    SHEETING = "sheeting"
    COIL_SLITTING = "coil-slitting", "Coil slitting"


class Machine(Row):
    name = models.CharField(max_length=80)
    process = models.CharField(
        max_length=20, choices=Process, default=Process.SLITTING, help_text="What it does."
    )
    grade = models.CharField(
        "usual grade", max_length=80, blank=True, help_text="It is offered first for this grade."
    )
    second = models.ForeignKey(
        "self",
        models.SET_NULL,
        related_name="firsts",
        verbose_name="followed by",
        help_text="A slitter that cuts this one's intermediate rolls into narrow ones.",
        **OPTIONAL,
    )
    least_usable_width = models.DecimalField(
        help_text="Leftovers at least this wide go back to stock.", **WIDTH, **OPTIONAL
    )
    least_length = rule_column("least_length")
    min_reel_width = models.DecimalField("narrowest reel", **WIDTH, **OPTIONAL)
    max_reel_width = models.DecimalField("widest reel", **WIDTH, **OPTIONAL)
    one_core = models.BooleanField(
        "cannot mix cores", default=True, help_text="All rolls of a set have one core."
    )
    one_winding = models.BooleanField(
        "cannot mix windings", default=True, help_text="All rolls of a set are wound one way."
    )
    edge_trim = rule_column("edge_trim")
    kerf = rule_column("kerf")
    max_rolls = rule_column("max_rolls")
    max_widths = rule_column("max_widths")
    max_trim = rule_column("max_trim")
    max_orders = rule_column("max_orders")
    min_roll_width = rule_column("min_roll_width")
    narrow_below = rule_column("narrow_below")
    narrow_max = rule_column("narrow_max")
    splicing = rule_column("splicing", default=False)
    min_repeat = rule_column("min_repeat")
    max_open_stacks = rule_column("max_open_stacks")
    stack_size = rule_column("stack_size")
    rollers = rule_column("rollers")
    roller = rule_column("roller")
    add_knife = rule_column("add_knife")
    remove_knife = rule_column("remove_knife")
    divisible = rule_column("divisible")
    max_splices = rule_column("max_splices")
    max_group = rule_column("max_group")
    max_parts = rule_column("max_parts")
    strips_by_thickness = models.CharField(
        "most strips by thickness",
        max_length=400,
        blank=True,
        validators=[validate_steps],
        help_text="Up to each thickness, as in “1.5 mm: 20; 3 mm: 8”.",
    )
    min_length = rule_column("min_length")
    max_length = rule_column("max_length")
    one_width = rule_column("one_width")
    speed = rule_column("speed", help_text="Of the web. A week takes its times from it.")
    minutes_set = rule_column("minutes_set", blank=True)
    minutes_setting = rule_column("minutes_setting", blank=True)
    minutes_mounting = rule_column("minutes_mounting", blank=True)
    minutes_grade = models.DecimalField(
        "minutes for a change of grade",
        default=0,
        blank=True,
        help_text="On top of the setting and the mounting.",
        **_MINUTES,
    )
    shifts = models.CharField(
        max_length=400,
        blank=True,
        validators=[validate_shifts],
        help_text="As in “Mon-Fri 06:00-22:00; Sat 06:00-12:00”. Empty is around the clock.",
    )

    def __str__(self) -> str:
        return self.name

    @property
    def unmixed(self) -> list[str]:
        """The fields of orders in which the rolls of a set must agree."""
        return [field for field, column in UNMIXED.items() if getattr(self, column)]

    def takes(self, reel_width: Decimal | Exact) -> bool:
        return (self.min_reel_width or 0) <= reel_width <= (self.max_reel_width or reel_width)

    def _require_two_slitters(self) -> None:
        if self.process != Process.SLITTING:
            if self.second:
                words = f"It is followed by {self.second}, so it must be a slitter."
                raise ValidationError({"process": words})
            if self.pk and (first := self.firsts.first()):
                raise ValidationError({"process": f"It follows {first}, so it must be a slitter."})
        if self.second and self.second.process != Process.SLITTING:
            raise ValidationError({"second": f"{self.second} is no slitter."})
        chain, later = [self], self.second
        while later and later not in chain:
            chain.append(later)
            later = later.second
        if later:
            loop = " → ".join(map(str, [*chain, later]))
            raise ValidationError({"second": f"That would make a loop: {loop}."})

    def clean(self) -> None:
        self._require_two_slitters()
        if self.min_reel_width and not self.takes(self.min_reel_width):
            raise ValidationError({"min_reel_width": "Must not exceed the widest reel."})
        if (self.narrow_below is None) != (self.narrow_max is None):
            empty = "narrow_max" if self.narrow_below else "narrow_below"
            raise ValidationError({empty: "A limit on narrow rolls needs a width and a number."})
        if self.max_length and self.min_length > self.max_length:
            raise ValidationError({"min_length": "Must not exceed the longest sheet."})
        if self.max_trim is not None and self.max_trim < self.edge_trim:
            raise ValidationError(
                {"max_trim": "Must be at least the edge trim, which it includes."}
            )


@cache
def stored_rules(process: str) -> dict[str, Rule]:
    """The rules of one of the solvers' processes that have a column, by its name."""
    columns = {field.name for field in Machine._meta.fields}
    # A rule without a kind stands for a whole record, such as the second machine.
    rules = (rule for rule in machine_rules(process) if rule.kind)
    return {name: rule for rule in rules if (name := column_of(rule)) in columns}
