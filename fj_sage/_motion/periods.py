"""The least periods of a system.

A shift of the variables is a period if it turns every angle by whole turns, and changes nothing
else. Along it, each polynomial is a Fourier series. If all the harmonics of a fraction, above and
below, differ by multiples of k, then a k-th of the shift is a period too: sin²x has the period π.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi

from .._algebra.fractions import CONSTANT, Fraction
from .._algebra.polynomials import coefficient_rows, content, support, terms
from .._algebra.sparse import Vector
from .._functions.atoms import Circular, Sine
from .._functions.harmonics import expanded
from .._types import Array, Expression, Polynomial
from .numerics import ON_SURFACE, kernel
from .specialized import SpecializedSystem

Period = dict[int, Expression]  # a shift of some variables, by their positions


def _groups(
    system: SpecializedSystem, fractions: Sequence[Fraction], equations: Sequence[Fraction]
) -> tuple[list[list[Polynomial]], dict[int, Fraction]]:
    """The polynomials of each fraction and of each argument inside, and the plain angles."""
    ring, angles, seen = system.ring, {}, set[int]()
    pending = [[e.numerator] for e in equations]
    parts = (part for fraction in fractions for part in fraction.parts if part)
    pending += ([f.numerator, ring.product(f.denominator).numerator] for f in parts)
    for group in pending:
        for index in sorted({i for p in group for i in support(p)} - seen):
            seen.add(index)
            atom = ring.generators[index]
            for argument in atom.arguments if atom.symbols else ():
                slopes = ring.gradient(argument, atom.symbols).values()
                if isinstance(atom, Circular) and all(s.level() == CONSTANT for s in slopes):
                    angles[atom.group[0]] = argument
                else:
                    below = ring.product(argument.denominator).numerator
                    pending.append([argument.numerator, below])
    return pending, angles


def repeats(
    system: SpecializedSystem,
    shift: Vector,
    fractions: Sequence[Fraction],
    equations: Sequence[Fraction],
) -> int:
    """How often some fractions, and the zeros of some equations, repeat within 2π times a shift.

    That is 0 if they are not periodic under it, or do not change along it.
    """
    ring, (groups, angles) = system.ring, _groups(system, fractions, equations)
    rates = {i: ring.along(angle, shift).as_rational() for i, angle in angles.items()}
    if any(rate is None or rate not in ZZ for rate in rates.values()):
        return 0
    for polynomial in (p for group in groups for p in group):
        if ring.sum(c * ring(polynomial.derivative(ring.gens[i])) for i, c in shift.items()):
            return 0
    turning = (atom for atom in ring.each(Circular) if rates.get(atom.group[0]))
    circular, count = {a.index: (a.group[0], isinstance(a, Sine)) for a in turning}, 0
    for group in groups:
        waves = [wave for p in group for _, (wave, _), _ in expanded(terms(p), circular)]
        numbers = [int(sum(m * rates[i] for i, m in wave)) for wave in waves]
        count = math.gcd(count, *(numbers[0] + sign * n for n in numbers for sign in (1, -1)))
        if count == 1:
            break
    return count


def period(system: SpecializedSystem, shift: Vector, count: int) -> Period:
    """A part of 2π times a shift, in the direction in which its first variable rises."""
    entries = {
        i: 2 * pi * system.ring.symbolic(entry) / count for i, entry in sorted(shift.items())
    }
    return {i: entry if float(entries[min(shift)]) > 0 else -entry for i, entry in entries.items()}


def periods(
    system: SpecializedSystem,
    fractions: Sequence[Fraction],
    equations: Sequence[Fraction],
    variables: Sequence[int],
) -> tuple[Period, ...]:
    """Independent least periods among some variables, in echelon form."""
    if not system.ring.atoms(Circular):
        return ()
    ring, (groups, angles) = system.ring, _groups(system, fractions, equations)
    polynomials = [p for group in groups for p in group]
    slopes = {i: [ring.derivative(angle, i) for angle in angles.values()] for i in variables}
    commensurate: dict[Fraction, list[int]] = defaultdict(list)  # by a unit such as 1 or π
    for i, own in slopes.items():
        unit = next(filter(None, own), ring.one)
        unit = unit.scaled(1 / content(unit.numerator))
        if all((slope / unit).as_rational() is not None for slope in own):
            commensurate[unit].append(i)
    found = []
    for unit, indices in commensurate.items() if angles else ():
        bare = [[p.derivative(ring.gens[i]) for p in polynomials] for i in indices]
        free = coefficient_rows(bare).left_kernel().basis_matrix()  # what moves angles alone
        rates = free * matrix(QQ, [[(s / unit).as_rational() for s in slopes[i]] for i in indices])
        rows = rates.pivot_rows()
        whole = _row_lattice(rates[rows, :].transpose()).inverse().transpose() * free[rows, :]
        for row in _row_lattice(whole):
            shift = {i: (~unit).scaled(c) for i, c in zip(indices, row) if c}
            count = repeats(system, shift, fractions, equations)
            found += [period(system, shift, count)] if count else []
    return tuple(sorted(found, key=min))


def _row_lattice(rows: Any) -> Any:
    """An echelon basis of the integer combinations of some rational rows."""
    scale = rows.denominator()
    return (scale * rows).change_ring(ZZ).echelon_form(include_zero_rows=False) / scale


class Lattice:
    """Periods as ``rows`` of floats. Its cell bounds the first variables that they move."""

    def __init__(self, rows: Array) -> None:
        self.rows, self._dual = rows, np.zeros(rows.shape)
        self.bounded: list[int] = []
        for j in np.flatnonzero(rows.any(axis=0)).tolist():
            columns = rows[:, [*self.bounded, j]]
            self.bounded += [] if len(kernel(columns / abs(columns).max(axis=0))) else [j]
        if len(rows):
            self._dual[:, self.bounded] = np.linalg.inv(rows[:, self.bounded]).T

    @classmethod
    def of(cls, shifts: Sequence[Period], scales: Array) -> Lattice:
        """In the units of some ``scales``."""
        rows = [[float(shift.get(i, 0)) for i in range(len(scales))] for shift in shifts]
        return cls(np.reshape(rows, (len(rows), len(scales))) / scales)

    def phases(self, point: Array) -> Array:
        return point @ self._dual.T

    def turns(self, point: Array) -> Array:
        """The whole periods whose removal leaves each phase in (−1/2, 1/2], up to rounding."""
        return np.ceil(self.phases(point) - 1 / 2 - ON_SURFACE)

    def wrapped(self, point: Array) -> Array:
        return point - self.turns(point) @ self.rows
