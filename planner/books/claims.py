"""A release's claims on stock lines, and what its runs unwind from them."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from planner.books.leftovers import rest_of
from planner.books.seen import seen_of
from planner.models import Claim, Lot, Reel, Release
from planner.values.numbers import as_text

# In metres or kilograms. Amounts are stored rounded, so less than this is no rest.
SLACK = Decimal("0.001")


class Claims:
    """Finds them by key, and saves a new one where there is none."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self.by_key = {c.key: c for c in release.claims.select_related("reel").order_by("pk")}
        self._made = sum(claim.made for claim in self.by_key.values())

    def on(self, reel: Reel, measure: str) -> Claim:
        """`measure` counts only for a reel that has no claim yet."""
        own = next((claim for claim in self.by_key.values() if claim.reel_id == reel.pk), None)
        if own and own.made and not own.measure:
            own.measure = measure
            own.save(update_fields=["measure"])
        return own or self._add(f"reel {reel.pk}", reel=reel, seen=seen_of(reel), measure=measure)

    def making(self, key: str, reel: Reel, name: str = "") -> Claim:
        """`reel` describes it, and gets its row once something is expected or booked.

        `name` is the one that the plan has for it, if any. Its label then ends in that.
        """
        if key not in self.by_key:
            self._made += 1
            reel.label = f"L{self.release.pk}-{name or self._made}"
            reel.example = self.release.plan.solve.example
            self._add(key, made=True, seen=seen_of(reel))
        return self.by_key[key]

    def rest(self, claim: Claim, copy: str, left: Decimal) -> Claim:
        reel = rest_of(claim.as_seen(), claim.measure, left)
        return self.making(_rest_key(claim, copy) + as_text(left), reel)

    def lineage(self, claim: Claim, copy: str) -> list[Claim]:
        """The claim on a reel, and those on the rests that it has become."""
        start = _rest_key(claim, copy)
        return [claim, *(each for key, each in self.by_key.items() if key.startswith(start))]

    def reels_of(self, claim: Claim, copy: str) -> set[int | None]:
        return {each.reel_id for each in self.lineage(claim, copy)}

    def _add(self, key: str, **values: object) -> Claim:
        self.by_key[key] = Claim.objects.create(release=self.release, key=key, **values)
        return self.by_key[key]


def _rest_key(claim: Claim, copy: str) -> str:
    """Before the bar, a key has the words for what is made."""
    return f"Rest of {claim}|{claim.pk} {copy} "


@dataclass
class Unwound:
    """Of one claim and copy: by the runs that are cut, and by those that wait."""

    cut: Decimal = Decimal(0)
    waiting: Decimal = Decimal(0)
    # A waiting run plans to scrap what is left.
    is_spent: bool = False


def lots_in_force(release: Release) -> QuerySet[Lot]:
    return Lot.objects.in_force().filter(run__release=release).order_by("pk")


def unwound(lots: list[Lot]) -> dict[tuple[int, str], Unwound]:
    found: dict[tuple[int, str], Unwound] = defaultdict(Unwound)
    for lot in lots:
        if lot.claim_id and lot.purpose == Lot.Purpose.REEL:
            own = found[lot.claim_id, lot.copy]
            own.cut += lot.amount * lot.confirmed
            own.waiting += lot.amount * (not lot.confirmed)
        elif lot.claim_id and lot.purpose == Lot.Purpose.REEL_END and not lot.confirmed:
            found[lot.claim_id, lot.copy].is_spent = True
    return found


def started(amount: Decimal, whole: Decimal) -> tuple[int, Decimal]:
    """How many reels that amount takes, and what stays on the last."""
    reels, part = divmod(amount, whole)
    if part <= SLACK:
        return int(reels), Decimal(0)
    return int(reels) + 1, round(whole - part, 4) if whole - part > SLACK else Decimal(0)
