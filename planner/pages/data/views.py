from typing import Any

from django.contrib import messages
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from planner.books.editing import delete_rows, save_row
from planner.books.grades import spellings
from planner.lists.exports import workbook
from planner.lists.kinds import KINDS
from planner.models import Machine, Order, Site
from planner.pages.data.forms import RowForm
from planner.pages.data.lists import NO_GRADE, List
from planner.processes import ADAPTERS, RULE_COLUMNS
from planner.solving import example_plant, examples
from planner.values.showing import heading, shown_amount, shown_value
from planner.values.units import Units, site_units
from planner.web import asked, download, keys, next_or, page_of, user_of
from planner.weeks.starting import part_with_examples


def listing(request: HttpRequest, of: List) -> HttpResponse:
    # Sorting keys alone is much quicker than sorting whole rows.
    matching, units = of.rows(request).values_list("pk", flat=True), site_units()
    # A search reads the whole table, so it is done once, not once more for the count.
    page = page_of(request, list(matching) if asked(request, "q") else matching)
    found = of.model.objects.in_bulk(list(page))
    page.object_list = [found[pk] for pk in page if pk in found]
    fields = {name: of.model._meta.get_field(name) for name in of.names}
    names = [
        name
        for name, field in fields.items()
        if f"{name}?" not in of.columns.split()
        or any(getattr(row, name) != field.get_default() for row in page)
    ]
    numeric = [isinstance(fields[n], models.DecimalField | models.IntegerField) for n in names]
    sort = asked(request, "sort")
    context = {
        "list": of,
        "page": page,
        "headings": [
            (heading(of.model, name, units), right, f"-{name}" if sort == name else name)
            for name, right in zip(names, numeric, strict=True)
        ],
        "rows": [_row(row, names, numeric, units) for row in page],
        "grades": [*sorted(spellings().values()), NO_GRADE] if "grade" in names else [],
        "may_edit": user_of(request).role >= of.role,
        "imports": of.name in KINDS,
        "has_rows": bool(page) or of.model.objects.exists(),
    }
    return render(request, "data/list.html", context)


def _row(row: Any, names: list[str], numeric: list[bool], units: Units) -> tuple[Any, ...]:
    texts = {name: shown_value(type(row), name, getattr(row, name), units) for name in names}
    if isinstance(row, Order):
        shares = {"delivered", "planned", "reserved"} & texts.keys()
        texts |= {name: shown_amount(row, getattr(row, name), units) for name in shares}
        address = reverse("order-state", args=[row.pk])
        texts["status"] = format_html('<a href="{}">{}</a>', address, row.state)
    if isinstance(row, Machine):
        others = set(RULE_COLUMNS) - set(ADAPTERS[row.process].columns)
        texts |= dict.fromkeys(others & texts.keys(), "")
    first, *rest = zip(texts.values(), numeric, [""] * len(names), strict=True)
    return row, first[0], rest


def edit(request: HttpRequest, of: List, pk: int | None = None) -> HttpResponse:
    units, back = site_units(), next_or(request, reverse(of.name))
    if request.method != "POST":
        fresh = {"grade": asked(request, "grade")} if "grade" in of.names else {}
        row = get_object_or_404(of.model, pk=pk) if pk else of.model(**fresh)
        return _form_page(request, of, of.form(None, row, units), back)
    with transaction.atomic():
        Site.lock()
        row = get_object_or_404(of.model, pk=pk) if pk else of.model()
        form = of.form(request.POST.copy(), row, units)
        if form.is_valid() and pk and form.cleaned_data["seen"] != row.version:
            _point_out_conflict(form, of.model.objects.get(pk=pk), units)
        if form.errors:
            return _form_page(request, of, form, back)
        save_row(row, user_of(request))
    messages.success(request, f"The {of.noun} {row} is saved.")
    return redirect(request.get_full_path() if "another" in request.POST else back)


def _point_out_conflict(form: RowForm, stored: Any, units: Units) -> None:
    for name, typed in list(form.cleaned_data.items()):
        if name != "seen" and typed != getattr(stored, name):
            now = shown_value(type(stored), name, getattr(stored, name), units) or "empty"
            form.add_error(name, f"Stored now: {now}")
    form.add_error(
        None,
        "Someone else changed this while you were editing. Nothing is saved yet. "
        "Check the marked fields, then save again.",
    )
    form.data["seen"] = stored.version  # type: ignore[index]


def _form_page(request: HttpRequest, of: List, form: RowForm, back: str) -> HttpResponse:
    context = {"list": of, "form": form, "back": back, "grades": sorted(spellings().values())}
    return render(request, "data/edit.html", context)


@require_POST
def delete(request: HttpRequest, of: List) -> HttpResponse:
    if count := delete_rows(of.model, keys(request.POST.getlist("row")), user_of(request)):
        messages.success(request, f"Deleted {count:,} {of.noun}{'s' * (count > 1)}.")
    else:
        messages.info(request, "Tick the rows to delete first.")
    return redirect(next_or(request, reverse(of.name)))


def export(request: HttpRequest, of: List) -> HttpResponse:
    rows = of.rows(request).iterator()
    return download(workbook(KINDS[of.name], rows, site_units()), of.name, "xlsx")


@require_POST
def load_examples(request: HttpRequest) -> HttpResponse:
    examples.load(user_of(request))
    messages.success(request, "The examples are loaded. Press Solve beside one of them.")
    return redirect("home")


@require_POST
def load_plant(request: HttpRequest) -> HttpResponse:
    example_plant.load(user_of(request))
    messages.success(request, "The example plant is loaded. Press Plan the week.")
    return redirect("home")


@require_POST
@transaction.atomic
def remove_examples(request: HttpRequest) -> HttpResponse:
    part_with_examples()
    examples.remove()
    messages.success(request, "The examples and their plans are removed.")
    return redirect("home")
