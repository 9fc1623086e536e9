"""From Monday's lists to Tuesday's, in Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

import solvers
from planner.models import Machine
from planner.plans.releasing import release
from solvers.interface import sketch
from tests import rows
from tests.live.chromium import press

ORDERS = "Order;Grade;Width;Length;Order qty;Delivered;Open qty\n"
STOCK = "Reel no;Grade;Width;Length\n"


@pytest.fixture
def page(browser_path, live_server, web, monkeypatch):
    """Served from this process, which saves the start of a server and a solve."""
    # Playwright runs an event loop in this thread, though nothing here is asynchronous.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    expect.set_options(timeout=90_000)
    cookies = [
        {"name": k, "value": c.value, "url": live_server.url} for k, c in web.cookies.items()
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path)
        page = browser.new_page(base_url=live_server.url)
        page.context.add_cookies(cookies)
        yield page


def preview(page, kind, cells):
    page.goto(f"/{kind}/import")
    page.fill("#pasted", cells)
    press(page, "Preview the cells")


def save(page, kind):
    page.click("[name=import]")
    page.wait_for_url(f"**/{kind}")


def row(page, within, name):
    return page.locator(f"{within} tr", has=page.get_by_role("cell", name=name, exact=True))


def test_tuesdays_lists_meet_a_half_cut_monday(page, planner):
    monday = "A;Kraft 80;600;1000;2;0;2\nB;Kraft 80;1100;2000;1;0;1\nC;Other;500;1000;4;0;4"
    reels = "J1;Kraft 80;1000;2000\nJ2;Kraft 80;1150;2000\n"
    for kind, cells in (("orders", ORDERS + monday), ("reels", STOCK + reels + "J3;Other;990;900")):
        preview(page, kind, cells)
        with page.expect_response("**/imports/*"):
            page.check("#complete")
        expect(page.locator("fieldset.success")).to_be_visible()
        save(page, kind)
    runs = [
        {"reel": "J1", "repeat": 2, "rolls": ["A"]},
        {"reel": "J2", "repeat": 1, "rolls": ["B"]},
    ]
    plan = rows.stored_plan(planner, rows.machine(least_usable_width=300, splicing=True), runs)
    page.goto(f"/releases/{release(plan.pk, planner).pk}")
    page.locator(".run", has_text="J1").locator("[name=as_planned]").click()
    expect(page.locator(".run.done")).to_have_count(1)

    preview(
        page,
        "orders",
        ORDERS + "A;Kraft 80;600;1000;2;1;1\nB;Kraft 80;1120;2000;1;0;1\nD;Kraft 80;400;1000;3;0;3",
    )
    expect(page.locator("#preview")).to_contain_text("1 new, 1 changed, 1 gone, 1 delivered")
    expect(row(page, "#news", "A")).to_contain_text("2 ordered, 2 cut, 0 open")
    expect(row(page, "#news", "B").get_by_role("link")).to_contain_text("Plan")
    expect(row(page, "#news", "C")).to_contain_text("It is closed")
    save(page, "orders")
    preview(page, "reels", STOCK + reels)
    expect(page.locator("#preview")).to_contain_text("1 gone, 1 kept, 1 cut here")
    save(page, "reels")
    press(page, "Ledger")
    expect(page.locator("main")).to_contain_text("add up to 3 reels; the stock holds 3")

    press(page, "Reelplan")
    expect(page.locator("main")).to_contain_text("Order B: width (mm) was 1,100, is 1,120")
    press(page, "Solve Kraft 80")
    press(page, "Allot 2")
    expect(row(page, "#shelf", "D")).to_contain_text("2 allotted")
    expect(row(page, "form", "D").get_by_role("cell", name="1", exact=True)).to_be_visible()


def test_two_lists_become_a_printed_week_and_the_next_morning_a_revised_one(page, monkeypatch):
    monkeypatch.setattr(solvers, "solve", lambda job, *_, **__: sketch(job))
    Machine.objects.create(name="P1", speed=10, shifts="Mon-Fri 06:00-14:00")
    errors, orders = [], "Order;Grade;Width;Length;Rolls;Due\nA;Kraft;500;1000;12;2030-03-05\n"
    page.on("pageerror", lambda error: errors.append(error))
    preview(page, "orders", orders + "B;Film;330;1000;6;2030-03-08")
    save(page, "orders")
    press(page, "import the stock")
    page.fill("#pasted", STOCK + "J1;Kraft;1000;9000\nJ2;Film;1000;2000\nJ3;Film;1000;2000")
    press(page, "Preview the cells")
    save(page, "reels")
    press(page, "plan the week")
    page.fill("[name=start]", "2030-03-04T06:00")
    press(page, "Plan the week")
    expect(page.locator(".chart .legendtext")).to_have_text(["Closed", "Film", "Kraft"])
    press(page, "Release the week")
    press(page, "Print the packs")
    expect(page.locator("h1").first).to_have_text("P1: work from Mon 4 Mar 06:00")

    preview(page, "orders", orders + "Rush;Film;500;1000;2;2030-03-05")
    save(page, "orders")
    press(page, "plan the week")
    page.fill("[name=start]", "2030-03-05T06:00")
    press(page, "Plan the week again")
    expect(page.locator("#moved")).to_contain_text("for Rush")
    page.locator(".chart .trace.bars").last.locator(".point").first.click(force=True)
    expect(page.locator("h1")).to_contain_text("Plan ")
    assert errors == []
