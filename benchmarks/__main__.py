"""python -m benchmarks solvers | coils | imports | pages | week | first-start"""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path

from benchmarks import coils, first_start, imports, pages, plans, weeks


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    commands = parser.add_subparsers(dest="command", required=True)
    solvers = commands.add_parser("solvers", help="the papers' cases and generated jobs")
    solvers.add_argument("folder", type=Path, nargs="?", help="job files to run instead")
    solvers.add_argument("--method", default="auto", help="a name, or all")
    solvers.add_argument("--only", default="", help="jobs whose name contains this")
    solvers.add_argument("--seconds", type=float, default=10)
    solvers.add_argument("--goal", metavar="FIGURE", help="minimise this alone, such as sets")
    commands.add_parser(
        "coils", help="coil slitting by weight: first plan and distance to the bound"
    )
    commands.add_parser("imports", help="order lists of 10,000 and 50,000 rows")
    commands.add_parser("pages", help="pages with 50,000 orders and 2,000 plans")
    commands.add_parser("first-start", help="first plans while the solvers are being compiled")
    week = commands.add_parser("week", help="a week of 120 lines, 6 grades and 3 machines")
    week.add_argument("--times", type=int, default=1, help="so many times the lines and grades")
    options = parser.parse_args()
    if options.command == "solvers":
        plans.run(options.folder, options.method, options.only, options.seconds, options.goal)
    elif options.command == "week":
        weeks.run(options.times)
    else:
        others: dict[str, Callable[[], None]]
        others = {"coils": coils.main, "imports": imports.run, "pages": pages.run}
        others["first-start"] = first_start.run
        others[options.command]()


if __name__ == "__main__":
    main()
    sys.stdout.flush()
    # A search thread may still be inside HiGHS, which an orderly shutdown would crash on.
    os._exit(0)
