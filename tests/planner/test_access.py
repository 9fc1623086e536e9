"""Sign-in, roles and headers."""

import io
import os
import re
import subprocess
import sys

import pytest
from django.urls import URLPattern

from planner import cli
from planner.credentials import first_account_token, issue_token
from planner.models import Role, User
from planner.urls import urlpatterns
from tests import rows

OPEN = {"sign-in", "sign-out", "first-account", "health", "plotly"}
LISTS = {"orders", "reels", "fillers", "machines", "stops", "grades"}
FOR_VIEWERS = LISTS | {"home", "activity", "account", "ledger", "compare", "compare-export"}
FOR_VIEWERS |= {"solves", "solve", "solve-follow", "solve-progress", "solve-job", "solve-result"}
FOR_VIEWERS |= {"plan", "plan-print", "plan-labels", "plan-export"}
FOR_VIEWERS |= {f"{name}-{what}" for name in LISTS for what in ("export", "template")}
FOR_VIEWERS |= {"order-state", "reports", "report", "report-export", "shelf"}
FOR_VIEWERS |= {"weeks", "week", "week-progress", "week-print", "week-export"}
FOR_EVERYONE = {"home", "account", "floor", "release", "run"}
# A viewer ranks above an operator, but changes nothing.
FOR_ALL_BUT_VIEWERS = {"run-confirm", "run-reopen"}
FOR_ADMINISTRATORS = {"settings", "person", "person-new"}
FOR_ADMINISTRATORS |= {f"machines-{what}" for what in ("new", "edit", "delete")}
ROUTES = {
    each.name: "/" + re.sub("<.+?>", "999999", str(each.pattern))
    for each in urlpatterns
    if isinstance(each, URLPattern) and each.name not in OPEN
}


def test_a_stranger_is_sent_to_the_sign_in_from_every_route(client, db):
    for address in (*ROUTES.values(), "/api/v1/docs", "/api/v1/openapi.json"):
        for response in (client.get(address), client.post(address)):
            assert response.get("Location", "").startswith("/sign-in"), address


@pytest.mark.parametrize("role", Role)
def test_each_role_gets_its_routes_and_no_others(client, db, role):
    client.force_login(rows.person("someone", role))
    for name, address in ROUTES.items():
        needed = 1 if name in FOR_VIEWERS else 3 if name in FOR_ADMINISTRATORS else 2
        barred = role < needed and name not in FOR_EVERYONE
        if name in FOR_ALL_BUT_VIEWERS:
            barred = role == Role.VIEWER
        for response in (client.get(address), client.post(address)):
            assert (response.status_code == 403) == barred, address


def test_an_operator_lands_at_the_machine_and_reads_no_data(client, db):
    client.force_login(operator := rows.person("operator", Role.OPERATOR))
    page = client.get("/", follow=True)
    assert (page.request["PATH_INFO"], 'href="/orders"' in page.text) == ("/floor", False)
    token = {"Authorization": f"Bearer {issue_token(operator, 'terminal')}"}
    assert client.get("/api/v1/machines", headers=token).status_code == 403


def test_a_viewer_sees_and_prints_but_is_offered_no_change(web):
    rows.slitting()
    plan = rows.best_plan(web)
    web.force_login(rows.person("viewer", Role.VIEWER))
    for address in ("/", plan.get_absolute_url(), plan.solve.get_absolute_url(), "/solves"):
        assert web.get(address).text.count('method="post"') == 1
    assert "Set the knives as drawn" in web.get(f"/plans/{plan.pk}/print").text


def test_the_first_account_link_works_once(client, db):
    data = {"password1": rows.PASSWORD, "password2": rows.PASSWORD}
    assert client.post("/first-account/guess", data | {"username": "a"}).status_code == 404
    for name in ("first", "second"):
        client.post(f"/first-account/{first_account_token()}", data | {"username": name})
    assert User.objects.values_list("username", "role").get() == ("first", Role.ADMINISTRATOR)


def test_sign_in_is_throttled(client, planner):
    for _ in range(5):
        client.post("/sign-in", {"username": "planner", "password": "wrong"})
    right = client.post("/sign-in", {"username": "planner", "password": rows.PASSWORD})
    assert right.status_code == 429
    assert "Too many wrong passwords" in right.text


def test_a_command_resets_a_password_and_lifts_the_lock_out(client, planner, monkeypatch):
    for _ in range(5):
        client.post("/sign-in", {"username": "planner", "password": "wrong"})
    monkeypatch.setattr(sys, "stdin", io.StringIO("another-long-one\n"))
    monkeypatch.setattr(sys, "argv", ["reelplan", "reset-password", "planner"])
    cli.main()
    signed_in = client.post("/sign-in", {"username": "planner", "password": "another-long-one"})
    assert signed_in["Location"] == "/"


def test_an_administrator_keeps_accounts_but_not_none(admin):
    data = {"username": "new", "role": Role.VIEWER, "is_active": "on"}
    admin.post("/people/new", data | {"new_password": rows.PASSWORD})
    assert User.objects.get(username="new").check_password(rows.PASSWORD)
    own = User.objects.get(username="administrator")
    page = admin.post(f"/people/{own.pk}", data | {"username": "administrator"})
    assert "only administrator" in page.text


def test_pages_carry_a_policy_that_bars_foreign_and_inline_scripts(web):
    policy = web.get("/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "script-src" not in policy


def test_the_deployment_check_is_clean_with_the_documented_settings():
    given = {"REELPLAN_HTTPS": "1", "REELPLAN_HOSTS": "reelplan.example.com"}
    done = subprocess.run(
        [sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"],
        env=os.environ | given | {"DJANGO_SETTINGS_MODULE": "planner.settings"},
        capture_output=True,
        text=True,
    )
    assert "no issues (0 silenced)" in done.stdout, done.stderr
