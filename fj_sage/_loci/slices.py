"""A family of equations in unknowns and parameters, sliced modulo a prime. In a child.

Each component of e equations in N generators has dimension N − e at least, over the integers too.
So if N − e linear equations leave a finite set modulo p, each of its points lies on a component of
characteristic zero which those linear forms map onto their whole space.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from random import Random
from typing import Any, NamedTuple

from sage.libs.pari import pari
from sage.libs.singular.function import singular_function
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .._algebra.polynomials import Subring, content, occurring, plain_ring, transplant
from .._geometry.ideals import Ideal, groebner, is_trivial
from .._types import Polynomial
from . import msolve

_SINGULAR_LIMIT = 1 << 29  # above it, Sage hands Singular a ring in place of a field
_SCATTER = 1 << 24  # of the integers that stand for generic ones, whatever the prime
_MANY_SOLUTIONS = 50  # with fewer, Singular has finished before msolve has started


def moduli() -> Iterator[int]:
    """The primes to work with, in the same order in every run."""
    prime = Integer(_SINGULAR_LIMIT)
    while True:
        prime = prime.previous_prime()
        yield int(prime)


class Line(NamedTuple):
    """Each parameter but the ``axis`` is its ``offset`` plus its ``slope`` times that one."""

    axis: int
    offsets: Mapping[int, int]
    slopes: Mapping[int, int] = {}


class Slice(NamedTuple):
    """``eliminant`` is squarefree and monic, or zero; ``size`` is None for infinitely many."""

    eliminant: Any
    size: int | None


@cache
def univariate(prime: int) -> Any:
    return PolynomialRing(GF(prime), "x")


def squarefree(polynomial: Any) -> Any:
    return (polynomial // polynomial.gcd(polynomial.derivative())).monic()


def _size(ideal: Any) -> int | None:
    """The number of solutions, with multiplicity, of an ideal that is given by a basis."""
    size = int(singular_function("vdim")(ideal, attributes={ideal: {"isSB": 1}}))
    return size if size >= 0 else None


def eliminated(ideal: Ideal, kept: Sequence[int]) -> Ideal:
    """A basis for the elimination ideal of some polynomials, over their own field."""
    ring = ideal[0].parent()
    order = [i for i in range(ring.ngens()) if i not in kept] + list(kept)
    blocks = f"degrevlex({len(order) - len(kept)}),degrevlex({len(kept)})"
    other = PolynomialRing(ring.base_ring(), ring.variable_names(), order=blocks)
    places = {index: place for place, index in enumerate(order)}
    found = groebner(other.ideal([transplant(g, other, places) for g in ideal]))
    found = [transplant(g, ring, order) for g in found]
    return [g for g in found if occurring([g]) <= {*kept}]


def values_of(basis: Ideal, index: int) -> Any:
    """A polynomial with a generator's values for roots, at finitely many points; or else None.

    It is the characteristic polynomial of the multiplication by that generator (Stickelberger).
    """
    ring = basis[0].parent()
    ideal = ring.ideal(basis)
    if _size(ideal) is None:
        return None
    attributes = {ideal: {"isSB": 1}}
    monomials = list(singular_function("kbase")(ideal, attributes=attributes))
    places = {m.exponents(as_ETuples=False)[0]: k for k, m in enumerate(monomials)}
    shifted = ring.ideal([monomial * ring.gen(index) for monomial in monomials])
    columns = []
    for g in singular_function("reduce")(shifted, ideal, attributes=attributes):
        column = [0] * len(places)
        for exponents, number in zip(g.exponents(as_ETuples=False), g.coefficients()):
            column[places[exponents]] = int(number)
        columns.append(column)
    prime = int(ring.characteristic())
    found = (pari(f"matconcat({columns}~)") * pari(1).Mod(prime)).charpoly()
    return univariate(prime)([int(c) for c in found.liftall().Vecrev()])


def _in_one(polynomial: Polynomial, index: int) -> Any:
    ring = univariate(int(polynomial.parent().characteristic()))
    return ring({int(e[index]): c for e, c in polynomial.dict().items()})


class Family:
    """The zeros of some equations, without the common zeros of each avoided list.

    Its ring has one spare generator, then one to invert each list, the unknowns and the parameters.
    """

    def __init__(self, equations: Ideal, avoided: Sequence[Ideal], kept: Collection[int]) -> None:
        self.random = Random(0)
        spare = len(avoided) + 1
        self.small = Subring([*equations, *(g for group in avoided for g in group)], kept, spare)
        self.ring = plain_ring(self.small.ring.ngens())
        self.unknowns = range(spare, self.small.boundary)
        self.parameters = range(self.small.boundary, self.ring.ngens())
        self.equations = list(map(self.down, equations))
        self.inverses = [
            z * sum(self.down(g) * (self._generic() if i else 1) for i, g in enumerate(group)) - 1
            for z, group in zip(self.ring.gens()[1:], avoided)
        ]
        self.excess = len(self.unknowns) - len(equations)  # no fibre has a lower dimension
        self._forms = [self._form(self.unknowns) for _ in range(self.excess + 2)]
        self._sliced = [self.ring.gen(), *self.inverses]
        self._reduced: dict[tuple[int, Polynomial], Polynomial] = {}

    def down(self, polynomial: Polynomial) -> Polynomial:
        return transplant(polynomial * ~content(polynomial), self.ring, self.small.places)

    def _generic(self) -> int:
        return self.random.randrange(1, _SCATTER)

    def _form(self, indices: Sequence[int]) -> Polynomial:
        return sum(
            (self._generic() * self.ring.gen(i) for i in indices), self.ring(self._generic())
        )

    def modulo(self, prime: int, polynomials: Ideal) -> Ideal:
        for g in polynomials:
            if (prime, g) not in self._reduced:
                self._reduced[prime, g] = g.change_ring(GF(prime))
        return [self._reduced[prime, g] for g in polynomials]

    def over_codimension(self, codimension: int) -> Ideal:
        """The equations, cut so as to keep each component whose image has that codimension."""
        cuts = self._forms[: max(self.excess + codimension, 0)]
        return [*self.equations, *cuts]

    def sample(self) -> Ideal:
        """The equations, cut so as to keep some points of each component."""
        indices = [*self.unknowns, *self.parameters]
        cuts = [self._form(indices) for _ in range(self.excess + len(self.parameters))]
        return [*self.equations, *cuts]

    def point(self, prime: int) -> dict[int, int]:
        return {i: self.random.randrange(1, prime) for i in self.parameters}

    def generic_line(self, prime: int) -> Line:
        return Line(self.parameters[-1], self.point(prime), self.point(prime))

    def _at(self, prime: int, polynomials: Ideal, line: Line) -> Ideal:
        given = self.modulo(prime, polynomials)
        gens = given[0].parent().gens()
        images = {
            gens[i]: offset + line.slopes.get(i, 0) * gens[line.axis]
            for i, offset in line.offsets.items()
            if i != line.axis
        }
        return [g.subs(images) if images else g for g in given] + list(images)

    def _system(self, prime: int, line: Line) -> Ideal:
        return self._at(prime, [*self.over_codimension(1), *self._sliced], line)

    def fibre_size(self, prime: int) -> int | None:
        """The number of points in a fibre that is cut down to the least dimension it can have."""
        equations = [*self.over_codimension(0), self.ring.gen(), *self.inverses]
        system = self._at(prime, equations, Line(-1, self.point(prime)))
        ring = system[0].parent()
        return _size(ring.ideal(groebner(ring.ideal(system), "std")))

    def slice(self, prime: int, line: Line) -> Slice:
        """The values that the axis takes on a line, by Singular."""
        system = self._system(prime, line)
        ring, zero = system[0].parent(), univariate(prime).zero()
        found = groebner(ring.ideal(system), "std")
        if is_trivial(found):
            return Slice(zero + 1, 0)
        size = _size(ring.ideal(found))
        if size is not None:
            return Slice(squarefree(values_of(found, line.axis)), size)
        found = eliminated(found, [line.axis])
        return Slice(squarefree(_in_one(found[0], line.axis)) if found else zero, None)

    def lighten(self, prime: int, line: Line, whole: Slice) -> None:
        """Leave out of the slices each inverse that removes no point from a generic one."""
        for place in reversed(range(1, len(self._sliced)) if whole.size else ()):
            inverse, self._sliced[place] = self._sliced[place], self.ring.gen(place)
            system = self._system(prime, line)
            ring = system[0].parent()
            if _size(ring.ideal(groebner(ring.ideal(system), "std"))) != whole.size:
                self._sliced[place] = inverse

    def eliminants(self, prime: int, lines: Sequence[Line], model: Slice) -> list[Any]:
        """Those on parallel lines, of which ``model`` is the slice on a generic one."""
        degree, found = model.eliminant.degree(), [None] * len(lines)
        if (model.size or 0) >= _MANY_SOLUTIONS and msolve.program():
            form = None
            if degree < model.size:
                (form,) = self.modulo(prime, [self._form([*self.unknowns, lines[0].axis])])
            systems = [self._system(prime, line) for line in lines]
            name = self.ring.variable_names()[lines[0].axis]
            answers = msolve.eliminants(systems, name, form, univariate(prime))
            found = [squarefree(answer) if answer else None for answer in answers]
        return [
            self.slice(prime, line).eliminant if g is None or g.degree() != degree else g
            for line, g in zip(lines, found)
        ]
