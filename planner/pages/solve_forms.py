"""The choices of a new solve and of a what-if."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django import forms

from planner.models import Machine, Solve
from planner.models.fields import in_range
from planner.models.machines import UNMIXED
from planner.processes import AnyAdapter, adapter_for
from planner.processes.draft import Draft
from planner.processes.limits import from_column, nested, to_column
from planner.refusal import Refusal
from planner.solving import goals
from planner.solving.changes import tolerances
from planner.solving.figure_names import FIGURES
from planner.solving.second_stage import followed_by, followers, second_rules
from planner.solving.stored import job_of
from planner.values.fields import NumberField, form_field
from planner.values.numbers import to_decimal
from planner.values.units import Units
from solvers import Job
from solvers.interface import CLOCK_FIGURES, DEFAULT_SECONDS, MOST_SECONDS, PROCESSES

_RANKS = [(rank, str(rank)) for rank in range(1, 7)]
_SCENARIO_ROWS = 4
_SECOND_FIGURES = ("second_patterns", "second_sets")


def _number(label: str, least: Decimal | int, most: int, **options: Any) -> NumberField:
    options.setdefault("required", False)
    return NumberField(label=label, validators=in_range(least, most), **options)


class SearchForm(forms.Form):
    """Goal, time limit and method."""

    def __init__(self, data: Any, adapter: AnyAdapter, names: tuple[str, ...]) -> None:
        super().__init__(data)
        self.adapter, known = adapter, PROCESSES[adapter.process]
        self.figures = [name for name in names if name != "yield"]
        presets = goals.presets(adapter).items()
        self.fields["goal"] = forms.ChoiceField(
            choices=[*presets, ("own", "Own weights")], initial="waste", widget=forms.RadioSelect
        )
        self.fields["seconds"] = _number(
            "Time limit (s)", Decimal("0.1"), MOST_SECONDS, required=True, initial=DEFAULT_SECONDS
        )
        self.fields["method"] = forms.ChoiceField(
            choices=[(name, f"{name}: {each.summary}") for name, each in known.methods.items()]
        )
        for name in self.figures:
            self.fields[f"weight_{name}"] = _number(FIGURES[name], 0, 10**6)
            self.fields[f"rank_{name}"] = forms.TypedChoiceField(
                choices=_RANKS, coerce=int, required=False
            )
            self.fields[f"rank_{name}"].widget.attrs["aria-label"] = f"Rank of {FIGURES[name]}"

    def weights(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"weight_{name}"], self[f"rank_{name}"]) for name in self.figures]

    def clean(self) -> None:
        given = (self.cleaned_data.get(f"weight_{name}") for name in self.figures)
        if self.cleaned_data.get("goal") == "own" and not any(given):
            self.add_error("goal", "Give at least one figure a weight above 0.")

    def goal_for(self, job: Job, units: Units) -> goals.Goal:
        data = self.cleaned_data
        if data["goal"] != "own":
            return goals.preset(data["goal"], job)
        weights = {
            name: (data[f"rank_{name}"] or 1, data[f"weight_{name}"]) for name in self.figures
        }
        if "expected_sets" in job.figure_names and "expected_sets" not in self.figures:
            weights |= {f"expected_{name}": weights.pop(name) for name in ("sets", "material")}
        return goals.from_weights({k: v for k, v in weights.items() if v[1]}, job, units)

    @property
    def limit(self) -> float:
        return float(self.cleaned_data["seconds"])


class SolveForm(SearchForm):
    def __init__(self, data: Any, adapter: AnyAdapter) -> None:
        names = adapter.figures or PROCESSES[adapter.process].job_type.FIGURES
        two_stages = adapter.takes_second and Machine.objects.exclude(second=None).exists()
        timed = adapter.has_clock and Machine.objects.exclude(speed=None).exists()
        super().__init__(
            data, adapter, names + _SECOND_FIGURES * two_stages + CLOCK_FIGURES * timed
        )
        self.rows = range(1, _SCENARIO_ROWS + 1) if adapter.takes_scenarios else range(0)
        for row in self.rows:
            self.fields[f"chance_{row}"] = _number(f"Scenario {row}: chance (%)", 0, 100)
            self.fields[f"demand_{row}"] = forms.CharField(label="Further rolls", required=False)

    def scenario_fields(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"chance_{row}"], self[f"demand_{row}"]) for row in self.rows]

    def has_scenarios(self) -> bool:
        return any(field.value() for pair in self.scenario_fields() for field in pair)

    def scenarios(self, orders: list[dict[str, Any]]) -> list[dict[str, Any]]:
        found = []
        for row in self.rows:
            chance, demand = self.cleaned_data[f"chance_{row}"], self.cleaned_data[f"demand_{row}"]
            if bool(chance) != bool(demand):
                raise Refusal(f"Scenario {row} needs both a chance and its further rolls.")
            if chance:
                name = f"Scenario {row}"
                rolls = _demand(name, demand, orders)
                found.append({"id": name, "probability": chance / 100, "demand": rolls})
        if sum(scenario["probability"] for scenario in found) > 1:
            raise Refusal("The scenarios' chances add up to more than 100 %.")
        return found


def _demand(scenario: str, typed: str, orders: list[dict[str, Any]]) -> dict[str, int]:
    demand: dict[str, int] = {}
    known = {order["id"] for order in orders}
    for part in filter(None, map(str.strip, typed.split(";"))):
        if share := re.fullmatch(r"\+?([0-9]{1,4}) ?%", part):
            demand |= {o["id"]: round(Fraction(o["quantity"] * int(share[1]), 100)) for o in orders}
        elif (one := re.fullmatch(r"(.+?) ?[:=] ?([0-9]{1,7})", part)) and one[1] in known:
            demand[one[1]] = int(one[2])
        else:
            raise Refusal(f"{scenario}: “{part}” is neither a share nor a chosen order and rolls.")
    return demand


class WhatIfForm(SearchForm):
    def __init__(self, data: Any, solve: Solve, units: Units) -> None:
        self.solve, self.job = solve, job_of(solve)
        adapter = adapter_for(self.job)
        weighed = (name for level in self.job.levels for name in level)
        names = dict.fromkeys([*(adapter.figures or self.job.figure_names), *weighed])
        super().__init__(data, adapter, tuple(names))
        goal: Any = self.fields["goal"]
        goal.choices, goal.initial = [("same", "As it was"), *goal.choices], "same"
        self.fields["seconds"].initial = Decimal(str(solve.seconds))
        self.fields["method"].initial = solve.method
        for name, (rank, weight) in goals.to_weights(self.job, units).items():
            self.fields[f"rank_{name}"].initial = rank
            self.fields[f"weight_{name}"].initial = to_decimal(weight)
        for column, rule in self.adapter.rules.items():
            value = to_column(rule, rule.value(self.job.machine))
            self.fields[column] = form_field(Machine, column, units, value)
            self.fields[column].required |= rule.required
        for name, column in UNMIXED.items() if "unmixed" in solve.context else ():
            self.fields[column] = form_field(
                Machine, column, units, name in solve.context["unmixed"]
            )
        self.second_rules = second_rules(self.job.process)
        if self.adapter.takes_second:
            self._add_second_stage(units)
        if self.adapter.takes_tolerances:
            hint = "For all orders. Leave empty to keep each order's own."
            self.fields["under"] = _number("Under tolerance (%)", 0, 100, help_text=hint)
            self.fields["over"] = _number("Over tolerance (%)", 0, 1000, help_text=hint)

    def _add_second_stage(self, units: Units) -> None:
        context, has_one = self.solve.context, bool(getattr(self.job.machine, "second", None))
        now = context.get("second", {})
        stored = followers(context["machine"]["pk"]) if "machine" in context else ()
        self.followers = {str(each.pk): each for each in stored}
        choices = [("", "No other machine")]
        if has_one:
            name = now.get("name") or "The second machine"
            choices = [("", f"{name}, with the limits below"), ("none", "No other machine")]
        choices += [(key, f"{each}, as stored") for key, each in self.followers.items()]
        if len(choices) > 1:
            self.fields["second"] = forms.ChoiceField(
                label="Followed by", choices=choices, required=False
            )
        for column, rule in self.second_rules.items() if has_one else ():
            value = to_column(rule, rule.value(self.job.machine))
            value = (value or None) if column == "min_reel_width" else value
            field = self.fields[rule.name] = form_field(Machine, column, units, value)
            field.required |= column == "max_reel_width"

    def second_limits(self) -> list[forms.BoundField]:
        return [self[r.name] for r in self.second_rules.values() if r.name in self.fields]

    def _second_changes(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not (key := data.get("second")):
            rules = [rule for rule in self.second_rules.values() if rule.name in data]
            return {"machine": nested({r.name: from_column(r, data[r.name]) for r in rules})}
        if key == "none":
            return {"machine": {}, "second": None}
        return followed_by(self.followers[key], Draft(self.job.to_dict()))

    def limits(self) -> list[forms.BoundField]:
        names = (*self.adapter.columns, "under", "over")
        return [self[name] for name in names if name in self.fields]

    def changes(self) -> dict[str, Any]:
        data, rules = self.cleaned_data, self.adapter.rules.items()
        machine = nested({rule.name: from_column(rule, data[column]) for column, rule in rules})
        limits = tolerances(self.job, self.solve.context, data.get("under"), data.get("over"))
        changes = self._second_changes()
        changes |= {"machine": machine | changes["machine"], "orders": limits}
        if "unmixed" in self.solve.context:
            changes["unmixed"] = [name for name, column in UNMIXED.items() if data[column]]
        return changes
