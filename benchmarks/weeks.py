"""From the request to three finished weeks, on a server with an invented film plant."""

import random
import tempfile
import time
from datetime import date, timedelta
from typing import Any

from benchmarks.report import row, table
from tests.live.server import Server, Visitor

_MONDAY = date(2030, 3, 4)
_GRADES, _LINES_A_GRADE = 6, 20
_MACHINES = """
from planner.models import Machine
same = dict(least_length=1500, least_usable_width=350, minutes_set=6, minutes_setting=18,
            minutes_mounting=8, minutes_grade=15, shifts="Mon-Fri 06:00-22:00", one_core=False)
narrow = Machine.objects.create(name="Narrow", max_reel_width=1200, min_reel_width=350,
    edge_trim=8, max_rolls=12, min_roll_width=90, speed=350, **same | {"shifts": "Mon-Fri 7-15"})
Machine.objects.create(name="Wide", min_reel_width=2100, max_reel_width=3600, edge_trim=30,
    max_rolls=9, min_roll_width=380, speed=650, second=narrow, **same)
Machine.objects.create(name="Middle", min_reel_width=1400, max_reel_width=2700, edge_trim=24,
    max_rolls=9, min_roll_width=250, speed=500, second=narrow, **same)
"""


def _lists(times: int) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A larger book is due over as many more weeks."""
    dice, orders, reels = random.Random(times), list[dict[str, Any]](), list[dict[str, Any]]()
    for place in range(_GRADES * times):
        grade, width, area = f"Film {place + 1}", (3400, 2600)[place % 2], 0
        for _ in range(_LINES_A_GRADE):
            is_narrow = dice.random() < 0.05
            across = dice.randrange(110, 240, 10) if is_narrow else dice.randrange(400, 1300, 5)
            length, rolls = dice.choice((5000, 8000)), dice.randint(3, 15)
            due = _MONDAY + timedelta(7 * (place // _GRADES) + dice.randint(1, 9))
            sizes = {"width": across, "length": length, "quantity": rolls, "under": 10, "over": 10}
            own = {"due": str(due), "winding": dice.choice(("in", "out"))}
            orders.append({"number": str(len(orders) + 1), "grade": grade} | sizes | own)
            area += across * length * rolls
        stock = 0
        while stock < 1.5 * area:
            sizes = {"width": width, "length": dice.choice((16_200, 24_300, 40_400)), "count": 1}
            reels.append({"label": f"R{len(reels) + 1}", "grade": grade, "grammage": 25} | sizes)
            stock += width * sizes["length"]
    return orders, reels


def run(times: int) -> None:
    orders, reels = _lists(times)
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)
        try:
            server.run("compile")
            visitor = Visitor(server.start()).create_first_account()
            server.python(_MACHINES)
            visitor.api("PUT", "orders", orders)
            visitor.api("PUT", "reels", reels)
            print(f"{len(orders):,} lines in {_GRADES * times} grades, on {len(reels):,} reels")
            table("Aim", "Ready after (s)", "Yield (%)", "Late lines", "Settings", "Campaigns")
            asked = {"start": f"{_MONDAY}T06:00", "until": str(_MONDAY + timedelta(1000))}
            start, waiting = (
                time.monotonic(),
                {w["id"] for w in visitor.api("POST", "weeks", asked)},
            )
            while waiting:
                time.sleep(0.5)
                for week in visitor.api("GET", "weeks")["items"]:
                    if week["id"] in waiting and week["state"] in ("done", "failed"):
                        waiting.remove(week["id"])
                        _report(week, time.monotonic() - start)
        finally:
            server.kill()


def _report(week: dict[str, Any], seconds: float) -> None:
    if not (figures := week["figures"]):
        raise SystemExit(f"The week failed. {week['trouble']}")
    counts = (figures[name] for name in ("late_lines", "settings", "campaigns"))
    row(week["aim"], f"{seconds:.1f}", f"{figures['yield_percent']:.2f}", *counts)
