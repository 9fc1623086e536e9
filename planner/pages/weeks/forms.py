"""The choices of a new week."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from planner.models import Run, Week
from planner.models.fields import in_range
from planner.values.fields import NumberField
from planner.weeks import starting
from planner.weeks.tasks import USUAL_LINES


class WeekForm(forms.Form):
    start = forms.DateTimeField(
        label="Starts", widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    )
    until = forms.DateField(
        label="Orders due by",
        help_text="Orders without a due date are always taken.",
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )
    keep = forms.TypedChoiceField(
        label="Keep",
        choices=Week.Keep.choices,
        coerce=Week.Keep,
        required=False,
        help_text="Pinned campaigns stay too. Runs that can no longer be cut never do.",
    )
    seconds = NumberField(
        label="Search time (s)",
        required=False,
        validators=in_range(Decimal("0.1"), starting.MOST_SECONDS),
        initial=starting.USUAL_SECONDS,
        help_text=f"For each {USUAL_LINES} lines of each week. Empty is {starting.USUAL_SECONDS}.",
    )

    def __init__(self, data: Any, earlier: Week | None) -> None:
        start = starting.usual_start(earlier)
        usual = {
            "until": starting.usual_until(start, earlier),
            "keep": starting.usual_keep(earlier),
        }
        super().__init__(data, initial=usual | {"start": start})
        self.earlier = earlier
        self.fields["start"].help_text = f"Time zone: {timezone.get_current_timezone_name()}."
        if not (earlier or Run.objects.filter(state=Run.State.WAITING).exists()):
            del self.fields["keep"]

    def clean(self) -> None:
        start, until = self.cleaned_data.get("start"), self.cleaned_data.get("until")
        if start and until and until < start.date():
            self.add_error("until", "Must not be before the week starts.")
