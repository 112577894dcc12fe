"""All the real zeros of transcendental equations, with a proof that there is no other.

Unknowns that are linear, with constant coefficients, are eliminated. The space of the others is
then cut into boxes, infinite ones too, until each is seen to hold no zero or to pass Krawczyk's
test. With c the centre of a box X, J the Jacobian and Y a matrix near its inverse, every zero in X
lies in K = c − Y f(c) + (1 − Y J(X))(X − c), and if K is inside X then Y f has just one there.

No box around a multiple zero or a family can be decided, nor one in which zeros go on for ever.

Reference: R. Krawczyk, Computing 4 (1969) 187.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import count
from typing import Any

import numpy as np

from .._algebra.bindings import substitute
from .._algebra.fractions import CONSTANT, Fraction
from .._algebra.polynomials import Monomial, terms
from .._algebra.sparse import Vector, reduced_echelon
from .._motion.numerics import ON_SURFACE, is_finite
from .._motion.periods import Period
from .._motion.specialized import SpecializedSystem
from .._runtime.budget import checkpoint
from .intervals import INTERVALS, LINE, Box, Enclosures, around_zero, sign

# Lengths are in natural units.
_NARROWEST = 2.0**-40  # box that is still cut: its zeros are too close for floats to work with
_FARTHEST = 2.0**40  # box that is still cut: the zeros go on, or the equations only tend to zero
_TIGHT = 2.0**-90  # enclosure of a zero, with which a pole or a further equation is tested
_TESTED = 8.0  # the widest box on which Krawczyk's test has a chance
_INFLATION = 0.05  # of a box for that test, as a zero can lie on its side
_SKEW = 0.4871  # where a box is cut, off its centre, which is so often a zero
_ORDERS = 4  # of derivatives that are looked at for the sign of a function far out
_OVERHEAD = 40  # terms that take as long as the handling of one box
_RAYS = 1 / 3  # of the work, for the infinite boxes; if they stay open, half as much for the rest
_NEAREST = 40  # zeros that are sought around the origin, where they may go on for ever
_UNDECIDED = 24  # boxes, after which there is likely a family, and the search is given up


def _is_bounded(interval: Any) -> bool:
    return math.isfinite(interval.absolute_diameter())


def one_period(symbols: Sequence[int], shifts: Sequence[Period]) -> Box:
    """A box that holds a cell of some periods in echelon form, and a little more."""
    halves = {min(shift): float(shift[min(shift)]) * (1 + ON_SURFACE) / 2 for shift in shifts}
    return {i: around_zero(halves[i]) if i in halves else LINE for i in symbols}


class Isolation:
    """The ``zeros`` of some polynomials in a box of symbols, and the boxes left ``undecided``.

    A zero has its atoms too, and is listed twice if it lies on the side of a box.
    ``is_exhausted`` says that the search ended within the ``work`` allowed, counted in terms,
    and with fewer undecided boxes than its ``patience``. With ``rays_only`` it ends as soon as
    the zeros are proved to be bounded.
    """

    def __init__(
        self,
        system: SpecializedSystem,
        equations: Sequence[Fraction],
        box: Box,
        work: int,
        patience: int = _UNDECIDED,
        rays_only: bool = False,
    ) -> None:
        self._system, self._ring, self._enclose = system, system.ring, Enclosures(system)
        self._derivative = cache(system.ring.derivative)
        self._scales = dict(enumerate(system.units.scales.tolist()))
        self._eliminated: list[tuple[int, Fraction]] = []
        self._given = self._eliminate(equations, [i for i in box if not _is_bounded(box[i])])
        box = {i: side for i, side in box.items() if i not in dict(self._eliminated)}
        self._equations = self._echelon(self._given, box)
        self._tested = [*{e.scaled(~e.numerator.lc()): 0 for e in (*self._equations, *self._given)}]
        self._solved = [  # an unknown, and what it equals
            (i, self._ring.gen(i) - equation / slope)
            for equation in self._tested
            for i in sorted(box.keys() & equation.support())
            if (slope := self._ring(equation.numerator.derivative(self._ring.gens[i]))).level()
            == CONSTANT
        ]
        self._jacobian = [{i: self._derivative(e, i) for i in box} for e in self._equations]
        self.zeros: list[Box] = []
        self.undecided: list[Box] = []
        self._limit, self._patience = work * _RAYS, patience
        # The infinite boxes come first, to learn early whether the zeros go on for ever.
        rays, bounded = [box], []
        while rays and not self.undecided and self._may_go_on():
            last = rays.pop()
            if all(map(_is_bounded, last.values())):
                bounded.append(last)
            else:
                rays += self._examine(last)
        if rays_only:
            self.is_exhausted = not rays and not self.undecided
            return
        self._limit = self._limit + work * _RAYS / 2 if rays or self.undecided else work
        most, order = _NEAREST if self.undecided else math.inf, count()
        queue = sorted((self._distance(left), next(order), left) for left in (*rays, *bounded))
        while queue and len(self.zeros) < most and self._may_go_on():
            for part in self._examine(heappop(queue)[2]):
                heappush(queue, (self._distance(part), -next(order), part))
        self.is_exhausted = not queue

    def _may_go_on(self) -> bool:
        checkpoint()
        self._enclose.work += _OVERHEAD
        return self._enclose.work < self._limit and len(self.undecided) < self._patience

    def _distance(self, box: Box) -> float:
        return max((float(s.mignitude()) / self._scales[i] for i, s in box.items()), default=0.0)

    def _eliminate(self, equations: Sequence[Fraction], unknowns: list[int]) -> list[Fraction]:
        ring, system = self._ring, self._system
        bare = [i for i in unknowns if not ring.is_inside_atom(i)]
        while True:
            proper = (e for e in equations if not system.space.base.vanishes(e))
            equations = sorted(dict.fromkeys(map(system.vanishing_part, proper)), key=Fraction.size)
            slopes = (
                (e, i, ring.derivative(e, i)) for e in equations for i in e.support() if i in bare
            )
            linear = next((found for found in slopes if found[2].level() == CONSTANT), None)
            if linear is None:
                return equations
            checkpoint()
            equation, index, slope = linear
            self._eliminated.append((index, value := ring.gen(index) - equation / slope))
            equations = [ring.tidy(substitute(e.numerator, index, value)) for e in equations]

    def _echelon(self, equations: Sequence[Fraction], box: Box) -> list[Fraction]:
        """Combinations in each of which as few terms as possible grow with the unbounded sides."""
        ring, free = self._ring, {i for i in box if not _is_bounded(box[i])}
        rows: list[dict[Monomial, Fraction]] = [{} for _ in equations]

        def product(monomial: Any) -> Fraction:
            return math.prod((ring.gen(i) ** e for i, e in monomial), start=ring.one)

        for row, equation in zip(rows, equations):
            for monomial, number in terms(equation.numerator):
                varying = tuple(power for power in monomial if ring.levels[power[0]] > CONSTANT)
                constant = product(power for power in monomial if power not in varying)
                row[varying] = row.get(varying, ring.zero) + constant.scaled(number)
        held = {monomial for row in rows for monomial in row}
        columns = sorted(held, key=lambda m: (-sum(e for i, e in m if i in free), not m, m))
        vectors: list[Vector] = [
            {j: row[monomial] for j, monomial in enumerate(columns) if monomial in row}
            for row in rows
        ]
        found = []
        for vector in reduced_echelon(vectors, self._system.space.base):
            combined = ring.sum(entry * product(columns[j]) for j, entry in vector.items())
            found.append(self._system.units.natural(ring(combined.numerator)))
        return found

    def _sign(self, function: Fraction, box: Box, full: Box, orders: int) -> int:
        """Far out, a function keeps the sign that it has on a face if it grows from there."""
        found = sign(self._enclose(function, full))
        rays = [i for i in box if not _is_bounded(box[i])]
        if not found and self._enclose.has_growing_atom:
            found = sign(self._enclose(function, full, is_reversed=True))
        for i in rays if orders and not found else ():
            direction = sign(box[i])
            face = {**box, i: INTERVALS(direction * box[i].mignitude())}
            there = self._enclose.with_atoms(face)[0] if direction else None
            start = 0 if there is None else self._sign(function, face, there, 0)
            slope = self._derivative(function, i)
            if start and start == direction * self._sign(slope, box, full, orders - 1):
                return start
        return found

    def _narrowed(self, box: Box) -> tuple[Box | None, Box | None]:
        """A smaller box with the same zeros, and if it is smooth the same with its atoms."""
        full, is_smooth = self._enclose.with_atoms(box)
        if full is None:
            return None, None
        box = dict(box)
        for index, function in self._solved:
            value = self._enclose(function, full)
            if not value.overlaps(box[index]):
                return None, None
            full[index] = box[index] = box[index].intersection(value)
        is_smooth = is_smooth or self._has_no_edge(full)
        if any(self._sign(equation, box, full, _ORDERS * is_smooth) for equation in self._tested):
            return None, None
        return box, full

    def _has_no_edge(self, full: Box) -> bool:
        return all(
            sign(self._enclose(p, full)) for p in self._system.poles if p.support() <= {*full}
        )

    def _width(self, box: Box, index: int) -> float:
        """That of a ray falls as it starts further out, so that the other sides are cut too."""
        side, scale = box[index], self._scales[index]
        if _is_bounded(side):
            return float(side.absolute_diameter()) / scale
        return 2 * _TESTED / math.sqrt(1 + float(side.mignitude()) / scale)

    def _krawczyk(self, box: Box) -> Box | None:
        """K, if the equations are smooth on the box."""
        (full, is_smooth), enclose = self._enclose.with_atoms(box), self._enclose
        centre = {i: INTERVALS(side.center()) for i, side in box.items()}
        middle = enclose.with_atoms(centre)[0]
        if full is None or middle is None or not is_smooth:
            return None
        values = [enclose(equation, middle) for equation in self._equations]
        slopes = [[enclose(row[i], full) for i in box] for row in self._jacobian]
        real = INTERVALS.middle_field()  # in which exp(x²) does not overflow
        scales = np.array([self._scales[i] for i in box])
        sizes = [
            max(abs(s.center()) * real(self._scales[i]) for s, i in zip(row, box)) or 1
            for row in slopes
        ]
        rows = [[float(s.center() / size) for s in row] for row, size in zip(slopes, sizes)]
        if not rows or not is_finite(np.array(rows)):
            return None
        inverse, found = scales[:, None] * np.linalg.pinv(rows * scales), {}
        for i, row in zip(box, inverse.tolist()):
            weights = [INTERVALS(w) / INTERVALS(size) for w, size in zip(row, sizes)]
            found[i] = centre[i] - sum(w * value for w, value in zip(weights, values))
            for j, column in zip(box, zip(*slopes)):
                entry = int(i == j) - sum(w * slope for w, slope in zip(weights, column))
                found[i] += entry * (box[j] - centre[j])
        enclose.work += len(box) ** 2 * len(values)
        return None if any(side.is_NaN() for side in found.values()) else found

    def _examine(self, given: Box) -> list[Box]:
        """The boxes that are left to examine, after this one."""
        box = self._narrowed(given)[0]
        if box is None:
            return []
        if not box:
            self._record(box)
            return []
        width = max(self._width(box, i) for i in box)
        if width <= _TESTED and all(map(_is_bounded, box.values())):
            margin = max(_INFLATION * width, _TIGHT)
            wider = {i: side + around_zero(margin * self._scales[i]) for i, side in box.items()}
            image = self._krawczyk(wider)
            if image is not None:
                if not all(image[i].overlaps(box[i]) for i in box):
                    return []
                if all(_is_inside(image[i], wider[i]) for i in box):
                    self._record(image)
                    return []
                box = {i: box[i].intersection(image[i]) for i in box}
                if _TIGHT < width > 2 * max(self._width(box, i) for i in box):
                    return [box]
        widest = max(box, key=lambda i: self._width(box, i))
        side, scale = box[widest], self._scales[widest]
        if width < _NARROWEST or self._distance(box) > _FARTHEST:
            self.undecided.append(box)
            return []
        low, high = side.endpoints()
        if _is_bounded(side):
            cut = low + (high - low) * _SKEW
        elif math.isfinite(low) or math.isfinite(high):
            reach = scale + 2 * abs(low if math.isfinite(low) else high)
            cut = low + reach if math.isfinite(low) else high - reach
        else:
            cut = _SKEW * scale
        halves = INTERVALS(low, cut), INTERVALS(cut, high)
        return [{**box, widest: half} for half in halves]

    def _record(self, box: Box) -> None:
        """Close in on the one zero of Y f in a box, and keep it if it is a zero of f."""
        while box and (width := max(self._width(box, i) for i in box)) > _TIGHT:
            image = self._krawczyk(box) or box
            if not all(image[i].overlaps(box[i]) for i in box):
                return
            box = {i: box[i].intersection(image[i]) for i in box}
            if max(self._width(box, i) for i in box) >= width * (1 - _INFLATION / 10):
                break
        if box and max(self._width(box, i) for i in box) > _NARROWEST:
            self.undecided.append(box)
            return
        full = self._narrowed(box)[1]
        if full is None:
            return
        for index, value in reversed(self._eliminated):
            full[index] = self._enclose(value, full)
        if self._has_no_edge(full):
            self.zeros.append(full)


def _is_inside(inner: Any, outer: Any) -> bool:
    return bool(outer.lower() < inner.lower() and inner.upper() < outer.upper())


def centre(side: Any) -> float:
    """A float in an interval: 0 if that is in it, and the end of a ray."""
    if side.contains_zero():
        return 0.0
    return float(side.center() if _is_bounded(side) else sign(side) * side.mignitude())
