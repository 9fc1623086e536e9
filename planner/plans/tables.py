"""A plan's tables. The page, the printed sheet and the workbook show the same ones."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from planner.charts.patterns import inside
from planner.operations.parts import Operation, Purpose, Roll
from planner.operations.reels import draws, rests, webs
from planner.operations.runs import Measure
from planner.plans.effects import bookings
from planner.plans.opening import PlanView
from planner.values.table import OrderCell, Table
from planner.values.units import figure, rounded, titled
from solvers.interface import Exact, name_some

Runs = Sequence[Operation]


def _order(view: PlanView, name: str) -> OrderCell:
    return OrderCell(name, view.colour(name))


def _roll(view: PlanView, roll: Roll) -> OrderCell | str:
    is_intermediate = roll.purpose is Purpose.INTERMEDIATE
    return view.slit_in[roll.name].source if is_intermediate else _order(view, roll.name)


def _reel(view: PlanView) -> str:
    return view.words.source if view.measure is Measure.WEIGHT else "Reel"


def patterns(view: PlanView) -> Table:
    """One row for each roll, with its knife positions from the reel's edge."""
    columns = ["Run:n", "Machine", f"{view.words.repeats}:n", _reel(view), f"{_reel(view)} width:w"]
    columns += ["Sheet length:w" if view.has_formats else "Length:l", "Place:n", "Order"]
    columns += ["Customer", "Width:w", "Knife from:w", "Knife to:w", "Formats along:n", "Turned"]
    table = Table("Patterns", [*columns, "Weight each:k"], view.units)
    for operation in view.operations:
        reel = [operation.source, operation.width]
        machine = view.name_of(operation) if view.second_stage else None
        head = [operation.number, machine, operation.repeat, *reel, operation.length]
        for place, roll in enumerate(operation.wound, 1):
            lane = [roll.formats, "yes" if roll.turned else "no"] if roll.formats else [None, None]
            cut = [roll.width, roll.start, roll.end, *lane, roll.area]
            table.rows.append([*head, place, _roll(view, roll), roll.customer, *cut])
    return table


def ordered(view: PlanView) -> Table:
    amount = {Measure.LENGTH: "l", Measure.WEIGHT: "k"}.get(view.measure, "n")
    limit: dict[str, Callable[[Exact], str]]
    limit = {"l": view.units.length, "k": lambda area: rounded(view.units.area(area)), "n": figure}
    length = "Format length:w" if view.has_formats else "Roll length:l"
    columns = ["Order", "Customer", "Due", "Width:w", length, f"Ordered:{amount}", "Allowed"]
    columns += [f"Planned:{amount}", f"Difference:{amount}", "Done in set:n"]
    table = Table("Ordered against planned", columns, view.units)
    done = view.timeline.finished if view.timeline else {}
    for name, order in view.orders.items():
        made, allowed = view.check.made.get(name, 0), None
        if order.high is not None and order.low < order.high:
            allowed = " to ".join(map(limit[amount], (order.low, order.high)))
        head = [_order(view, name), view.customer(name), order.due, order.width, order.length]
        amounts = [order.ordered, allowed, made, made - order.ordered]
        table.rows.append([*head, *amounts, done.get(name)])
    for name, filler in view.fillers.items():
        if made := view.check.made.get(name, 0):
            head = [_order(view, name), "for stock", None, filler.width, filler.length]
            table.rows.append([*head, None, None, made, None, None])
    return table


def to_fetch(view: PlanView, operations: Runs) -> Table:
    """In the order in which they are first needed. One that an earlier run started stands alone."""
    noun = _reel(view)
    columns = [noun, "Location", "Heat", "Width:w", "Reel length:l", "Weight each:k", f"{noun}s:n"]
    columns += ["Length to cut:l", "End to scrap:l", "Runs"]
    table = Table(f"{noun}s to fetch", columns, view.units)
    has_lengths = any(order.length for order in view.job.orders)
    operations = list(_on_started_reels(view, operations))
    runs: dict[str, dict[str, None]] = defaultdict(dict)
    cut: dict[str, Exact] = defaultdict(int)
    ends: dict[str, Exact] = defaultdict(int)
    for operation in operations:
        left = operation.total_length
        for piece in operation.pieces:
            runs[piece.reel.id][str(operation.number)] = None
            cut[piece.reel.id] += min(piece.length, left)
            left = max(0, left - piece.length)
        for output in operation.outputs:
            if output.purpose is Purpose.REEL_END:
                ends[output.name] += output.length or 0
    for reel, count, _ in draws(operations):
        head = [reel.id, view.location(reel.id), view.row("reels", reel.id).get("heat")]
        head += [reel.width, reel.length, getattr(reel, "weight", None), count]
        lengths = [cut[reel.id] if has_lengths or reel.length else None, ends.get(reel.id)]
        table.rows.append([*head, *lengths, name_some(list(runs[reel.id]))])
    return table


def _on_started_reels(view: PlanView, operations: Runs) -> Iterator[Operation]:
    """With what earlier runs have left of a reel as a reel of its own."""
    first = min((operation.number for operation in operations), default=1)
    started = rests(run for run in view.first_stage[: first - 1] if run.outputs)
    for operation in operations:
        pieces, names = [], {}
        for piece in operation.pieces:
            if piece.copy and (rest := started.get((piece.reel.id, piece.copy))):
                name = names[piece.reel.id] = f"{piece.name}, started"
                piece = piece._replace(reel=piece.reel.with_(id=name, length=rest.length), copy=1)
            pieces.append(piece)
        outputs = [
            each._replace(name=names.get(each.name, each.name)) for each in operation.outputs
        ]
        yield replace(operation, pieces=pieces, outputs=outputs)


