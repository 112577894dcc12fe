"""Relations among atoms that hold only on a surface: where x = 0, sin x is 0 as well.

By Ax's theorem, exponentials of functions are algebraically related only if the functions are
linearly related over QQ. So linear relations among angles, and among exponents and logarithms,
are all that need be looked for. A product that equals 1 has logarithm 0, as for real numbers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from math import gcd
from typing import Any, NamedTuple, TypeVar

from sage.functions.trig import cos, sin
from sage.matrix.constructor import matrix
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi

from .._algebra.fractions import CONSTANT, Fraction
from .._algebra.polynomials import evaluate, support, terms
from .._algebra.surface import Surface
from .._functions.atoms import (
    PI,
    Arbitrary,
    Arcsine,
    Arctangent,
    Atom,
    Cosine,
    Elementary,
    Exponential,
    InverseAngle,
    Logarithm,
    Radical,
    Transcendental,
)
from .._functions.conversion import Converter
from .._functions.rewriting import NotInRing
from .._types import Expression, Polynomial

_Kind = TypeVar("_Kind", bound=Atom)

_BITS = 300  # of the intervals that tell a constant from zero
_EXACT_ANGLES = 12  # the multiples of π/12 have sines in square roots
_SMALL_PRIMES = 10**6  # a larger cofactor is taken as one base, which can only hide a relation
# How far past the derivatives in use equal functions of 1, 2 or more arguments are equated.
_LOOKAHEAD = (9, 6, 4)


def may_be_zero(constant: Expression) -> bool:
    """False if interval arithmetic proves a constant nonzero."""
    try:
        return bool(ComplexIntervalField(_BITS)(constant).contains_zero())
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
    # The rows of the transformation to Hermite's form that give its zero rows.
    form, moves = (
        (entries * entries.denominator()).change_ring(ZZ).echelon_form(transformation=True)
    )
    basis = moves[form.rank() :].echelon_form().rows()
    return [{rows[i]: int(c) for i, c in enumerate(relation) if c} for relation in basis]


def _orders(fraction: Fraction) -> dict[Any, int]:
    """The exponents of the irreducible factors and of the small primes."""
    scale, powers = fraction.powers()
    above, below = (
        abs(n).factor(limit=_SMALL_PRIMES) for n in (scale.numerator(), scale.denominator())
    )
    return {**powers, **dict(above), **{prime: -exponent for prime, exponent in below}}


class Coincidence(NamedTuple):
    """Where the ``conditions`` all vanish, so do the ``consequences``, which fix the ``atoms``."""

    conditions: list[Fraction]
    consequences: list[Fraction]
    atoms: tuple[int, ...]


def plain_coincidences(atoms: Iterable[Atom]) -> Iterator[Coincidence]:
    """Those that show on no surface in particular: special, equal and opposite arguments."""
    leaders = [atom for atom in atoms if atom.symbols and atom.index == atom.group[0]]
    for atom in leaders:
        if isinstance(atom, Transcendental):
            field, values = atom.field, (atom.special_value, 0)  # the second is a sine's
            fixed = [field.gen(i) - field.constant(value) for i, value in zip(atom.group, values)]
            yield Coincidence([atom.offset], fixed, atom.group)
    for a, b in combinations(leaders, 2):
        if a.is_same_function(b) and a.arguments != b.arguments:
            differences = [u - v for u, v in zip(a.arguments, b.arguments) if u != v]
            yield Coincidence(differences, a.where_equal(b), b.group)
            if opposite := a.where_opposite(b):
                yield Coincidence([a.arguments[0] + b.arguments[0]], opposite, b.group)


class Coincidences:
    """``equations`` that hold on a surface, and the ``count`` of atoms that they make dependent."""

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
        for atom in self._each(Elementary):
            if ring.levels[atom.index] > CONSTANT and not atom.symbols.isdisjoint(
                self._surface.heights
            ):
                argument = self._surface.normal_form(atom.argument)
                if argument.level() == CONSTANT:
                    found[atom.index] = atom.value(ring.symbolic(argument))
        return found

    def _evaluate(self, polynomial: Polynomial) -> Expression:
        ring = self._ring
        values = {i: ring.generators[i].expression for i in support(polynomial)} | self._constants
        return evaluate(polynomial, values, ring.symbolic(ring.one))

    def is_false(self) -> bool:
        """Whether the surface gives a constant a value that intervals prove it does not have."""
        ring, surface = self._ring, self._surface
        residues: list[Expression] = []
        for binding in surface.tower:
            unknown = {i for i in binding.support if ring.levels[i] > CONSTANT}
            if unknown and unknown <= self._constants.keys():
                residues += map(self._evaluate, binding.polynomials())
        for fraction, value in self._turns:
            form = surface.normal_form(fraction)
            if form.level() == CONSTANT:
                residues.append(ring.symbolic(form) - value)
        inverse = (a.element for a in self._each(InverseAngle) if a.index in surface.heights)
        for form in (surface.normal_form(angle) for angle in inverse):
            if form.level() == CONSTANT:  # it must lie between -pi/2 and pi/2
                excess = abs(ring.symbolic(form)) - pi / 2
                residues.append(excess + abs(excess))
        return not all(map(may_be_zero, residues))

    def _each(self, kind: type[_Kind]) -> list[_Kind]:
        return [a for a in self._ring.each(kind) if self._ring.levels[a.index] <= self._level]

    def _linear_relations(self, values: Sequence[Fraction]) -> list[dict[int, int]]:
        reduced = self._surface.reduce_together(values)
        return _integer_relations([dict(terms(polynomial)) for polynomial in reduced])

    def _angles(self) -> None:
        ring, inverse = self._ring, self._each(InverseAngle)
        atoms = sorted([*self._each(Cosine), *inverse], key=lambda atom: atom.index)
        if not atoms:
            return
        angles = [a.element if a in inverse else a.argument for a in atoms]
        rotations = [
            a.direction() if isinstance(a, InverseAngle) else (a.element, ring.gen(a.group[1]))
            for a in atoms
        ]
        if PI in ring.indices:
            angles.append(ring.gen(ring.indices[PI]))
        for relation in self._linear_relations(angles):
            half_turns = QQ(-relation.pop(len(atoms), 0))
            divisor = gcd(*relation.values())
            steps = [(rotations[i], m // divisor) for i, m in relation.items()]
            rotation = self._converter.atoms.compose(steps)
            self.count += 1
            if any(isinstance(atoms[i], Arctangent) for i in relation):
                turns = (half_turns / divisor).denominator()
                self.equations.append(self._converter.atoms.compose([(rotation, turns)])[1])
            else:
                self._equate_rotation(rotation, half_turns / divisor)

    def _equate_rotation(self, rotation: tuple[Fraction, Fraction], half_turns: Any) -> None:
        ring, atoms = self._ring, self._converter.atoms
        angle = ring.gen(ring.indices[PI]).scaled(half_turns) if half_turns else ring.zero
        if (_EXACT_ANGLES * half_turns).is_integer():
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
        pairs = [(atom.argument, atom.element) for atom in self._each(Exponential)]
        pairs += [(atom.element, atom.argument) for atom in self._each(Logarithm)]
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
        return all(vanishes(a - b) for a, b in zip(first, second))

    def _values(self) -> None:
        """Equal arguments give equal values of roots, inverse angles and arbitrary functions."""
        ring = self._ring
        radicals = self._each(Radical)
        radicands = self._surface.may_be_equal([atom.argument for atom in radicals])
        for a, b in ((radicals[i], radicals[j]) for i, j in radicands):
            if a.is_same_function(b) and self._same(a.arguments, b.arguments):
                self.equations += a.where_equal(b)
        for kind in (Arcsine, Arctangent):
            known = [(ring.zero, ring.zero)]
            for atom in self._each(kind):
                equal = [v for u, v in known if self._same(atom.arguments, [u])]
                if atom.index in self._constants:
                    with suppress(NotInRing):
                        equal.append(self._converter.element(self._constants[atom.index]))
                if equal:  # it is counted as a relation of angles
                    self.equations.append(atom.element - equal[0])
                else:
                    known += [(atom.argument, atom.element), (-atom.argument, -atom.element)]
        self._functions()

    def _functions(self) -> None:
        atoms = self._converter.atoms
        distinct: list[Arbitrary] = []
        for call in {atom.call: atom for atom in self._each(Arbitrary)}.values():
            twins = filter(call.is_same_function, distinct)
            twin = next((c for c in twins if self._same(c.arguments, call.arguments)), None)
            if twin is None:
                distinct.append(call)
                continue
            spare = _LOOKAHEAD[min(len(call.arguments), len(_LOOKAHEAD)) - 1]
            ceiling = atoms.ceilings.setdefault(call.call, atoms.deepest + spare)
            ceiling = atoms.ceilings.setdefault(twin.call, ceiling)
            atoms.ceilings[call.call] = atoms.ceilings[twin.call] = min(
                ceiling, atoms.ceilings[call.call]
            )
            for order in range(atoms.ceilings[call.call] + 1):
                for slots in combinations_with_replacement(range(len(call.arguments)), order):
                    self.count += 1
                    self.equations.append(
                        atoms.arbitrary(call.function, call.arguments, slots)
                        - atoms.arbitrary(twin.function, twin.arguments, slots)
                    )
