"""An invented paper mill to try a week on. It is removed with the other examples."""

import tomllib
from datetime import date, time, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from planner.books.editing import save_row
from planner.models import Machine, Order, Reel, Site, Stop, User


@transaction.atomic
def load(user: User) -> None:
    Site.lock()
    if Machine.objects.filter(example=True, grade="").exists():
        return
    plant = tomllib.loads((settings.ASSETS / "fixtures" / "plant.toml").read_text("utf-8"))

    def add(model: Any, **values: Any) -> Any:
        save_row(row := model(example=True, **values), user)
        return row

    machines: dict[str, Machine] = {}
    for each in plant["machine"]:
        machines[each["name"]] = add(Machine, **each | {"second": machines.get(each.get("second"))})
    for each in plant["stop"]:
        hours = {"start": time(each["hours"][0]), "end": time(each["hours"][1])}
        day, machine = _working_day(each["day"]), machines[each["machine"]]
        add(Stop, reason=each["reason"], machine=machine, first=day, **hours)
    for grade in plant["grade"]:
        own = {"grade": f"Example: {grade['name']}", "grammage": grade["grammage"]}
        for label, width, length, count in grade["reels"]:
            add(Reel, label=label, width=width, length=length, count=count, **own)
        for number, width, length, quantity, day in grade["orders"]:
            sizes = {"width": width, "length": length, "quantity": quantity, "under": 0, "over": 10}
            add(Order, number=number, due=_working_day(day), **sizes, **own)


def _working_day(count: int) -> date:
    """So many days from today, without Saturdays and Sundays."""
    days = (timezone.localdate() + timedelta(n) for n in range(1, 2 * count + 3))
    return [day for day in days if day.weekday() < 5][count - 1]
