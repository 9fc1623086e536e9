from planner.models import lookups  # noqa: F401
from planner.models.accounts import Role, Site, Token, User
from planner.models.imports import Import, Layout
from planner.models.machines import Machine, Process
from planner.models.orders import Grade, Order
from planner.models.releases import Allocation, Allotment, Claim, Lot, Release, Run
from planner.models.solves import Plan, Solve
from planner.models.stock import Filler, Movement, Reel
from planner.models.stops import Stop
from planner.models.weeks import Week

__all__ = [
    "Allocation",
    "Allotment",
    "Claim",
    "Filler",
    "Grade",
    "Import",
    "Layout",
    "Lot",
    "Machine",
    "Movement",
    "Order",
    "Plan",
    "Process",
    "Reel",
    "Release",
    "Role",
    "Run",
    "Site",
    "Solve",
    "Stop",
    "Token",
    "User",
    "Week",
]
