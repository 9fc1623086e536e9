"""Jobs built backwards from a plan, with the chosen rules drawn tight around it."""

import random
from collections import Counter

from solvers import check_plan, read_job, read_plan

RULES = (
    *("kerf", "max_rolls", "max_widths", "max_trim", "min_repeat", "max_open_stacks", "rollers"),
    *("max_orders", "min_roll_width", "narrow", "groups", "lengths", "reel widths", "stock"),
    *("lines", "single reels", "tolerances", "fillers", "due times"),
)
_EDGE = 10


def planted(seed, rules, runs=4):
    """The job, and the plan that it was built from."""
    dice, kerf = random.Random(seed), 5 * ("kerf" in rules)
    widths = [5 * dice.randint(25, 100) for _ in range(6)]
    reels = [1600, 2050] if "reel widths" in rules else [1600]
    lengths = [300, 450] if "lengths" in rules else [300]
    groups = ["in", "out", None] if "groups" in rules else [None]
    sets = []
    for _ in range(runs):
        reel, family = dice.choice(reels), (dice.choice(lengths), dice.choice(groups))
        sets.append((reel, _fill(dice, widths, reel, kerf), *family, dice.randint(2, 7)))
    orders, plan = {}, []
    for reel, rolls, length, group, repeat in sets:
        names = [f"{width}x{length}{group or ''}" for width in rolls]
        for name, width in zip(names, rolls, strict=True):
            row = {"id": name, "width": width, "length": length, "group": group, "quantity": 0}
            orders.setdefault(name, row)["quantity"] += repeat
        plan.append({"reel": f"R{reel}", "repeat": repeat, "rolls": names})
    for row in orders.values() if "tolerances" in rules else ():
        row |= {"min": row["quantity"] - dice.randint(0, 1), "max": row["quantity"] + 1}
    stock, plan = _stock(dice, rules, sets, plan)
    data = {"format": 1, "process": "slitting", "reels": stock, "orders": list(orders.values())}
    data["machine"] = {"edge_trim": _EDGE, "kerf": kerf} | _limits(rules, sets)
    if "fillers" in rules:
        data["fillers"] = [{"id": "F", "width": max(widths[0], min(sets[0][1])), "max": 3}]
    job = read_job(data)
    if "max_open_stacks" in rules:
        figures = check_plan(job, read_plan({"runs": plan}, job)).figures
        data["machine"]["max_open_stacks"] = figures["open_stacks"]
        job = read_job(data)
    if "due times" in rules:
        job = _with_due_times(dice, data, plan)
    return job, read_plan({"runs": plan}, job)


def _with_due_times(dice, data, plan):
    """Each order is due soon after the plan finishes it."""
    data["machine"] |= {"speed": 45, "minutes": {"set": 2, "setting": 8, "mounting": 3}}
    data["goal"] = [{"lateness": 1}, {"material": 1}]
    job = read_job(data)
    finished = check_plan(job, read_plan({"runs": plan}, job)).times.finished
    for row in data["orders"]:
        row |= {"due_minute": finished[row["id"]] // 30 * 30 + 30, "priority": dice.randint(1, 3)}
    return read_job(data)


def _fill(dice, widths, reel, kerf):
    """Usual widths, and last an odd one that leaves little trim."""
    rolls, room = [], reel - _EDGE + kerf
    while room > 650:
        rolls.append(dice.choice(widths))
        room -= rolls[-1] + kerf
    return [*rolls, room - kerf - 5 * dice.randint(0, 4)]


def _limits(rules, sets):
    every = [rolls for _, rolls, *_ in sets]
    limits = {
        "max_rolls": max(map(len, every)),
        "max_widths": max(len(set(rolls)) for rolls in every),
        "max_orders": max(len(set(rolls)) for rolls in every),
        "max_trim": max(reel - sum(rolls) for reel, rolls, *_ in sets),
        "min_repeat": min(repeat for *_, repeat in sets),
        "min_roll_width": min(map(min, every)),
        "rollers": [300, max(map(max, every))],
        "narrow": {"below": 300, "max": max(sum(w < 300 for w in rolls) for rolls in every)},
    }
    single = {"splicing": False, "least_length": 200} if "single reels" in rules else {}
    return {name: value for name, value in limits.items() if name in rules} | single


def _stock(dice, rules, sets, plan):
    if not {"single reels", "lines"} & set(rules):
        counts = Counter()
        for reel, *_, repeat in sets:
            counts[reel] += repeat
        limited = "stock" in rules
        rows = [
            {"id": f"R{w}", "width": w, "count": n if limited else None} for w, n in counts.items()
        ]
        return rows, plan
    # Each reel holds a few sets in a row, and little more.
    lines, runs = [], []
    for (width, _, length, _, repeat), run in zip(sets, plan, strict=True):
        for _ in range(repeat):
            if not lines or lines[-1]["width"] != width or dice.random() < 0.4:
                spare = dice.choice([0, 20, 90] if "stock" in rules else [0, 20, 500])
                lines.append({"id": f"J{len(lines)}", "width": width, "length": spare, "count": 1})
            lines[-1]["length"] += length
            runs.append(run | {"reel": lines[-1]["id"], "repeat": 1, "copy": 1})
    return lines, runs
