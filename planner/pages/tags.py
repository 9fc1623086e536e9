"""Template tags, available in every template. Those for cells and chips keep large plans quick."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.safestring import SafeString, mark_safe

from planner.books.flags import cut_otherwise
from planner.charts.patterns import inside, roll_name, trim_of
from planner.models import Plan
from planner.operations.parts import Operation
from planner.pages.service import plotly_version
from planner.plans.figures import loss
from planner.plans.opening import PlanView

register = template.Library()

_MENU = {
    "weeks": "Weeks",
    "orders": "Orders",
    "reels": "Stock",
    "shelf": "Shelf",
    "fillers": "Fillers",
    "machines": "Machines",
    "stops": "Stops",
    "grades": "Grades",
    "solves": "Solves",
    "floor": "To cut",
    "ledger": "Ledger",
}


@register.simple_tag(takes_context=True)
def menu(context: Any) -> list[tuple[str, str, bool]]:
    path = context["request"].path
    here = "/solves" if path.startswith(("/plans", "/compare")) else path
    here = "/floor" if path.startswith(("/releases", "/runs")) else here
    names = _MENU if context["user"].views else ["floor"]
    return [(reverse(name), _MENU[name], here.startswith(reverse(name))) for name in names]


@register.simple_tag(takes_context=True)
def came_from(context: Any) -> str:
    request = context["request"]
    address = request.headers.get("Referer", "")
    own = url_has_allowed_host_and_scheme(address, {request.get_host()})
    return str(address) if own and urlsplit(address).netloc else reverse("home")


register.filter(cut_otherwise)


@register.simple_tag
def plotly_address() -> str:
    return reverse("plotly", args=[plotly_version()])


@register.simple_tag
def cells(row: Iterable[tuple[str, bool, str]], plain: bool = False) -> SafeString:
    """Each is a text, whether it is a number, and an order's colour or none."""
    parts = []
    for text, numeric, colour in row:
        if colour and not plain:
            swatch = '<td><span class="swatch" style="background: {}"></span>{}</td>'
            parts.append(format_html(swatch, colour, text))
        else:
            parts.append(format_html('<td class="n">{}</td>' if numeric else "<td>{}</td>", text))
    return mark_safe("".join(parts))


@register.simple_tag
def choice_key(name: str, run: int, place: int) -> str:
    return f"{name}-{run}-{place}"


@register.simple_tag
def cut_length(view: PlanView, run: Operation) -> str:
    return view.cut_length(run.length or 0)


@register.simple_tag
def run_size(view: PlanView, run: Operation) -> str:
    """Such as "3 sets of 1,000 m"."""
    words, length = view.words, cut_length(view, run)
    if not words.repeat:
        return length
    if view.units.kilograms:
        parts = f"cut across into {run.repeat:,} equal parts" if run.repeat > 1 else "in one piece"
        return f"{view.units.with_area_unit(run.area)}, {parts}"
    repeats = f"{run.repeat:,} {words.repeat}{'s' * (run.repeat != 1)}"
    return repeats + words.of_length.format(length) if run.length else repeats


@register.simple_tag
def run_trim(view: PlanView, run: Operation) -> str:
    needed = run.used + run.machine.edge_trim + run.machine.kerf * (len(run.rolls) - 1)
    if not run.pieces:
        return ""
    if needed > run.width:
        return format_html(
            '<span class="bad">{} too wide</span>', view.units.width(needed - run.width)
        )
    return view.units.width(trim_of(run))


@register.simple_tag
def lost(view: PlanView, sibling: Plan) -> str:
    return str(loss(view, sibling))


@register.filter
def against_orders(summary: dict[str, Any]) -> str:
    """Why a plan with a better yield can rank lower. Older summaries do not say."""
    sides = (side for side in ("short", "over") if summary.get(side))
    parts = [f"{max(0.1, summary[side]):.1f} % {side}" for side in sides]
    if fillers := summary.get("filler_rolls"):
        parts.append(f"{fillers:,} filler{'s' * (fillers > 1)}")
    return ", ".join(parts) or ("as ordered" if "short" in summary else "")


@register.simple_tag
def knife_note(run: Operation) -> str:
    if run.same_knives:
        return "knives stay"
    return "same setting, in another order" if run.same_setting else ""


@register.simple_tag
def chips(view: PlanView, run: Operation, selected: str | None = None) -> SafeString:
    """A run's rolls. With `selected`, each can be chosen for an edit."""
    parts, width = [], view.units.width
    for place, roll in enumerate(run.wound):
        size, name = width(roll.width), roll_name(roll)
        if roll.formats:
            size = f"{roll.formats} of {size} × {width(roll.length or 0)}"
        tag, radio = "span", ""
        if selected and roll is not run.offcut:
            key = choice_key(view.adapter.edits.lists[0], run.number - 1, place)
            box = '<input class="unseen" type="radio" name="roll" value="{}"{}>'
            tag, radio = "label", format_html(box, key, " checked" * (key == selected))
        chip = (
            '<{0} class="chip" style="background: {1}" title="{2}">{3}{4} <small>{5}</small></{0}>'
        )
        words = name + ", turned" * roll.turned
        if roll.inner:
            words, chip = f"{name} [{inside(view, roll)}]", chip.replace("chip", "chip nest")
        parts.append(format_html(chip, tag, roll.colour, roll.customer, radio, size, words))
    return mark_safe(" ".join(parts))


@register.simple_tag(takes_context=True)
def edit_action(context: Any, action: str, place: int | str = "") -> SafeString:
    address = context["request"].get_full_path()
    return format_html("""hx-post="{}" hx-vals='{{"do": "{}:{}"}}'""", address, action, place)
