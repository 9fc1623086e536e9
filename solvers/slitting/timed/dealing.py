"""Who gets which rolls of a size when time matters, for plans and for the compiled clock."""

import math
from bisect import bisect_left
from collections import deque
from itertools import accumulate

import numpy as np

from solvers.common.compiled import Floats
from solvers.common.dealing import deal_run
from solvers.slitting.clock import due_minute, minutes_a_set
from solvers.slitting.core.dealing import by_due_date, shares
from solvers.slitting.core.mounting import mounted, within_stock
from solvers.slitting.core.problem import Layout, Problem
from solvers.slitting.model import Filler, Order, Plan, Run
from solvers.slitting.search.time_figures import BATCH, DUE, PACE, QUEUE, Timetable

# Trying other places in a queue is quadratic in its orders; longer ones stay by due time.
_MOST_REQUEUED = 30
# A fit knows the times of so many runs of one item.
_MOST_BATCHES = 48
# An order that fills so many sets has a bulk of 1.
_USUAL_SETS = 2


class Dealer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # Each item's orders, in the order in which they get its rolls.
        self.queues = [
            sorted(item.orders, key=lambda order: (due_minute(order), by_due_date(order)))
            for item in problem.items
        ]
        self.paces = np.array([self._pace(kind) for kind in range(len(problem.kinds))], PACE)
        self.setting = float(problem.machine.minutes.setting)

    def _pace(self, index: int) -> tuple[int, float, float]:
        """On single reels, each set bears its share of a mounting."""
        problem, kind = self.problem, self.problem.kinds[index]
        minutes, stock = (
            float(minutes_a_set(problem.machine, kind.span)),
            problem.stocks[kind.stock],
        )
        if not stock.single:
            return -2, minutes, 0.0
        mounting = float(problem.machine.minutes.mounting)
        lines = [line for line in stock.lines if (line.length or 0) >= kind.span]
        held = [float((line.length or 0) // kind.span) for line in lines]
        sets = np.average(held, weights=[line.count or 1 for line in lines])
        stream = kind.stock + len(problem.stocks) * problem.spans(kind.stock).index(kind.span)
        return stream, minutes + mounting / sets, mounting * (1 - 1 / sets)

    def shares(self, item: int, made: int) -> list[tuple[Order | Filler, int]]:
        """Rolls above the minimums go to the last orders first, where they hold up no other."""
        problem, queue = self.problem, self.queues[item]
        place = {order.id: index for index, order in enumerate(queue)}
        found = shares(problem, problem.items[item], made, lambda order: -place[order.id])
        return sorted(found, key=lambda share: place.get(share[0].id, len(place)))

    def deal(self, layout: Layout) -> Plan:
        problem = self.problem
        layout = within_stock(problem, layout)
        owed = [
            deque((roll.id, count) for roll, count in self.shares(item, made))
            for item, made in enumerate(problem.made(layout).tolist())
        ]
        dealt = []
        for cut, repeat in layout:
            reel = problem.kinds[cut.kind].reel.id
            parts = deal_run([(owed[item], count) for item, count in cut.counts], repeat)
            dealt.append([Run(reel=reel, repeat=sets, rolls=rolls) for sets, rolls in parts])
        return Plan(runs=tuple(mounted(problem, layout, dealt)))

    def timetable(self) -> Timetable:
        queues, dues = np.zeros(len(self.queues) + 1, QUEUE), []
        queues["first"][1:] = np.cumsum([len(queue) for queue in self.queues])
        for queue in self.queues:
            low = 0
            wanted = sum(order.quantity - order.low for order in queue)
            spare = sum(order.high - order.quantity for order in queue)
            for order in queue:
                low += order.low
                wanted -= order.quantity - order.low
                spare -= order.high - order.quantity
                weights = order.priority, order.priority
                dues.append((low, wanted, spare, 0, 0, due_minute(order), *weights, 0))
        batches = np.zeros((len(self.queues), _MOST_BATCHES), BATCH)
        return Timetable(queues, np.array(dues, DUE), self.paces, batches, self.setting)

    def bulk(self) -> Floats:
        """By order, as in the timetable. A large order that is late is the harder to mend."""
        width = max(kind.reel.width for kind in self.problem.kinds)
        sets = [order.quantity * order.width / width for queue in self.queues for order in queue]
        return np.array([math.sqrt(each / _USUAL_SETS) for each in sets])

    def requeue(self, layout: Layout) -> None:
        """Where some order is late in any case, it may be better to serve another before it.

        Without runs, the queues go by due time.
        """
        supplies = [_Supply() for _ in self.queues]
        now = 0.0
        for cut, repeat in layout:
            _, minutes, _ = self.paces[cut.kind].tolist()
            now += self.setting
            for item, count in cut.counts:
                supplies[item].add(now, minutes, count, repeat)
            now += repeat * minutes
        for item, (queue, supply) in enumerate(zip(self.queues, supplies, strict=True)):
            self.queues[item] = by_due = sorted(queue, key=due_minute)
            if 1 < len(queue) <= _MOST_REQUEUED and supply.runs:
                self.queues[item] = supply.improved(min(by_due, queue, key=supply.lateness))


class _Supply:
    """When an item's rolls come off the machine."""

    def __init__(self) -> None:
        # For each run: its start, the minutes of a set, and the rolls in one.
        self.runs: list[tuple[float, float, int]] = []
        self.made = [0]

    def add(self, start: float, minutes: float, count: int, repeat: int) -> None:
        self.runs.append((start, minutes, count))
        self.made.append(self.made[-1] + count * repeat)

    def minute_of(self, roll: int) -> float:
        run = min(bisect_left(self.made, roll), len(self.runs)) - 1
        start, minutes, count = self.runs[run]
        return start + math.ceil((roll - self.made[run]) / count) * minutes

    def lateness(self, queue: list[Order]) -> float:
        ends = accumulate(order.low for order in queue)
        return sum(
            float(order.priority) * max(0.0, self.minute_of(end) - due_minute(order))
            for order, end in zip(queue, ends, strict=True)
            if order.low
        )

    def improved(self, queue: list[Order]) -> list[Order]:
        least = self.lateness(queue)
        for order in queue if least else ():
            others = [other for other in queue if other is not order]
            for place in range(len(queue)):
                tried = [*others[:place], order, *others[place:]]
                if (lateness := self.lateness(tried)) < least:
                    queue, least = tried, lateness
        return queue
