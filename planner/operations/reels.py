"""What operations take from stock, and how their pieces hang together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from planner.operations.parts import Operation, Piece, Stretch
from solvers.interface import Exact, JobReel, ceil_div, stretches

# A reel's id and the copy.
Copy = tuple[str, int | None]
# A run over more reels of one line than this has its splices left out, so that its page opens.
_MOST_SPLICES = 5_000


class Draw(NamedTuple):
    reel: JobReel
    # None where only the length to cut is known.
    reels: int | None
    length: Exact


class Rest(NamedTuple):
    reel: JobReel
    length: Exact
    # The number of the last operation that uses the reel.
    after: int


class Web(NamedTuple):
    """Pieces that are spliced end to end, each as it is mounted, and the operations on them."""

    pieces: list[Piece]
    operations: list[Operation]


def draws(operations: Iterable[Operation]) -> list[Draw]:
    by_reel: dict[str, list[Piece]] = defaultdict(list)
    for operation in operations:
        for piece in operation.pieces:
            if not piece.made_by:
                by_reel[piece.reel.id].append(piece)
    return [
        Draw(pieces[0].reel, _reels(pieces), sum(piece.length for piece in pieces))
        for pieces in by_reel.values()
    ]


def further_reels(runs: Sequence[Operation], before: Sequence[Operation]) -> dict[str, int | None]:
    """By id, the reels that the runs take from stock, beyond those that others have taken."""
    taken = {draw.reel.id: draw.reels for draw in draws(before)}
    return {
        reel.id: count and count - (taken.get(reel.id) or 0)
        for reel, count, _ in draws([*before, *runs])
        if reel.id not in taken or count != taken[reel.id]
    }


def _reels(pieces: Sequence[Piece]) -> int | None:
    if not (length := pieces[0].reel.length):
        return sum(piece.reels or 0 for piece in pieces) or None
    unnamed = sum(piece.length for piece in pieces if not piece.copy)
    return len({piece.copy for piece in pieces if piece.copy}) + ceil_div(unnamed, length)


def rests(operations: Iterable[Operation]) -> dict[Copy, Rest]:
    """What stays on each reel that is started and not emptied."""
    found: dict[Copy, Rest] = {}
    for operation in operations:
        for reel, length, copy, *_ in operation.pieces:
            if reel.length:
                before = found.get((reel.id, copy))
                left = (before.length if before else reel.length) - length
                left = left if copy else left % reel.length
                found[reel.id, copy] = Rest(reel, left, operation.number)
    return {copy: rest for copy, rest in found.items() if rest.length > 0}


def webs(operations: Iterable[Operation]) -> list[Web]:
    found: list[Web] = []
    for operation in operations:
        if not (found and operation.same_web):
            found.append(Web([], []))
        found[-1].operations.append(operation)
        mounted = found[-1].pieces
        for piece in operation.pieces:
            if piece.stays_mounted and mounted:
                mounted[-1] = mounted[-1]._replace(length=mounted[-1].length + piece.length)
            else:
                mounted.append(piece)
    return found


def reel_by_reel(pieces: Iterable[Piece], unwound: dict[str, Exact]) -> Iterator[Piece]:
    """Pieces that name no copy, parted where one reel is spliced to the next.

    `unwound` holds how far each stock line is used, and is moved on.
    """
    for piece in pieces:
        whole, left = piece.reel.length, piece.length
        if piece.copy or not whole:
            yield piece
            continue
        start = unwound.get(piece.reel.id, 0)
        unwound[piece.reel.id] = start + left
        room = whole - start % whole if left < _MOST_SPLICES * whole else left
        while left > 0:
            yield piece._replace(length=min(room, left))
            left, room = left - room, whole


def lay_out(pieces: Sequence[Piece], length: Exact, repeat: int) -> Iterator[Stretch]:
    """Where sets of that length lie on the pieces."""
    ends = list(accumulate(piece.length for piece in pieces))
    for before, sets, places in stretches(ends, 0, length, repeat):
        widths = [pieces[place].reel.width for place in places]
        splices = [ends[place] - before * length for place in places[:-1]]
        parts = zip(widths, [0, *splices], [*splices, length], strict=True)
        area = sets * sum(width * (end - start) for width, start, end in parts)
        yield Stretch(before + 1, sets, min(widths), area, splices)
