"""The jobs that are measured: the examples, and seeded random ones."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from solvers import Job, read_job

FIXTURES = Path(__file__).parents[1] / "fixtures"
Rows = list[dict[str, Any]]


def in_folder(folder: Path) -> Iterator[tuple[str, Job]]:
    return ((path.stem, read_job(path.read_bytes())) for path in sorted(folder.glob("*.json")))


def _job(process: str, machine: dict[str, Any], reels: Rows, orders: Rows) -> Job:
    data = {"format": 1, "process": process, "machine": machine}
    data["reels"] = [{"id": f"R{k}"} | row for k, row in enumerate(reels, 1)]
    return read_job(data | {"orders": [{"id": f"O{k}"} | row for k, row in enumerate(orders, 1)]})


def slitting(lines: int, seed: int = 1) -> Job:
    rng = random.Random(seed)
    orders = [
        {"width": rng.randrange(400, 2400, 5), "quantity": rng.randint(2, 60)} for _ in range(lines)
    ]
    return _job("slitting", {"max_rolls": 12, "edge_trim": 20}, [{"width": 8650}], orders)


def timed_slitting(lines: int, seed: int = 1) -> Job:
    """Each order is due at the end of a shift, and the sets alone fill 70 % of the time."""
    rng, busy, orders = random.Random(seed), 0.0, []
    for _ in range(lines):
        width, quantity = rng.randrange(400, 1500, 5), rng.randint(2, 30)
        busy += 20 * quantity * width / 4200
        due = 480 * (1 + int(busy / 0.7 / 480))
        orders.append({"width": width, "length": 6000, "quantity": quantity, "due_minute": due})
    machine = {"edge_trim": 20, "max_rolls": 12, "speed": 400, "minutes": {"set": 5, "setting": 20}}
    job = _job("slitting", machine, [{"width": 4200}], orders)
    return job.with_(goal=({"lateness": 1}, {"material": 1}, {"patterns": 1}))


def _leftovers(rng: random.Random, kinds: int) -> Rows:
    return [
        {"width": rng.randrange(600, 1400, 10), "length": rng.randrange(3000, 11000, 100)}
        | {"count": rng.randint(1, 3)}
        for _ in range(kinds)
    ]


def skiving(kinds: int, seed: int = 1) -> Job:
    rng = random.Random(seed)
    orders = [
        {"width": rng.randrange(160, 640, 5), "length": 10_000, "quantity": rng.randint(1, 5)}
        for _ in range(kinds // 2)
    ]
    return _job("skiving", {"edge_trim": 10}, _leftovers(rng, kinds), orders)


def joining(kinds: int, seed: int = 1) -> Job:
    """The orders ask for about 65 % of the stock."""
    rng = random.Random(seed)
    coils, widths = _leftovers(rng, kinds), rng.sample(range(100, 400), kinds // 3)
    each = 0.65 * sum(c["width"] * c["length"] * c["count"] for c in coils) / len(widths)
    orders = [{"width": w, "length": round(each / w * rng.uniform(0.6, 1.4))} for w in widths]
    return _job("joining", {}, coils, orders)


def sheeting(formats: int, reels: int, seed: int = 1) -> Job:
    rng = random.Random(seed)
    orders = [
        {"width": rng.randrange(200, 900, 5), "length": rng.randrange(250, 1100, 5)}
        | {"quantity": rng.randrange(5_000, 50_000, 500), "rotate": rng.random() < 0.5}
        for _ in range(formats)
    ]
    widths = [{"width": width} for width in rng.sample(range(1000, 2000, 10), reels)]
    return _job("sheeting", {"max_length": 1650, "max_rolls": 8, "edge_trim": 10}, widths, orders)


def standard() -> Iterator[tuple[str, Job]]:
    yield from in_folder(FIXTURES)
    industrial = read_job((FIXTURES / "skiving-industrial.json").read_bytes())
    whole = industrial.machine.with_(divisible=False)
    yield "skiving-industrial-whole", industrial.with_(machine=whole)
    for lines in (20, 100, 1000, 5000):
        yield f"random-slitting-{lines}", slitting(lines)
    for lines in (40, 200):
        yield f"timed-slitting-{lines}", timed_slitting(lines)
    yield "random-skiving-30", skiving(30)
    yield "random-joining-60", joining(60)
    for seed in (1, 2, 3):
        yield f"random-sheeting-25x10-{seed}", sheeting(25, 10, seed)
