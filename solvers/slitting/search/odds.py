"""How likely each pattern is to stand in a plan, by the principle of maximum entropy.

Patterns are taken to run independently, each with the odds

    odds(sets) = exp(tilt · sets − price),    odds(0) = 1,    tilt = Σ toll[row] · amount[row]

Newton's method finds the tolls at which the expected amounts are those wanted, and the price is set
so that the expected runs are too. Unlike its trim, a pattern's tilt knows which rolls are scarce:
where wide rolls need all narrow ones to fill their sets, a full set of narrow rolls is unlikely.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.common.compiled import Floats, Ints

# Keeps the tolls finite where some patterns can stand in no plan at all.
_RIDGE = 1e-3
# The tolls only steer a search, so rough ones will do.
_MOST_STEPS, _MOST_HALVINGS, _CLOSE = 40, 20, 0.1
# The expected runs fall by about half as much as the price rises, but not without end.
_PRICE_STEP, _MOST_PRICE = 2.0, 8.0
# A pattern with less than this share of the mean variance is left out of the curvature.
_NEGLIGIBLE = 1e-4


class Odds(NamedTuple):
    """For each pattern: its tilt, the chance that it runs, and its sets' mean and variance."""

    tilts: Floats
    chances: Floats
    means: Floats
    variances: Floats
    # What Newton's method minimises.
    potential: float


@dataclass(frozen=True)
class Mix:
    """A set of pattern p puts amounts[p, k] into rows[p, k]. It runs `least` times or more."""

    rows: Ints
    amounts: Floats
    wanted: Floats
    least: int
    runs: float
    tolls: Floats
    price: float = 4.0

    def fitted(self) -> Odds:
        room = self.wanted[self.rows] / np.where(self.amounts > 0, self.amounts, 1) + 1e-6
        most = np.floor(room.min(axis=1, where=self.amounts > 0, initial=np.inf))
        mix, odds = self, self._odds(most)
        for _ in range(_MOST_STEPS):
            step, gain = mix._newton(odds)
            for halvings in range(_MOST_HALVINGS):
                trial = replace(mix, tolls=mix.tolls + step / 2**halvings)
                if (after := trial._odds(most)).potential <= odds.potential:
                    break
            else:
                break
            mix, odds = trial, after
            if gain < _CLOSE * len(self.wanted):
                excess = float(np.log(max(1.0, odds.chances.sum()) / self.runs))
                price = min(_MOST_PRICE, max(0.0, mix.price + _PRICE_STEP * excess))
                if abs(price - mix.price) < _PRICE_STEP * _CLOSE:
                    break
                mix = replace(mix, price=price)
                odds = mix._odds(most)
        return odds

    def _odds(self, most: Floats) -> Odds:
        """The sums over a pattern's numbers of sets are geometric, from the likeliest end."""
        tilts = (self.tolls[self.rows] * self.amounts).sum(axis=1)
        rising, terms = tilts > 0, np.maximum(1, most - self.least + 1)
        slope, end = np.maximum(abs(tilts), 1e-4 / terms), np.where(rising, most, self.least)
        one, every = -np.expm1(-slope), -np.expm1(-slope * terms)
        logs = np.where(most < self.least, -np.inf, tilts * end + np.log(every / one) - self.price)
        totals = np.logaddexp(0, logs)
        chances = np.exp(logs - totals)
        shift = (1 - one) / one - terms * (1 - every) / every
        sets = end + np.where(rising, -shift, shift)
        spread = (1 - one) / one**2 - terms**2 * (1 - every) / every**2
        variances = chances * (np.maximum(0, spread) + (1 - chances) * sets**2)
        potential = totals.sum() + self.tolls @ (_RIDGE / 2 * self.tolls - self.wanted)
        return Odds(tilts, chances, chances * sets, variances, float(potential))

    def _newton(self, odds: Odds) -> tuple[Floats, float]:
        """A step for the tolls, and about twice what it takes off the potential."""
        size = len(self.wanted)
        made = np.bincount(self.rows.ravel(), (self.amounts * odds.means[:, None]).ravel(), size)
        missed = self.wanted - made - _RIDGE * self.tolls
        live = odds.variances * len(self.rows) > _NEGLIGIBLE * odds.variances.sum()
        rows, amounts = self.rows[live], self.amounts[live]
        weighted, curvature = amounts * odds.variances[live, None], _RIDGE * np.eye(size).ravel()
        for k in range(rows.shape[1]):
            cells = rows[:, [k]] * size + rows
            curvature += np.bincount(cells.ravel(), (amounts[:, [k]] * weighted).ravel(), size**2)
        # With very large amounts, rounding would swallow the ridge.
        curvature[:: size + 1] *= 1 + 1e-9
        step = np.linalg.solve(curvature.reshape(size, size), missed).astype(np.float64)
        return step, float(step @ missed)
