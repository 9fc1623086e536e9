"""What a plan leaves to be made, why, and the stock that it would need."""

from fractions import Fraction

from planner.operations.cutting import Cutting
from planner.operations.runs import Measure
from planner.values.table import OrderCell, Table
from planner.values.units import figure, rounded
from solvers.interface import Exact, ceil_div


def still_to_make(cutting: Cutting) -> Table:
    """Orders that end below their tolerance for lack of stock, then those that were set aside."""
    columns = ["Order", "Customer", "Due", "Width:w", "Lacks", "Why", "Stock needed"]
    table, areas = Table("Still to make", columns, cutting.units), list[Exact]()
    for name, order in cutting.orders.items():
        made, least = cutting.check.made.get(name, 0), cutting.row("orders", name).get("least")
        if made < max(order.low, Fraction(least or 0)):
            lacks = order.ordered - made
            areas.append(Fraction(order.area * lacks, order.ordered))
            head = [OrderCell(name, cutting.colour(name)), cutting.customer(name), order.due]
            why = "Too little stock" if least else "Not in this plan"
            needed = stock_for(cutting, areas[-1])
            table.rows.append([*head, order.width, _amount(cutting, lacks), why, needed])
    table.rows.sort(key=lambda row: (row[2] is None, row[2]))
    if len(areas) > 1:
        table.rows.append(["Together", *[None] * 5, stock_for(cutting, sum(areas))])
    for each in cutting.context.get("set_aside", ()):
        sizes = [Fraction(each["width"]), _amount(cutting, Fraction(each["amount"]))]
        table.rows.append([each["id"], each["customer"], each["due"], *sizes, each["why"], None])
    return table


def _amount(cutting: Cutting, amount: Exact) -> str:
    units = cutting.units
    if cutting.measure is Measure.WEIGHT:
        return f"{rounded(units.area(amount))} {units.area_unit}"
    if cutting.measure is Measure.LENGTH:
        return units.with_length_unit(amount)
    return f"{figure(amount)} {'piece' if cutting.has_formats else 'roll'}{'s' * (amount != 1)}"


def stock_for(cutting: Cutting, area: Exact, width: Exact | None = None) -> str:
    """Of that width or of the widest reel, at this plan's yield."""
    units, width = cutting.units, width or max(reel.width for reel in cutting.job.reels)
    area = Fraction(100 * area, cutting.yield_percent or 100)
    if cutting.measure is Measure.WEIGHT:
        return f"about {_amount(cutting, area)}"
    length = figure(ceil_div(area, width * units.per_length))
    words = f"about {length} {units.length_unit or 'sets'} of {units.with_width_unit(width)}"
    if weight := cutting.kilograms(area):
        words += f", {rounded(weight / units.per_weight)} {units.weight_unit}"
    return words