def intermediates(view: PlanView, operations: Runs, title: str = "Intermediate rolls") -> Table:
    """Those that the runs make or slit, in the order in which the second machine slits them."""
    columns = ["Name", "Width:w", "Length:l", "Rolls:n", "Made in run:n", "Slit in run:n"]
    table = Table(title, [*columns, titled("Into", view.units.width_unit)], view.units)
    rolls = {roll.name: roll for run in view.first_stage for roll in run.intermediates}
    places = {run.number: place for place, run in enumerate(operations)}
    for name, run in sorted(view.slit_in.items(), key=lambda pair: places.get(pair[1].number, 0)):
        if places.keys().isdisjoint((run.number, run.pieces[0].made_by)):
            continue
        sizes = [name, run.width, run.length, run.repeat]
        table.rows.append([*sizes, run.pieces[0].made_by, run.number, inside(view, rolls[name])])
    return table


def to_stock(view: PlanView, operations: Runs) -> Table:
    columns = ["What", "From", "Width:w", "Length:l", "Weight each:k", f"{_reel(view)}s:n"]
    table = Table("Back to stock", columns, view.units)
    for each, count in bookings(view, operations).items():
        mother = " + ".join(each.parents) if view.measure is Measure.WEIGHT else None
        weight = each.width * (each.length or 0)
        table.rows.append([each.what, mother, each.width, each.length, weight, count])
    return table


def mounting(view: PlanView, runs: Runs) -> Table:
    columns = [f"{view.words.web}:n", "Mount:n", "Reel", "Width:w", "Use:l", "Splice at:l"]
    table = Table("Mounting order", [*columns, "Rest to stock:l"], view.units)
    outputs = (output for operation in view.operations for output in operation.outputs)
    kept = {(each.name, each.length) for each in outputs if each.purpose is Purpose.REST}
    left = {k: rest for k, rest in rests(view.operations).items() if (k[0], rest.length) in kept}
    for pieces, operations in webs(runs):
        number = operations[0].number if view.words.web else None
        last = {(piece.reel.id, piece.copy): place for place, piece in enumerate(pieces, 1)}
        end: Exact = 0
        for place, piece in enumerate(pieces, 1):
            end += piece.length
            copy, splice = (piece.reel.id, piece.copy), end if place < len(pieces) else None
            rest = left[copy].length if copy in left and last[copy] == place else None
            row = [number, place, piece.name, piece.reel.width, piece.length, splice, rest]
            table.rows.append(row)
    return table


def splices(view: PlanView) -> Table:
    where = titled("Splices from the roll's start", view.units.length_unit)
    columns = ["Run:n", view.words.repeat.capitalize(), view.words.rolls, "Splices:n", where]
    table = Table("Splices in each roll", columns, view.units)
    for operation in view.operations:
        rolls = ", ".join(roll.name for roll in operation.rolls)
        for each in operation.spliced:
            sets = f"{each.first:,}" if view.words.repeat else ""
            shown = "; ".join(map(view.units.length, each.splices))
            table.rows.append([operation.number, sets, rolls, len(each.splices), shown])
    return table


def _of_web(view: PlanView, runs: Runs) -> list[Table]:
    return [mounting(view, runs)] if view.adapter.splices else []


def _own(view: PlanView) -> tuple[list[Table], list[Table]]:
    """The process's own, before and after the runs."""
    given = view.job, view.plan, view
    return view.adapter.tables_before(*given), view.adapter.tables_after(*given)


def _filled(*tables: Table) -> list[Table]:
    return [table for table in tables if table.rows]


def of_plan(view: PlanView) -> list[Table]:
    """All but the patterns, which pages draw in their own way."""
    (before, after), runs = _own(view), view.operations
    reels, web = (to_fetch(view, runs), intermediates(view, runs)), _of_web(view, runs)
    return _filled(
        ordered(view), *reels, *web, splices(view), *after, *before, to_stock(view, runs)
    )


def of_cutting_sheet(view: PlanView, runs: Runs) -> tuple[list[Table], list[Table]]:
    """Before these runs of one machine, and after them."""
    if runs and runs[0].stage == 2:
        fetched = intermediates(view, runs, "Intermediate rolls to fetch")
        return [fetched], _filled(to_stock(view, runs))
    before, after = ([_about(view, runs, table) for table in own] for own in _own(view))
    passed_on = intermediates(view, runs, f"Intermediate rolls for {view.second_machine.name}")
    after = [*after, passed_on, to_stock(view, runs)]
    return _filled(to_fetch(view, runs), *_of_web(view, runs), *before), _filled(*after)


def _about(view: PlanView, runs: Runs, table: Table) -> Table:
    """The rows that concern the runs. A table of the whole plan goes only with all of them."""
    if len(runs) < len(view.first_stage):
        numbers = {run.number for run in runs}
        places = [place for place, column in enumerate(table.columns) if column == "Run:n"]
        table.rows = [row for row in table.rows if any(row[at] in numbers for at in places)]
    return table


def of_release(view: PlanView) -> list[Table]:
    runs = view.operations
    return _filled(to_fetch(view, runs), intermediates(view, runs), to_stock(view, runs))
