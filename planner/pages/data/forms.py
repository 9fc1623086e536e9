"""The forms that add and edit rows."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from planner.books.grades import as_spelt
from planner.lists.deriving import Unworkable, grades_by_name, work_out
from planner.models import Filler, Grade, Machine, Order, Process, Reel, Stop
from planner.models.material import DENSITIES
from planner.processes import ADAPTERS, MINUTES_COLUMNS, RULE_COLUMNS, STOCK_COLUMNS, TIME_COLUMNS
from planner.solving.second_stage import followers
from planner.values.fields import form_field
from planner.values.showing import label, unit_of
from planner.values.units import Units, titled

Groups = Mapping[str, tuple[str, ...]]

_MATERIAL = ("grammage", "thickness", "density")


class _DensityInput(forms.TextInput):
    def render(self, *arguments: Any, **options: Any) -> SafeString:
        offers = format_html_join("", '<option value="{1}">{0}</option>', DENSITIES.items())
        box = super().render(*arguments, **options)
        return format_html('{}<datalist id="densities">{}</datalist>', box, offers)


class RowForm(forms.ModelForm):  # type: ignore[type-arg]
    # Each group: its title, and its fields.
    GROUPS: Groups
    # For a group's title, the values of the field `process` with which it is shown.
    ONLY_FOR: Mapping[str, str] = {}

    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, instance: Any, units: Units) -> None:
        super().__init__(data, instance=instance, initial={"seen": instance.version})
        for name in self._meta.fields or ():
            self.fields[name] = form_field(type(instance), name, units, getattr(instance, name))
        if "grade" in self.fields:
            self.fields["grade"].widget.attrs["list"] = "grades"
        if density := self.fields.get("density"):
            density.widget = _DensityInput(density.widget.attrs | {"list": "densities"})
            density.help_text = "The box offers those of common metals and films."

    def groups(self) -> list[tuple[str, str, list[forms.BoundField]]]:
        return [
            (title, self.ONLY_FOR.get(title, ""), [self[name] for name in names])
            for title, names in self.GROUPS.items()
        ]

    def clean_grade(self) -> str:
        return as_spelt(self.cleaned_data["grade"])

    def _post_clean(self) -> None:
        # The model's rules across fields make sense only once each field is right.
        if not self.errors:
            super()._post_clean()  # type: ignore[misc]


class _SizedForm(RowForm):
    """Works out a length or a number of rolls that is left empty."""

    def __init__(self, data: Any, instance: Any, units: Units) -> None:
        super().__init__(data, instance, units)
        self.units = units

    def clean(self) -> dict[str, Any]:
        values, model = self.cleaned_data, type(self.instance)
        # The model has its own words for an order with no amount.
        amounts = [values.get(name) for name in ("quantity", "total_length", "weight")]
        if self.errors or (model is Order and not any(amounts)):
            return values
        grade = grades_by_name().get(values["grade"].casefold())
        try:
            if self._length_was_worked_out():
                values["length"] = None
            work_out(model, values, grade, self.units)
        except Unworkable as error:
            name = error.fields[0]
            self.add_error(name, f"{label(model, name)} {error}.")
        return values

    def _length_was_worked_out(self) -> bool:
        """Then it follows a change of what it came from, unless it is changed itself."""
        stored, grades = self.instance, grades_by_name()
        if not stored.length or stored.length != self.cleaned_data["length"]:
            return False
        before, after = ({**values, "length": None} for values in (vars(stored), self.cleaned_data))
        for values in (before, after):
            with suppress(Unworkable):
                work_out(type(stored), values, grades.get(values["grade"].casefold()), self.units)
        return before["length"] == stored.length and after["length"] is not None


def _all(groups: Groups) -> list[str]:
    return [name for names in groups.values() for name in names]


_ORDER = {
    "Order": ("number", "line", "customer", "grade", "due", "status", "delivered"),
    "Rolls": ("width", "length", "quantity", "under", "over"),
    "Core and winding": ("core", "winding", "outer_diameter"),
    "By weight": ("weight", "by_weight", "max_coil_weight", "max_weight_per_width"),
    "Planning": ("priority", "stack_size", "must_make"),
    "Formats and strips": ("format_length", "rotate", "total_length"),
    "Material, if the grade does not give it": _MATERIAL,
    "": ("kept",),
}
_REEL = {
    "Reel": ("label", "grade", "kind", "count", "location", "made", "heat"),
    "Size": ("width", "length", "weight", "core", "winding", "cost"),
    "Material, if the grade does not give it": _MATERIAL,
    "": ("kept",),
}
_FILLER = {"": ("grade", "width", "length", "most", "max_weight", "priority")}
_STOP = {"": ("reason", "machine", "first", "start", "last", "end")}
_GRADE = {"": ("name", *_MATERIAL, "price")}


def _machine_groups() -> tuple[Groups, dict[str, str]]:
    """Rules stand under the kinds of machine that have them. For each such title, those kinds."""
    groups = {"Machine": ("name", "process", "grade"), "Reels and leftovers": STOCK_COLUMNS}
    only_for = {}
    for column in RULE_COLUMNS:
        kinds = [kind for kind, adapter in ADAPTERS.items() if column in adapter.columns]
        title = _ACROSS
        if len(kinds) < len(ADAPTERS):
            title = ", ".join(Process(kind).label for kind in kinds)
            only_for[title] = " ".join(kinds)
        groups[title] = (*groups.get(title, ()), column)
    return groups | {"Time": TIME_COLUMNS}, only_for


_ACROSS = "Across the web"
_MACHINE, _ONLY_FOR = _machine_groups()


class OrderForm(_SizedForm):
    GROUPS = _ORDER

    class Meta:
        model = Order
        fields = _all(_ORDER)

    def __init__(self, data: Any, instance: Any, units: Units) -> None:
        super().__init__(data, instance, units)
        # Releases decide between open, part planned and planned.
        by_hand = [Order.Status.HELD, Order.Status.CLOSED]
        usual = Order.Status.OPEN if instance.status in by_hand else Order.Status(instance.status)
        choices = [(status.value, status.label) for status in (usual, *by_hand)]
        self.fields["status"] = forms.ChoiceField(choices=choices)
        if instance.pk and not instance.quantity:
            name = "total_length" if instance.total_length else "weight"
            self.fields["delivered"] = field = form_field(Order, name, units, instance.delivered)
            field.label = titled("Delivered", unit_of(name, units))
            field.help_text, field.validators = "As the ERP says.", []

    def clean_delivered(self) -> Any:
        if "delivered" not in self.data:
            return self.instance.delivered
        return self.cleaned_data["delivered"] or 0


class ReelForm(_SizedForm):
    GROUPS = _REEL

    class Meta:
        model = Reel
        fields = _all(_REEL)


class FillerForm(RowForm):
    GROUPS = _FILLER

    class Meta:
        model = Filler
        fields = _all(_FILLER)


class MachineForm(RowForm):
    GROUPS, ONLY_FOR = _MACHINE, _ONLY_FOR

    class Meta:
        model = Machine
        fields = _all(_MACHINE)

    def __init__(self, data: Any, instance: Any, units: Units) -> None:
        super().__init__(data, instance, units)
        second: Any = self.fields["second"]
        second.queryset, second.empty_label = followers(instance.pk), "No other machine"

    def clean(self) -> None:
        for column in MINUTES_COLUMNS:
            if column in self.cleaned_data:
                self.cleaned_data[column] = self.cleaned_data[column] or 0
        adapter = ADAPTERS.get(self.cleaned_data.get("process", ""))
        for column, rule in adapter.rules.items() if adapter else ():
            if rule.required and column not in self.errors and self.cleaned_data[column] is None:
                self.add_error(column, f"This kind of machine needs its {rule.label}.")


class StopForm(RowForm):
    GROUPS = _STOP

    class Meta:
        model = Stop
        fields = _all(_STOP)

    def __init__(self, data: Any, instance: Any, units: Units) -> None:
        super().__init__(data, instance, units)
        machine: Any = self.fields["machine"]
        machine.queryset, machine.empty_label = Machine.objects.order_by("name"), "All machines"


class GradeForm(RowForm):
    GROUPS = _GRADE

    class Meta:
        model = Grade
        fields = _all(_GRADE)

    def clean_name(self) -> str:
        return as_spelt(self.cleaned_data["name"])
