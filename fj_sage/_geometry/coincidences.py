"""Relations among atoms that hold only on a surface: where x = 0, sin x is 0 as well.

By Ax's theorem, exponentials of functions are algebraically related only if the functions are
linearly related over QQ. So linear relations among angles, and among exponents and logarithms,
are all that need be looked for. A product that equals 1 has logarithm 0, as for real numbers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from math import gcd
from typing import Any

from sage.functions.log import exp, log
from sage.functions.trig import arcsin, arctan, cos, sin
from sage.matrix.constructor import matrix
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi

from .._algebra.fractions import CONSTANT, Fraction
from .._algebra.polynomials import evaluate, support, terms
from .._algebra.surface import Surface
from .._functions.atoms import PI, NotInRing
from .._functions.conversion import Converter
from .._types import Expression, Polynomial

_ELEMENTARY = {"sin": sin, "cos": cos, "exp": exp, "log": log, "arcsin": arcsin, "arctan": arctan}
# How far past the derivatives in use equal functions of 1, 2 or more arguments are equated.
_LOOKAHEAD = (9, 6, 4)


def may_be_zero(constant: Expression) -> bool:
    """False if interval arithmetic proves a constant nonzero."""
    try:
        return bool(ComplexIntervalField(300)(constant).contains_zero())
    except (TypeError, ValueError, NotImplementedError):
        return True


def _integer_relations(vectors: Sequence[dict[Any, Any]]) -> list[dict[int, int]]:
    """A basis of the lattice of integer relations among sparse rational vectors."""
    holders = defaultdict(set)
    for i, vector in enumerate(vectors):
        for key in vector:
            holders[key].add(i)
    lone = {i for rows in holders.values() if len(rows) == 1 for i in rows}
    rows = [i for i in range(len(vectors)) if i not in lone]
    if not rows:
        return []
    keys = list(dict.fromkeys(key for i in rows for key in vectors[i]))
    entries = matrix(QQ, len(rows), len(keys), [vectors[i].get(k, 0) for i in rows for k in keys])
    basis = [[int(i == j) for j in rows] for i in rows]
    for column in (entries * entries.denominator()).change_ring(ZZ).columns():
        basis = _orthogonal_part(basis, column)
    return [{rows[i]: c for i, c in enumerate(relation) if c} for relation in basis]


def _orders(fraction: Fraction) -> dict[Any, int]:
    """The exponents of the irreducible factors and of the small primes."""
    scale, powers = fraction.powers()
    above, below = (abs(n).factor(limit=10**6) for n in (scale.numerator(), scale.denominator()))
    return {**powers, **dict(above), **{prime: -exponent for prime, exponent in below}}


def _orthogonal_part(basis: list[list[int]], column: Any) -> list[list[int]]:
    """The sublattice orthogonal to a vector, by Euclid's algorithm on the inner products."""
    pairs = [(sum(int(c) * x for c, x in zip(column, row)), row) for row in basis]
    while True:
        live = sorted((pair for pair in pairs if pair[0]), key=lambda pair: abs(pair[0]))
        if len(live) <= 1:
            return [row for product, row in pairs if not product]
        (small, pivot), pairs = live[0], [pair for pair in pairs if not pair[0]] + live[:1]
        for product, row in live[1:]:
            times = product // small
            pairs.append((product - times * small, [x - times * y for x, y in zip(row, pivot)]))


