"""The lists: their columns, searches and filters."""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import F, Q
from django.http import HttpRequest

from planner.models import Filler, Grade, Machine, Order, Process, Reel, Role, Stop
from planner.pages.data import forms
from planner.processes import COMMON_COLUMNS, RULE_COLUMNS
from planner.web import asked

NO_GRADE = "(none)"


@dataclass(frozen=True)
class List:
    name: str
    title: str
    noun: str
    model: Any
    form: type[forms.RowForm]
    # The first is the link to the row. One that ends in ? is shown only where a row uses it.
    columns: str
    searched: tuple[str, ...]
    ordering: tuple[str, ...]
    empty: str
    # Each with its label and condition. The first is the default.
    views: dict[str, tuple[str, Q]] = field(default_factory=dict)
    role: Role = Role.PLANNER

    @property
    def names(self) -> list[str]:
        return self.columns.replace("?", "").split()

    def rows(self, request: HttpRequest) -> Any:
        rows = self.model.objects.all()
        if self.views:
            view = self.views.get(asked(request, "show")) or next(iter(self.views.values()))
            rows = rows.filter(view[1])
        if (grade := asked(request, "grade")) and "grade" in self.names:
            rows = rows.filter(grade="" if grade == NO_GRADE else grade)
        # Short words are tried first: they are mostly numbers, which rule out the most rows.
        for word in sorted(asked(request, "q").split(), key=len):
            found = Q(*((f"{name}__icontains", word) for name in self.searched), _connector=Q.OR)
            if "width" in self.names and word.isascii() and word.isdigit() and len(word) < 7:
                found |= Q(width=word)
            rows = rows.filter(found)
        sort = asked(request, "sort")
        if sort.removeprefix("-") not in self.names:
            return rows.order_by(*(F(name).asc(nulls_last=True) for name in self.ordering), "pk")
        return rows.order_by(sort, "pk")


_ALL = {"all": ("All", Q())}
_IN_STOCK = ~Q(count=0)

ORDERS = List(
    "orders",
    "Orders",
    "order",
    Order,
    forms.OrderForm,
    "number line? customer grade width format_length? length? quantity total_length? weight? "
    "core? winding? outer_diameter? max_coil_weight? max_weight_per_width? under? over? "
    "priority? must_make? due delivered? planned? reserved? status kept?",
    ("number", "customer", "grade"),
    ("due",),
    "Import this week's order list from Excel, or add an order by hand.",
    {"to-plan": ("To plan", Q(status__in=Order.TO_PLAN))}
    | {value: (str(name), Q(status=value)) for value, name in Order.Status.choices}
    | _ALL,
)
REELS = List(
    "reels",
    "Stock reels",
    "reel",
    Reel,
    forms.ReelForm,
    "label grade kind width length weight? thickness? core? winding? count reserved? "
    "expected? cost? location? made? heat? kept?",
    ("label", "grade", "location", "heat"),
    ("grade", "width"),
    "Add the parent reels that you cut from, or import a stock list.",
    {
        "in-stock": ("In stock", _IN_STOCK),
        "parent": ("Parent reels", _IN_STOCK & Q(kind=Reel.Kind.PARENT)),
        "leftover": ("Leftovers", _IN_STOCK & Q(kind=Reel.Kind.LEFTOVER)),
        "reserved": ("Reserved", Q(reserved__gt=0)),
        "expected": ("Expected", Q(expected__gt=0)),
        "used": ("Used up", Q(count=0, expected=0)),
    }
    | _ALL,
)
FILLERS = List(
    "fillers",
    "Filler widths",
    "filler",
    Filler,
    forms.FillerForm,
    "width grade length most max_weight? priority",
    ("grade",),
    ("grade", "width"),
    "A filler is a roll made for stock to use up width. Add the widths that always sell.",
)
MACHINES = List(
    "machines",
    "Machines",
    "machine",
    Machine,
    forms.MachineForm,
    " ".join(["name process grade", *(f"{name}?" for name in (*COMMON_COLUMNS, *RULE_COLUMNS))]),
    ("name", "grade"),
    ("name",),
    "An administrator adds each machine with its knives and trim limits.",
    _ALL | {value: (str(name), Q(process=value)) for value, name in Process.choices},
    Role.ADMINISTRATOR,
)
GRADES = List(
    "grades",
    "Grades",
    "grade",
    Grade,
    forms.GradeForm,
    "name grammage thickness density price",
    ("name",),
    ("name",),
    "Give a grade its grammage and price, and its plans show weight and money.",
)
STOPS = List(
    "stops",
    "Holidays and stops",
    "stop",
    Stop,
    forms.StopForm,
    "reason machine first start? last? end?",
    ("reason", "machine__name"),
    ("first", "start"),
    "Add the days and hours at which a machine, or the whole plant, does not work its shifts.",
)
LISTS = (ORDERS, REELS, FILLERS, MACHINES, STOPS, GRADES)
