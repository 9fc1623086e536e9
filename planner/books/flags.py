"""What changes to orders and stock do to released plans.

A flag is worked out from the rows as they are, so it goes when its cause does.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import F, Q

from planner.books.claims import Claims
from planner.books.ledger import DESCRIBED
from planner.books.seen import AMOUNTS, LIMITS, PRODUCT, changes, differences, seen_of
from planner.models import Allocation, Claim, Lot, Order, Reel, Release, Run
from planner.values.units import Units, site_units

_CHUNK = 900


class Touch(NamedTuple):
    release: Release
    # None for a reel that was deleted.
    row: Order | Reel | None
    text: str


def touches(rows: Sequence[Order | Reel]) -> list[Touch]:
    """What would be flagged about these rows, as they are in memory. Nothing is saved."""
    given = {(type(row), row.pk) for row in rows}
    found = _touches(_concerned(rows), rows)
    return [each for each in found if each.row and (type(each.row), each.row.pk) in given]


def flag(rows: Sequence[Order | Reel] = (), releases: Iterable[Release] = ()) -> None:
    """Call it once rows are saved or deleted. Plans with runs to cut are always looked at."""
    keys = _concerned(rows) | {release.pk for release in releases}
    texts = defaultdict(list)
    for each in _touches(keys, ()):
        texts[each.release.pk].append(" ".join(each.text.split()))
    for pk, before in Release.objects.filter(pk__in=keys).values_list("pk", "flags"):
        if (flags := "\n".join(texts[pk])) != before:
            Release.objects.filter(pk=pk).update(flags=flags)


def accept(release: Release, but_for: Iterable[int] = ()) -> None:
    """The plan is to be cut all the same, and counts for its orders as they are now."""
    for share in release.allocations.exclude(order__in=but_for).select_related("order"):
        share.seen = seen_of(share.order)
        share.save(update_fields=["seen"])
    flag(releases=[release])


def cut_otherwise(release: Release) -> list[Order]:
    """The orders that have rolls of the release, and have come to ask for other ones."""
    shares = release.allocations.filter(amount__gt=F("reserved")).select_related("order")
    changed = (each.order for each in shares if differences(each.order, each.seen, PRODUCT))
    return [order for order in changed if not _is_over(order)]


def made_otherwise() -> list[Allocation]:
    """Where rolls that are cut or reserved count for an order that has come to ask for others."""
    flagged = Allocation.objects.filter(amount__gt=0, release__undone_at=None).exclude(
        release__flags=""
    )
    shares = flagged.select_related("order", "release")
    return [s for s in shares if differences(s.order, s.seen, PRODUCT) and not _is_over(s.order)]


def unworkable(release: Release) -> dict[int, str]:
    """By their numbers, the waiting runs whose rolls are not wanted or whose reels are not there.

    Other flags, such as a larger quantity or an earlier due date, leave a run worth cutting.
    """
    units, claims, of_orders, found = site_units(), Claims(release), {}, {}
    for share in release.allocations.filter(reserved__gt=0).select_related("order"):
        order = share.order
        surplus = (*AMOUNTS, "delivered") if order.covered > order.most else ()
        if why := changes(order, share.seen, (*PRODUCT, *LIMITS, *surplus), units) + _halted(order):
            of_orders[order.pk] = f"Order {order}: {'; '.join(why)}."
    of_reels = {
        claim.pk: f"Reel {claim}: {'; '.join(why)}."
        for claim in claims.by_key.values()
        if claim.reserved and (why := of_reel(claim, claim.reel, units))
    }
    lots = Lot.objects.filter(run__release=release, run__state=Run.State.WAITING)
    for lot in lots.select_related("run", "claim") if of_orders or of_reels else ():
        own = (
            claims.lineage(lot.claim, lot.copy)
            if lot.claim and lot.purpose == Lot.Purpose.REEL
            else ()
        )
        reasons = (of_orders.get(lot.order_id or 0), *(of_reels.get(each.pk) for each in own))
        if reason := next(filter(None, reasons), None):
            found[lot.run.number] = reason
    return found


def _halted(order: Order) -> list[str]:
    is_halted = order.status in (Order.Status.HELD, Order.Status.CLOSED)
    return [f"it is {order.get_status_display().lower()}"] * is_halted


def _is_over(order: Order) -> bool:
    return order.status == Order.Status.CLOSED or order.delivered >= order.least


def _concerned(rows: Sequence[Order | Reel]) -> set[int]:
    waiting = Run.objects.filter(state=Run.State.WAITING).order_by()
    keys = set(waiting.values_list("release_id", flat=True).distinct())
    keys.update(Release.objects.exclude(flags="").values_list("pk", flat=True))
    orders = [row.pk for row in rows if isinstance(row, Order) and row.pk and row.planned]
    for start in range(0, len(orders), _CHUNK):
        shares = Allocation.objects.filter(order__in=orders[start : start + _CHUNK])
        keys.update(shares.values_list("release_id", flat=True))
    return keys


def _touches(keys: set[int], rows: Sequence[Order | Reel]) -> Iterator[Touch]:
    if not keys:
        return
    live, units = Q(release__in=keys, release__undone_at=None), site_units()
    orders = {row.pk: row for row in rows if isinstance(row, Order)}
    reels = {row.pk: row for row in rows if isinstance(row, Reel)}
    shares = Allocation.objects.filter(live, amount__gt=0).select_related("release", "order")
    for share in shares.order_by("pk"):
        order = orders.get(share.order_id, share.order)
        if found := _of_order(share, order, units):
            yield Touch(share.release, order, f"Order {order}: {'; '.join(found)}.")
    claims = Claim.objects.filter(live, reserved__gt=0).select_related("release", "reel")
    for claim in claims.order_by("pk"):
        reel = claim.reel and reels.get(claim.reel.pk, claim.reel)
        if found := of_reel(claim, reel, units):
            yield Touch(claim.release, reel, f"Reel {claim}: {'; '.join(found)}.")


def _of_order(share: Allocation, order: Order, units: Units) -> list[str]:
    if not share.reserved:
        if _is_over(order):
            return []
        names = (*PRODUCT, *(AMOUNTS if order.covered > order.most else ()))
        found = changes(order, share.seen, names, units)
        return [*found, "its rolls are booked as cut"] if found else []
    found = changes(order, share.seen, (*PRODUCT, *AMOUNTS, *LIMITS), units)
    due = differences(order, share.seen, ["due"])
    if due and order.due and (due["due"] is None or order.due < due["due"]):
        found += changes(order, share.seen, due, units)
    found += _halted(order)
    is_ahead = order.delivered > order.elsewhere + order.planned - order.reserved
    if is_ahead and differences(order, share.seen, ["delivered"]):
        found.append("more is delivered than is confirmed as cut")
    return found


def of_reel(claim: Claim, reel: Reel | None, units: Units) -> list[str]:
    if reel is None:
        return ["it was deleted"]
    found = changes(reel, claim.seen, DESCRIBED, units)
    if reel.count is not None and reel.count + reel.expected < reel.reserved:
        short = f"{reel.reserved:,} are reserved, and the stock has {reel.count:,}"
        found.append(short if reel.count else "it is no longer in stock")
    return found
