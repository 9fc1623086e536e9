"""Small things that many views share."""

import re
from datetime import date
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRedirect

from planner.models import User
from planner.refusal import Refusal

PAGE_ROWS = 50
_TYPES = {
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def user_of(request: HttpRequest) -> User:
    assert isinstance(request.user, User)
    return request.user


def is_htmx(request: HttpRequest) -> bool:
    return bool(getattr(request, "htmx", False))


def go(request: HttpRequest, address: str) -> HttpResponse:
    """A redirect that moves the whole page, even when htmx asked."""
    return HttpResponseClientRedirect(address) if is_htmx(request) else redirect(address)


def next_or(request: HttpRequest, fallback: str) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    return (
        wanted
        if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
        else fallback
    )


def page_of(request: HttpRequest, rows: Any) -> Page[Any]:
    return Paginator(rows, PAGE_ROWS).get_page(request.GET.get("page"))


def asked(request: HttpRequest, name: str, default: str = "") -> str:
    """A query parameter, without the one character that PostgreSQL cannot compare."""
    return request.GET.get(name, default).replace("\0", "")[:200]


def keys(values: list[str]) -> list[int]:
    return list(dict.fromkeys(int(v) for v in values if re.fullmatch(r"[0-9]{1,15}", v)))


def shown_version(request: HttpRequest) -> int | None:
    """Of the row, as the page that sent the form showed it."""
    return next(iter(keys(request.POST.getlist("version"))), None)


def day_in(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise Refusal(f"“{text[:40]}” is no day, like 2027-01-31.") from None


def download(content: bytes | str, name: str, kind: str) -> HttpResponse:
    safe = re.sub(r"[^\w.-]+", "-", name).strip("-.")[:80] or "reelplan"
    disposition = content_disposition_header(True, f"{safe}.{kind}") or ""
    return HttpResponse(content, _TYPES[kind], headers={"Content-Disposition": disposition})
