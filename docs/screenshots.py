"""Takes the manual's pictures anew:  python -m docs.screenshots"""

import re
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.live.chromium import open_page, press
from tests.live.server import Server

_FOLDER = Path(__file__).parent / "images"
_LIST = """Week 12
Auftrag\tKunde\tSorte\tBreite (cm)\tLauflänge\tGewicht (t)\tg/m²\tTermin
00417\tCustomer A\tKraft 80\t61,5\t6.000\t4,2\t80\t22.03.2027
00418\tCustomer B\tKraft 80\t108,5\t6.000\t7\t80\t24.03.2027
00419\tCustomer C\tKraft 80\t7O\t6.000\t2,5\t80\t24.03.2027
Summe\t\t\t\t\t13,7"""


def _shoot(page: Page, name: str, height: int = 768, width: int = 1366) -> None:
    page.set_viewport_size({"width": width, "height": height})
    page.mouse.move(0, 0)
    page.wait_for_timeout(1200)
    page.screenshot(path=_FOLDER / f"{name}.png")


def _solve(page: Page, example: str) -> None:
    page.goto(f"/solves/new?grade=Example: {example}")
    page.fill("[name=seconds]", "5")
    press(page, "Solve")
    page.wait_for_url(re.compile(r"/(plans|solves)/\d+$"))


def _week(page: Page) -> None:
    page.goto("/")
    press(page, "Load the example plant")
    _shoot(page, "home", 520)
    press(page, "Plan the week")
    # The page loads anew when the last of the three weeks is done, and then has no Stop.
    page.wait_for_selector("form:has-text('Release the week'):not(:has-text('Stop'))")
    _shoot(page, "week", 696)
    press(page, "Release the week")
    press(page, "Print the packs")
    press(page, "Only Winder W2")
    _shoot(page, "pack", 900, 1000)


def _jobs(page: Page) -> None:
    page.goto("/orders/import")
    page.fill("#pasted", _LIST)
    press(page, "Preview the cells")
    _shoot(page, "import")
    page.goto("/")
    press(page, "Load the examples")
    _solve(page, "film 3")
    _shoot(page, "plan")
    plan = page.url
    press(page, "Compare ticked plans")
    _shoot(page, "compare", 1000)
    page.goto(plan)
    press(page, "Edit a copy")
    page.fill("#repeat-0", "12")
    _shoot(page, "edit", 640)
    page.goto(plan)
    press(page, "Release…")
    press(page, "Release")
    press(page, "Cutting sheet")
    _shoot(page, "cutting-sheet", 640)
    page.goto("/releases/1")
    press(page, "Run 1 cut as planned")
    page.goto("/releases/1")
    _shoot(page, "confirm", 640, 820)
    for example, name, height in (
        ("impossible trim limit", "impossible", 340),
        ("skiving industrial", "skiving", 768),
        ("sheets 02", "sheeting", 640),
    ):
        _solve(page, example)
        _shoot(page, name, height)


def main() -> None:
    # Each has a site of its own, so that its plans are numbered from 1.
    for visit in (_week, _jobs):
        with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
            server = Server(folder).start()
            try:
                visit(open_page(playwright, server))
            finally:
                server.kill()


if __name__ == "__main__":
    main()