class Coincidences:
    """``equations`` that hold on a surface, and the ``count`` of atoms that they tie down."""

    def __init__(self, converter: Converter, surface: Surface, level: int) -> None:
        self.equations: list[Fraction] = []
        self.count = 0
        self._turns: list[tuple[Fraction, Expression]] = []  # cosines and sines of known angles
        self._converter, self._ring = converter, converter.ring
        self._surface, self._level = surface, level
        self._angles()
        self._exponentials()
        self._values()

    @cached_property
    def _constants(self) -> dict[int, Expression]:
        """The values of the elementary atoms whose arguments are constant on the surface."""
        ring, found = self._ring, {}
        for i in self._atoms(*_ELEMENTARY, "root"):
            atom = ring.generators[i]
            if ring.levels[i] > CONSTANT and not atom.symbols.isdisjoint(self._surface.heights):
                argument = self._surface.normal_form(atom.arguments[0])
                if argument.level() == CONSTANT:
                    value = ring.symbolic(argument)
                    is_root = atom.kind == "root"
                    found[i] = (
                        value ** QQ((1, atom.detail)) if is_root else _ELEMENTARY[atom.kind](value)
                    )
        return found

    def _evaluate(self, polynomial: Polynomial) -> Expression:
        ring = self._ring
        values = {i: ring.generators[i].expression for i in support(polynomial)} | self._constants
        return evaluate(polynomial, values, ring.symbolic(ring.one))

    def is_false(self) -> bool:
        """Whether the surface gives a constant a value that intervals prove it does not have."""
        ring, surface = self._ring, self._surface
        residues: list[Expression] = []
        for step in surface.steps:
            unknown = {i for i in step.support if ring.levels[i] > CONSTANT}
            if unknown and unknown <= self._constants.keys():
                residues += map(self._evaluate, step.polynomials())
        for fraction, value in self._turns:
            form = surface.normal_form(fraction)
            if form.level() == CONSTANT:
                residues.append(ring.symbolic(form) - value)
        inverse = (ring.gen(i) for i in self._atoms("arcsin", "arctan") if i in surface.heights)
        for form in (surface.normal_form(angle) for angle in inverse):
            if form.level() == CONSTANT:  # it must lie between -pi/2 and pi/2
                excess = abs(ring.symbolic(form)) - pi / 2
                residues.append(excess + abs(excess))
        return not all(map(may_be_zero, residues))

    def _atoms(self, *kinds: str) -> list[int]:
        return [i for i in self._ring.atoms(*kinds) if self._ring.levels[i] <= self._level]

    def _linear_relations(self, values: Sequence[Fraction]) -> list[dict[int, int]]:
        reduced = self._surface.reduce_together(values)
        return _integer_relations([dict(terms(polynomial)) for polynomial in reduced])

    def _rotation(self, index: int) -> tuple[Fraction, Fraction]:
        """The cosine and sine of an angle; for an arctangent, a multiple of them."""
        ring, atom = self._ring, self._ring.generators[index]
        if atom.kind == "cos":
            return ring.gen(index), ring.gen(index + 1)
        if atom.kind == "arcsin" and atom.slope is not None:
            return ~atom.slope(0), atom.arguments[0]
        return ring.one, atom.arguments[0]

    def _angles(self) -> None:
        ring, atoms = self._ring, self._atoms("cos", "arcsin", "arctan")
        if not atoms:
            return
        kinds = [ring.generators[i].kind for i in atoms]
        angles = [
            ring.generators[i].arguments[0] if kind == "cos" else ring.gen(i)
            for i, kind in zip(atoms, kinds)
        ]
        if PI in ring.indices:
            angles.append(ring.gen(ring.indices[PI]))
        for relation in self._linear_relations(angles):
            half_turns = QQ(-relation.pop(len(atoms), 0))
            divisor = gcd(*relation.values())
            steps = [(self._rotation(atoms[i]), m // divisor) for i, m in relation.items()]
            rotation = self._converter.atoms.compose(steps)
            self.count += 1
            if any(kinds[i] == "arctan" for i in relation):
                turns = (half_turns / divisor).denominator()
                self.equations.append(self._converter.atoms.compose([(rotation, turns)])[1])
            else:
                self._equate_rotation(rotation, half_turns / divisor)

    def _equate_rotation(self, rotation: tuple[Fraction, Fraction], half_turns: Any) -> None:
        ring, atoms = self._ring, self._converter.atoms
        angle = ring.gen(ring.indices[PI]).scaled(half_turns) if half_turns else ring.zero
        if (12 * half_turns).is_integer():
            with suppress(NotInRing):
                self.equations += [a - b for a, b in zip(rotation, atoms.rotation(angle))]
                return
        # A primitive root of unity: all of them are conjugate over QQ.
        self._turns += zip(rotation, (cos(half_turns * pi), sin(half_turns * pi)))
        order = (half_turns / 2).denominator()
        real, imaginary = ring.zero, ring.zero
        for power, coefficient in enumerate(ZZ["z"].cyclotomic_polynomial(order)):
            cosine, sine = atoms.compose([(rotation, power)])
            real, imaginary = (
                real + cosine.scaled(coefficient),
                imaginary + sine.scaled(coefficient),
            )
        self.equations += [real, imaginary]

    def _exponentials(self) -> None:
        ring, surface = self._ring, self._surface
        pairs = [(ring.generators[i].arguments[0], ring.gen(i)) for i in self._atoms("exp")]
        pairs += [(ring.gen(i), ring.generators[i].arguments[0]) for i in self._atoms("log")]
        if not pairs:
            return
        exponents, values = zip(*pairs)

        def product(relation: dict[int, int]) -> Fraction:
            result = ring.one
            for i, multiple in relation.items():
                result *= values[i] ** multiple
            return result

        for relation in self._linear_relations(exponents):
            self.count += 1
            self.equations.append(product(relation) - ring.one)
        orders = [_orders(surface.normal_form(value)) for value in values]
        for relation in _integer_relations(orders):
            if surface.vanishes(product(relation) - ring.one):
                self.equations.append(ring.sum(exponents[i].scaled(m) for i, m in relation.items()))

    def _same(self, first: Sequence[Fraction], second: Sequence[Fraction]) -> bool:
        vanishes = self._surface.vanishes
        return len(first) == len(second) and all(vanishes(a - b) for a, b in zip(first, second))

    def _values(self) -> None:
        """Equal arguments give equal values of roots, inverse angles and arbitrary functions."""
        ring, generators = self._ring, self._ring.generators
        for i, j in combinations(self._atoms("root"), 2):
            a, b = generators[i], generators[j]
            if a.detail == b.detail and self._same(a.arguments, b.arguments):
                self.equations.append(ring.gen(i) - ring.gen(j))
        for kind in ("arcsin", "arctan"):
            known = [(ring.zero, ring.zero)]
            for i in self._atoms(kind):
                (argument,), value = generators[i].arguments, ring.gen(i)
                equal = [v for u, v in known if self._same([argument], [u])]
                if ring.levels[i] > CONSTANT and i in self._constants:
                    with suppress(NotInRing):
                        equal.append(self._converter.element(self._constants[i]))
                if equal:
                    self.equations.append(value - equal[0])  # counted as a relation of angles
                else:
                    known += [(argument, value), (-argument, -value)]
        self._functions()

    def _functions(self) -> None:
        ring, atoms = self._ring, self._converter.atoms
        calls = {ring.generators[i].detail[0]: ring.generators[i] for i in self._atoms("function")}
        distinct: list[Any] = []
        for call in calls.values():
            function = call.detail[1]
            twins = (c for c in distinct if c.detail[1].name() == function.name())
            twin = next((c for c in twins if self._same(c.arguments, call.arguments)), None)
            if twin is None:
                distinct.append(call)
                continue
            spare = _LOOKAHEAD[min(len(call.arguments), len(_LOOKAHEAD)) - 1]
            ceiling = atoms.ceilings.setdefault(call.detail[0], atoms.deepest + spare)
            ceiling = atoms.ceilings.setdefault(twin.detail[0], ceiling)
            atoms.ceilings[call.detail[0]] = atoms.ceilings[twin.detail[0]] = min(
                ceiling, atoms.ceilings[call.detail[0]]
            )
            for order in range(atoms.ceilings[call.detail[0]] + 1):
                for slots in combinations_with_replacement(range(len(call.arguments)), order):
                    self.count += 1
                    self.equations.append(
                        atoms.arbitrary(function, call.arguments, slots)
                        - atoms.arbitrary(twin.detail[1], twin.arguments, slots)
                    )
