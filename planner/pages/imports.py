"""Upload, map, preview, commit."""

import re
from dataclasses import asdict, replace
from datetime import timedelta

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from planner.lists import exports, saving, undoing
from planner.lists.cells import clean_text
from planner.lists.choices import Choices
from planner.lists.faults import causes_of
from planner.lists.files import require_small
from planner.lists.kinds import GRADE_FIGURES, KINDS, Kind, unit_options
from planner.lists.plant import Plant
from planner.lists.reading import Reading, read_list
from planner.lists.terms import SCOPE, Terms, terms_of
from planner.models import Import, Site
from planner.pages.news import tally
from planner.pages.previews import preview_of
from planner.refusal import Refusal
from planner.values.units import site_units
from planner.web import download, go, keys, user_of


def upload(request: HttpRequest, kind: Kind) -> HttpResponse:
    refusal = None
    if request.method == "POST":
        try:
            return redirect("import-preview", _draft(request, kind).pk)
        except Refusal as error:
            refusal = error
    past = Import.objects.filter(kind=kind.name).exclude(state=Import.State.DRAFT)
    past = past.select_related("by").defer("content", "trail").order_by("-pk")[:20]
    return render(request, "lists/upload.html", {"kind": kind, "refusal": refusal, "past": past})


def _draft(request: HttpRequest, kind: Kind) -> Import:
    if file := request.FILES.get("file"):
        require_small(file.size or 0)
        name, content = (file.name or "")[:150], file.read()
    elif pasted := request.POST.get("pasted", "").strip("\r\n"):
        name, content = "pasted cells", pasted.encode()
    else:
        raise Refusal("Choose a file, or paste cells.")
    read_list(content, kind, Choices(), Plant.stored())
    Import.objects.filter(state=Import.State.DRAFT, at__lt=timezone.now() - timedelta(7)).delete()
    return Import.objects.create(kind=kind.name, name=name, content=content, by=user_of(request))


def _read(record: Import, choices: Choices) -> Reading:
    return read_list(bytes(record.content), KINDS[record.kind], choices, Plant.stored())


def _terms(record: Import, reading: Reading) -> Terms:
    """While rows have faults, nothing can be told from their absence."""
    is_complete = (
        bool(reading.table.kind.current) and reading.choices.answers.get(SCOPE) == "complete"
    )
    return terms_of(reading, bytes(record.content), is_complete and reading.is_right, record.pk)


def preview(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Import, pk=pk)
    if record.state != Import.State.DRAFT:
        return go(request, reverse(record.kind))
    choices = Choices(**record.choices)
    if request.method != "POST":
        reading = _read(record, choices)
        context = {"record": record} | preview_of(reading, _terms(record, reading))
        return render(request, "lists/preview.html", context)
    if "forget" in request.POST:
        saving.forget_layout(_read(record, choices))
        Import.objects.filter(pk=pk, state=Import.State.DRAFT).update(choices={})
        return redirect(request.path)
    try:
        choices = _mended(record, _chosen(choices, request.POST), request.POST)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return go(request, request.path)
    # Choices that make the file unreadable are refused here, before they are stored.
    reading = _read(record, choices)
    with transaction.atomic():
        Site.lock()
        draft = Import.objects.filter(pk=pk, state=Import.State.DRAFT)
        if draft.update(choices=asdict(choices)) and "import" in request.POST and reading.is_right:
            matches = saving.save_lines(record, reading.lines, _terms(record, reading))
            saving.remember_layout(reading)
            messages.success(request, f"Imported {record.name}: {tally(matches)}.", record.kind)
    return redirect(request.path)


def _group(data: QueryDict, prefix: str, pattern: str) -> dict[str, str]:
    found = ((re.fullmatch(f"{prefix}-({pattern})", name), str(data[name])) for name in data)
    # The choices are stored as JSON, where PostgreSQL takes no NUL.
    return {name[1]: value.replace("\0", "") for name, value in found if name}


def _chosen(old: Choices, data: QueryDict) -> Choices:
    grade = clean_text(data.get("grade", ""))[:80]
    answers = old.answers | _group(data, "answer", r"\w+")
    sheet, header = data.get("sheet") or None, next(iter(keys(data.getlist("header_row"))), None)
    if sheet != (data.get("shown_sheet") or None):
        return Choices(sheet, grade=grade)
    if answers.get("encoding") != old.answers.get("encoding"):
        return Choices(sheet, answers=answers, grade=grade)
    if str(header) != data.get("shown_header_row"):
        return Choices(sheet, header, answers=answers, grade=grade)
    columns = {k: name for k, name in _group(data, "column", r"\d{1,3}").items() if name}
    columns |= {str(place): "kept" for place in keys(data.get("keep", "").split())}
    columns.pop(data.get("ignore", ""), None)
    units = _group(data, "unit", r"\d{1,3}").items()
    mends = _group(data, "mend", r"[A-Z]{1,2}\d{1,7}").items()
    dropped = {*old.dropped, *keys(data.getlist("drop"))} - set(keys(data.getlist("restore")))
    ticked = [name for name in GRADE_FIGURES if name in data.getlist("figure")]
    is_reticked = ticked != data.get("shown_figures", "").split()
    return replace(
        old,
        sheet=sheet,
        header_row=header,
        columns=columns,
        units={k: unit for k, unit in units if unit in unit_options(columns.get(k, ""))},
        answers=answers,
        mends=old.mends | {cell: text for cell, text in mends if text != data.get(f"was-{cell}")},
        dropped=sorted(dropped),
        skip_hidden="skip_hidden" in data,
        grade=grade,
        as_new="as_new" in data,
        spared=keys(data.getlist("spare")),
        figures=ticked if is_reticked else old.figures,
    )


def _mended(record: Import, choices: Choices, data: QueryDict) -> Choices:
    """Applies the answers that are for all faults of one cause."""
    answers = {key: clean_text(text) for key, text in _group(data, "cause", r"\w+").items()}
    dropped = data.get("drop_cause")
    if not (dropped or any(answers.values())):
        return choices
    for cause in causes_of(_read(record, choices).faults):
        if cause.key == dropped:
            choices = cause.dropped(choices)
        elif answers.get(cause.key):
            choices = cause.mended(choices, answers[cause.key])
    return choices


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    record = undoing.undo_import(
        get_object_or_404(Import.objects.only("pk"), pk=pk).pk, user_of(request)
    )
    messages.success(request, f"The import of {record.name} is undone.")
    return redirect(record.kind)


def template(request: HttpRequest, kind: Kind) -> HttpResponse:
    return download(exports.workbook(kind, [], site_units()), f"{kind.name}-template", "xlsx")
