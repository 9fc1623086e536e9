"""With its intermediate rolls chosen, a job has one stage: each kind of them is an order."""

from collections import Counter
from collections.abc import Mapping, Sequence

from solvers.common.fields import MOST_COUNT
from solvers.common.numbers import ceil_div
from solvers.common.remainder import orders_left
from solvers.common.rules import by_id
from solvers.slitting.clock import due_minute
from solvers.slitting.core.dealing import by_due_date
from solvers.slitting.machine import intermediate_range, narrowest_roll
from solvers.slitting.model import SECOND_FIGURES, Filler, Intermediate, Job, Order, Plan


def one_stage(job: Job, **changes: object) -> Job:
    """The job without what only a second machine gives a meaning to."""
    levels = ({k: v for k, v in level.items() if k not in SECOND_FIGURES} for level in job.levels)
    goal = tuple(filter(None, levels)) or None
    plain = job.with_(machine=job.machine.with_(second=None), goal=goal, start=None, locked=None)
    return plain.with_(**changes)


def too_narrow(job: Job) -> list[Order]:
    """The orders that only the second machine can make."""
    return [order for order in job.orders if order.width < narrowest_roll(job.machine)]


def first_suffices(job: Job) -> bool:
    """Whether the first machine could cut the finished rolls of any set of both by itself."""
    first, second = job.machine, job.machine.second
    assert second
    narrowest = min(roll.width for rolls in (job.orders, job.fillers) for roll in rolls)
    room = max(reel.width for reel in job.reels) - first.edge_trim + first.kerf
    rolls = room // (narrowest + first.kerf)
    return (
        narrowest >= narrowest_roll(first)
        and first.kerf <= second.kerf
        and rolls <= min(first.max_rolls or rolls, first.max_widths or rolls)
        and not (first.narrow and narrowest < first.narrow.below)
        and first.max_trim is None
        and first.min_repeat == 1
    )


def wrapped(job: Job, rolls: Sequence[Order | Filler]) -> Intermediate:
    """The narrowest intermediate roll that holds these."""
    second = job.machine.second
    assert second
    tight = sum(roll.width + second.kerf for roll in rolls) - second.kerf + second.edge_trim
    width = max(tight, intermediate_range(job.machine, second)[0])
    return Intermediate.model_construct(width=width, rolls=tuple(roll.id for roll in rolls))


def intermediates_of(plan: Plan) -> Counter[Intermediate]:
    counts: Counter[Intermediate] = Counter()
    for run in plan.runs:
        for roll in run.intermediates:
            counts[roll] += run.repeat
    return counts


def finished_rolls(counts: Mapping[Intermediate, int]) -> Counter[str]:
    made: Counter[str] = Counter()
    for roll, count in counts.items():
        for name in roll.rolls:
            made[name] += count
    return made


class Composite:
    """`job` is for the first machine alone, and asks for so many of each intermediate roll."""

    def __init__(self, whole: Job, counts: Mapping[Intermediate, int]) -> None:
        self._known: dict[str, Order | Filler] = by_id((*whole.orders, *whole.fillers))
        made, narrow = finished_rolls(counts), by_id(too_narrow(whole))
        # The tolerances of the narrow orders, which pass to their intermediate rolls.
        self._fewer = Counter({name: made[name] - order.low for name, order in narrow.items()})
        self._more = Counter({name: order.high - made[name] for name, order in narrow.items()})
        self._missed = Counter({name: each.quantity - made[name] for name, each in narrow.items()})
        # Longer than any id of the job's own.
        stem = "#" * max(map(len, self._known))
        commonest = sorted(counts, key=lambda roll: -counts[roll])
        self._rolls = {f"{stem}{place}": roll for place, roll in enumerate(commonest)}
        orders = [self._order(name, roll, counts[roll]) for name, roll in self._rolls.items()]
        direct = orders_left((order for order in whole.orders if order.id not in narrow), made)
        fillers = tuple(
            each if each.max is None else each.with_(max=each.max - made[each.id])
            for each in whole.fillers
        )
        self.job = one_stage(whole, orders=(*direct, *orders), fillers=fillers)

    def _order(self, name: str, roll: Intermediate, count: int) -> Order:
        held, inside = Counter(roll.rolls), [self._known[each] for each in roll.rolls]
        fewer, more = _take(self._fewer, held, count), _take(self._more, held, MOST_COUNT)
        missed = round(sum(self._missed[each] for each in held) / len(inside))
        shift = max(-fewer, min(more, missed))
        self._missed.subtract({each: shift * rolls for each, rolls in held.items()})
        orders = [each for each in inside if isinstance(each, Order)]
        orders.sort(key=by_due_date)
        urgent = min(orders, key=due_minute, default=Order(id="filler", width=1, quantity=1))
        return urgent.with_(
            id=name,
            width=roll.width,
            stack_size=None,
            length=next((each.length for each in inside if each.length), None),
            group=next((each.group for each in inside if each.group is not None), None),
            quantity=count + shift,
            min=count - fewer,
            max=count + more,
        )

    def expand(self, plan: Plan) -> Plan:
        """A plan of the first machine as one of the whole job."""
        return _renamed(plan, dict(self._rolls.items()))

    def contract(self, plan: Plan) -> Plan:
        return _renamed(plan, {roll: name for name, roll in self._rolls.items()})


def _renamed(plan: Plan, new: Mapping[str | Intermediate, str | Intermediate]) -> Plan:
    runs = (run.with_(rolls=tuple(new.get(r, r) for r in run.rolls)) for run in plan.runs)
    return plan.with_(runs=tuple(runs))


def _take(spare: Counter[str], held: Counter[str], most: int) -> int:
    """As many whole intermediate rolls as the spare finished rolls make up."""
    count = max(0, min(most, *(spare[name] // rolls for name, rolls in held.items())))
    spare.subtract({name: count * rolls for name, rolls in held.items()})
    return count


def plain_composite(job: Job) -> Composite:
    """Each narrow order has intermediate rolls of its own, as few and as alike as can be."""
    second, counts = job.machine.second, Counter[Intermediate]()
    assert second
    widest = max((reel.width for reel in job.reels if reel.count != 0), default=0)
    most = min(intermediate_range(job.machine, second)[1], widest - job.machine.edge_trim)
    for order in too_narrow(job):
        fit = (most - second.edge_trim + second.kerf) // (order.width + second.kerf)
        fit = min(fit, second.max_rolls or fit)
        if second.narrow and order.width < second.narrow.below:
            fit = min(fit, second.narrow.max)
        if fit > 0 and order.width >= second.min_roll_width and order.quantity:
            sets = ceil_div(order.quantity, fit)
            each, fuller = divmod(order.quantity, sets)
            counts[wrapped(job, [order] * each)] += sets - fuller
            counts[wrapped(job, [order] * (each + 1))] += fuller
    return Composite(job, +counts)
