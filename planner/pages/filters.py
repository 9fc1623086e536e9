"""Template filters, available in every template."""

from django import template

from planner.values import units as formats
from planner.values.colours import order_colour
from planner.values.units import Number, Units
from planner.weeks.outlook import Outlook, hours
from solvers.interface import name_some

register = template.Library()


@register.filter
def figure(value: Number | None, places: int = 3) -> str:
    return "" if value is None or isinstance(value, str) else formats.figure(value, places)


@register.filter
def width(value: Number | None, units: Units) -> str:
    return "" if value is None else units.width(value)


@register.filter
def along(value: Number | None, units: Units) -> str:
    return "" if value is None else units.length(value)


@register.filter
def area(value: Number, units: Units) -> str:
    return formats.rounded(units.area(value))


@register.filter
def weight(kilograms: Number | None, units: Units) -> str:
    if kilograms is None:
        return ""
    return f"{formats.rounded(float(kilograms) / units.per_weight)} {units.weight_unit}"


@register.filter
def titled(name: str, unit: str) -> str:
    return formats.titled(name, unit)


@register.filter
def colour(key: int) -> str:
    return order_colour(key)


@register.filter
def moment(instant: int, outlook: Outlook) -> str:
    return outlook.in_words(instant)


register.filter(hours)
register.filter("some", name_some)
