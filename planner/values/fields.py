"""Form fields that read numbers as planners type them, in the units that the page shows."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django import forms
from django.db import models

from planner.models.fields import LENGTHS, WIDTH_LISTS, WIDTHS, validate_kept
from planner.values.numbers import convert, parse_number, to_decimal
from planner.values.showing import MEASURED, heading, in_site_unit, unit_of
from planner.values.units import METRIC, MILLIMETRES, Units, figure


class NumberField(forms.Field):
    """`measure` is "width", "length", "whole" or "plain". As on the pages, 1,085 is 1085."""

    def __init__(self, measure: str = "plain", units: Units = METRIC, **options: Any) -> None:
        super().__init__(**options)
        self.measure, self.units = measure, units
        self.widget.attrs |= {"class": "number", "autocomplete": "off"}

    def prepare_value(self, value: Any) -> Any:
        if value is None or isinstance(value, str):
            return value
        shown = {"width": self.units.width, "length": self.units.length}
        return shown.get(self.measure, figure)(value)

    def to_python(self, value: Any) -> Any:
        text = (value or "").strip()
        # What is shown may be rounded, so an untouched field keeps its exact value.
        if self.initial is not None and text == self.prepare_value(self.initial):
            return self.initial
        return self.read(text) if text else None

    def read(self, text: str) -> Decimal | int:
        try:
            written = parse_number(text)
        except ValueError as error:
            raise forms.ValidationError(f"“{text[:40]}” {error}.") from None
        value, units = written.value(), self.units
        per, size = Fraction(1), None
        if self.measure == "width":
            per, size = units.per_width, units.millimetres
        elif self.measure == "length":
            per, size = units.per_length, units.metres and 1000 * units.metres
        if size and written.unit in MILLIMETRES:
            return to_decimal(value * MILLIMETRES[written.unit] / size)
        if written.unit and (size or written.unit not in ("%", "rolls", "pieces", "sheets")):
            raise forms.ValidationError(f"Cannot be given in {written.unit}.")
        if self.measure != "whole":
            return to_decimal(value * per)
        if value.denominator > 1:
            raise forms.ValidationError("Must be a whole number.")
        return int(value)


class WidthsField(NumberField):
    """Several widths, as decimal text."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return "; ".join(self.units.width(Decimal(width)) for width in value)
        return value

    def to_python(self, value: Any) -> Any:
        return super().to_python(value) or []

    def read(self, text: str) -> Any:
        parts = filter(None, map(str.strip, re.split(r";|,\s", text)))
        widths = sorted({NumberField.read(self, part) for part in parts})
        if not all(0 < width <= 100_000 for width in widths):
            raise forms.ValidationError("Each must be above 0 and at most 100,000 mm.")
        return [f"{width:f}" for width in widths]


class MeasuredField(NumberField):
    """`measure` is the name of a field in `MEASURED`."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal | int) and unit_of(self.measure, self.units):
            return figure(in_site_unit(self.measure, Decimal(value), self.units), 3)
        return super().prepare_value(value)

    def read(self, text: str) -> Decimal:
        kind, stored = MEASURED[self.measure]
        try:
            written = parse_number(text)
            unit = written.unit or unit_of(self.measure, self.units) or stored
            return to_decimal(convert(written.value(), unit, kind, stored))
        except ValueError as error:
            raise forms.ValidationError(f"“{text[:40]}” {error}.") from None


class KeptField(forms.Field):
    """Texts under their headings, one on each line."""

    widget = forms.Textarea({"rows": 2})
    default_validators = [validate_kept]

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return "\n".join(f"{words}: {text}" for words, text in value.items())
        return value

    def to_python(self, value: Any) -> dict[str, str]:
        lines = (value or "").replace("\0", "").strip().splitlines()
        if lines == self.prepare_value(self.initial or {}).splitlines():
            return dict(self.initial or {})
        kept: dict[str, str] = {}
        for line in filter(str.strip, lines):
            words, colon, text = (part.strip() for part in line.partition(":"))
            words, text = (words, text) if colon else ("Note", words)
            kept[words] = f"{kept[words]}; {text}" if words in kept else text
        return kept


def form_field(model: Any, name: str, units: Units, initial: Any) -> forms.Field:
    """The field for one of a model's fields, with that field's limits and help."""
    field = model._meta.get_field(name)
    options = {"label": heading(model, name, units), "initial": initial}
    if name in WIDTH_LISTS:
        return WidthsField("width", units, required=False, help_text=field.help_text, **options)
    if name == "kept":
        return KeptField(required=False, help_text=field.help_text, **options)
    if not isinstance(field, models.DecimalField | models.IntegerField):
        if isinstance(field, models.DateField):
            options["widget"] = forms.DateInput({"type": "date"}, "%Y-%m-%d")
        if isinstance(field, models.TimeField):
            options["widget"] = forms.TimeInput({"type": "time"}, "%H:%M")
        made: forms.Field = field.formfield(**options)
        return made
    measure = "whole" if isinstance(field, models.IntegerField) else "plain"
    measure = "width" if name in WIDTHS else "length" if name in LENGTHS else measure
    # The first two are the field's own range; the others would repeat it in a database's words.
    limits = field.validators[:2]
    options |= {"required": not field.blank, "help_text": field.help_text, "validators": limits}
    if name in MEASURED:
        return MeasuredField(name, units, **options)
    return NumberField(measure, units, **options)
