"""Stored values as text in the site's units."""

from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from typing import Any

from planner.models import Order
from planner.models.fields import LENGTHS, WEIGHTS, WIDTH_LISTS, WIDTHS
from planner.models.rules import ACROSS, ALONG, column_of, label_of
from planner.values.numbers import SIZES
from planner.values.units import Units, figure, titled
from solvers.interface import Kind, Rule

# Fields other than widths and lengths that may be typed with a unit: its kind, and the stored one.
MEASURED = dict.fromkeys(WEIGHTS, ("weight", "kg")) | {
    "max_weight_per_width": ("weight per width", "kg/mm"),
    "thickness": ("distance", "µm"),
    "grammage": ("grammage", "g/m²"),
    "density": ("density", "g/cm³"),
}
_EMPTY = {"count": "unlimited", "most": "unlimited", "machine": "All"}


def label(model: Any, name: str) -> str:
    words = str(model._meta.get_field(name).verbose_name)
    return words[0].upper() + words[1:]


def unit_of(name: str, units: Units) -> str:
    if name in WIDTHS or name in WIDTH_LISTS:
        return units.width_unit
    if name in WEIGHTS:
        return units.weight_unit
    if name == "max_weight_per_width":
        return "PIW" if units.inches else "kg/mm"
    if name == "speed":
        return f"{units.length_unit}/min"
    return units.length_unit if name in LENGTHS else ""


def in_site_unit(name: str, value: Decimal, units: Units) -> float:
    """For a field that has a `unit_of`."""
    if name in WIDTHS:
        return units.across(value)
    if name in LENGTHS:
        return units.along(value)
    return float(Fraction(value) / SIZES[MEASURED[name][0]][unit_of(name, units)])


def heading(model: Any, name: str, units: Units) -> str:
    return titled(label(model, name), unit_of(name, units))


def shown_value(model: Any, name: str, value: Any, units: Units) -> str:
    if value is None:
        return _EMPTY.get(name, "")
    if name in WIDTHS:
        return units.width(value)
    if name in LENGTHS:
        return units.length(value)
    if name in WIDTH_LISTS:
        return "; ".join(units.width(Decimal(width)) for width in value)
    if unit_of(name, units):
        return figure(in_site_unit(name, value, units), 3)
    if name == "kept":
        return "; ".join(f"{words}: {text}" for words, text in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | Decimal):
        return figure(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time):
        return f"{value:%H:%M}"
    return str(dict(model._meta.get_field(name).choices or ()).get(value, value))


def shown_amount(order: Order, amount: Decimal | int, units: Units) -> str:
    """A part of what is ordered, with its unit unless that is rolls or pieces."""
    if order.in_kilograms:
        return f"{shown_value(Order, 'weight', amount, units)} {units.weight_unit}"
    return units.with_length_unit(amount) if order.total_length else figure(amount)


def change_text(model: Any, name: str, old: Any, new: Any, units: Units) -> str:
    before, after = (shown_value(model, name, value, units) or "empty" for value in (old, new))
    words = heading(model, name, units)
    return f"{words[0].lower()}{words[1:]} was {before}, is {after}"


def rule_heading(rule: Rule, units: Units) -> str:
    words = label_of(rule)
    return titled(words[0].upper() + words[1:], unit_of(column_of(rule), units))


def shown_rule(rule: Rule, value: Any, units: Units) -> str:
    """A rule's value in a job, without its unit."""
    if value is None:
        return ""
    if rule.kind is Kind.WIDTHS:
        return "; ".join(map(units.width, value))
    if rule.kind is Kind.SWITCH:
        return "yes" if value else "no"
    if rule.kind in ACROSS:
        return units.width(value)
    return units.length(value) if rule.kind in ALONG else figure(value)
