"""The irreducible components of a system of equations, as towers.

What peeling leaves is triangularized by pseudo-division, after Wu and Ritt. Singular's minimal
primes are the last resort: they stall even on a four-bar linkage.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from math import inf
from typing import Any, TypeVar

from .._algebra.bindings import Relation
from .._algebra.fractions import Factor, Fraction
from .._algebra.lazy import minor
from .._algebra.polynomials import support
from .._algebra.surface import Surface
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Polynomial
from ..errors import LimitError
from .centring import Centring
from .codimension import Excess
from .ideals import saturate, shortest_first
from .irreducibility import factors_over
from .outlines import divisors_of, obeying, polynomials_of, postpone
from .peeling import Equation, LinearSystem, Peeling, Private, Solved, Unknowns, shortened
from .primes import prime_surfaces
from .structure import is_unit_on, linear_unknowns, own_tower

_Result = TypeVar("_Result")

MAX_COMPONENTS = 300  # each pair is compared, and each one is a branch to reduce
# Special cases are searched unasked in systems of up to this many terms,
_SMALL = 32
# and no more often than this, beyond a few times for each equation.
_PROBES = 60
_PROBES_EACH = 4
_LONG = 200  # terms in a surface's equations, past which even a quick search cuts its tower instead
_MAX_DEPTH = 60  # of nested cases, past which Singular takes over


class _Entangled(Exception):
    """New equations cannot go on top of a finished surface: its own must be taken apart too."""


class _TooHard(Exception):
    """A search that nobody asked for would need heavy algebra."""


def _key(polynomials: Sequence[Polynomial]) -> frozenset[Polynomial]:
    return frozenset(polynomial * ~polynomial.lc() for polynomial in polynomials)


def _is_small(polynomials: Sequence[Polynomial]) -> bool:
    return sum(polynomial.number_of_terms() for polynomial in polynomials) <= _SMALL


def outermost(varieties: Iterable[Any]) -> list[Any]:
    """Of some irreducible varieties, the largest first, those that lie in no earlier one."""
    kept: list[Any] = []
    for variety in varieties:
        checkpoint()
        if not any(map(variety.lies_in, kept)):
            kept.append(variety)
    return kept


def maximal(surfaces: Sequence[Surface]) -> list[Surface]:
    """The surfaces that lie in no other one, each once, the largest first."""
    if len(surfaces) > MAX_COMPONENTS:
        raise LimitError(f"the constraint surface has more than {MAX_COMPONENTS} components")
    return outermost(sorted(surfaces, key=lambda s: s.codimension))


class Decomposer:
    """Finds components for generic values of the lower levels, away from the poles.

    A component can hide where something that was divided by vanishes. Unless the decomposer is
    ``thorough``, it looks there only where that is cheap, and else clears ``is_complete``. While
    that holds, the equations of each component have no other zeros.
    """

    def __init__(self, unknowns: Unknowns, thorough: bool) -> None:
        self.unknowns = unknowns
        self.thorough = thorough
        self.is_complete = True
        self.obstruction: Polynomial | None = None  # the first equation met that has no solution
        self.remainders: list[Polynomial] = []  # that stood in for long equations, on a surface
        self._ring = unknowns.ring
        self._probes = self._depth = 0
        self._is_probing = False  # then only the largest components matter
        self._room: float = inf  # the greatest codimension that is wanted of a subsystem
        self._dropped = 0  # how often that left something out
        self._primes: dict[frozenset[Polynomial], Surface] = {}
        self._excess = Excess(unknowns)

    def components(
        self, polynomials: Sequence[Polynomial], over: Surface | None = None
    ) -> list[Surface]:
        """The components of the zeros, on the surface ``over`` if one is given."""
        everything = [*(over.outline if over else ()), *polynomials]
        self._probes, was_complete = _PROBES + _PROBES_EACH * len(everything), self.is_complete
        over = over if over and over.outline else None
        room = (over or self.unknowns.floor).codimension + len(polynomials)
        with self._within(inf if _is_small(everything) else room):
            try:
                found = self._off_the_poles(polynomials, over)
            except _Entangled:
                self.is_complete = was_complete
                found = self._on_the_tower(polynomials, over) or self._off_the_poles(everything)
        for surface in found:
            surface.remember_zeros([*everything, *surface.outline])
        if over and over.missing:
            strays = [surface for surface in found if not surface.lies_in(over)]
            if any(stray.codimension < room for stray in strays):  # one may hide a component
                return self.components(polynomials, Surface(self._ring, over.tower, over.equations))
            found = [surface for surface in found if surface not in strays]
        return found

    def glance(self, work: Callable[[], _Result]) -> _Result | None:
        """Run work that asks for the largest components only. None if it needs heavy algebra."""
        with suppress(_TooHard), self._probing():
            return work()
        return None

    def _off_the_poles(
        self, polynomials: Sequence[Polynomial], over: Surface | None = None
    ) -> list[Surface]:
        def is_on_a_pole(surface: Surface) -> bool:
            poles = (p for p in self.unknowns.poles if not p.support.isdisjoint(surface.heights))
            return any(surface.satisfies([pole.polynomial]) for pole in poles)

        return maximal([s for s in self._split(polynomials, over) if not is_on_a_pole(s)])

    def _on_the_tower(self, polynomials: Sequence[Polynomial], over: Any) -> list[Surface]:
        """The components of long equations off the divisors of a surface, where they shrink."""
        if all(_is_small([p]) for p in polynomials):
            return []
        tower = own_tower(self.unknowns, over)
        if tower is None:
            return []
        everything = [*over.outline, *polynomials]
        special = ([*everything, divisor.polynomial] for divisor in tower[1])
        if self.thorough and not all(self._is_thin(case, self._room) for case in special):
            return []
        reduced = [over.reduce(p).numerator for p in polynomials]
        found = self._avoiding(tower[1], [*tower[0], *reduced])
        if found:
            self.is_complete &= self.thorough or not tower[1]
            self.remainders = list(filter(None, reduced))
        found = obeying(found, everything)
        return (
            self._told_apart(found, [], everything, bool(over.missing)) if self.thorough else found
        )

    def _avoiding(self, divisors: list[Factor], polynomials: Sequence[Polynomial]) -> list[Surface]:
        own, self.unknowns = self.unknowns, self.unknowns.avoiding(divisors)
        try:
            return self._off_the_poles(polynomials)
        finally:
            self.unknowns = own

    def _split(
        self, polynomials: Sequence[Polynomial], over: Surface | None = None
    ) -> list[Surface]:
        peeling = Peeling(self.unknowns, polynomials, over.support if over else frozenset())
        if peeling.obstruction is not None:
            if not self._is_probing and self.obstruction is None:
                self.obstruction = peeling.obstruction
            return []
        solved = (layer.binding for layer in peeling.layers if isinstance(layer, Solved))
        room = self._room - sum(len(binding.bound) for binding in solved)
        least = over.codimension if over else self.unknowns.floor.codimension + bool(peeling.rest)
        if least > room:
            self._dropped += 1
            return []
        self._depth += 1
        try:
            with self._within(room):
                surfaces = self._unpeeled(peeling.rest, over)
        finally:
            self._depth -= 1
        for layer in reversed(peeling.layers):
            checkpoint()
            if isinstance(layer, Solved):
                pivots = self.unknowns.varying(layer.binding.pivots)  # poles, if any
                usable = (s for s in surfaces if not any(map(s.is_zero, pivots)))
                surfaces = [below.extended([layer.binding], layer.equations) for below in usable]
                room += len(layer.binding.bound)
            else:
                with self._within(room):
                    parts = [self._extend(below, layer, over) for below in surfaces]
                surfaces = [surface for part in parts for surface in part]
        return surfaces

    def _may_search(self, polynomials: Sequence[Polynomial]) -> bool:
        """Whether to look into a special case of these equations. If not, that is recorded."""
        self._probes -= 1
        allowed = self.thorough or (self._probes >= 0 and _is_small(polynomials))
        self.is_complete &= allowed
        return allowed

    @contextmanager
    def _probing(self) -> Iterator[None]:
        before, self._is_probing = self._is_probing, True
        try:
            yield
        finally:
            self._is_probing = before

    @contextmanager
    def _within(self, room: float) -> Iterator[None]:
        """By Krull's theorem, k equations cut no component of a codimension above k."""
        before, self._room = self._room, room
        try:
            yield
        finally:
            self._room = before

    def _is_thin(self, polynomials: Sequence[Polynomial], codimension: float) -> bool:
        """Whether a bound spares decomposing long equations: their zeros exceed a codimension."""
        if not self.thorough or _is_small(polynomials):
            return False
        equations = list(filter(None, map(self.unknowns.equation, polynomials)))
        polynomials = shortened(self.unknowns, equations, (), self.unknowns.is_unit) or polynomials
        wanted = int(codimension) + 1 - self.unknowns.floor.codimension
        return self._excess.locus(polynomials, wanted, self.unknowns.poles) == []

    def _hypersurfaces(self, surface: Surface, polynomial: Polynomial) -> list[Surface]:
        """The components of the zeros of one polynomial, in outline."""
        with self._probing(), self._within(surface.codimension + 1):
            return self._off_the_poles([*surface.outline, polynomial])

    def _unpeeled(self, rest: list[Equation], over: Surface | None) -> list[Surface]:
        if not rest:
            return [over or self.unknowns.floor.as_floor()]
        polynomials = [equation.polynomial for equation in rest]
        products = [equation for equation in rest if len(equation.factors) > 1]
        if products:
            product = min(products, key=lambda equation: equation.polynomial.number_of_terms())
            others = [equation.polynomial for equation in rest if equation is not product]
            parts = [self._split([*others, f.polynomial], over) for f in product.factors]
            return maximal([surface for part in parts for surface in part])
        if over is None and _key(polynomials) in self._primes:
            return [self._primes[_key(polynomials)].extended((), ())]
        if over is None and self._depth > _MAX_DEPTH:
            return self._by_singular(polynomials)
        if not _is_small([*polynomials, *(over.outline if over else ())]):
            linear = linear_unknowns(self.unknowns, rest, over.support if over else frozenset())
            if linear:
                return self._solve_generically(rest, linear, over)
            shorter = shortened(
                self.unknowns, rest, over.outline if over else (), self.unknowns.is_unit
            )
            if shorter is not None:
                return self._split(shorter, over)
        if over is not None:
            raise _Entangled
        return self._divide(rest)

    def _divide(self, rest: list[Equation]) -> list[Surface]:
        """Divide by the equation of lowest degree in the unknown that is nearest to being gone."""
        polynomials = [equation.polynomial for equation in rest]
        if self._is_probing and not self.thorough and not _is_small(polynomials):
            raise _TooHard
        degrees: dict[int, list[int]] = {}
        for equation in rest:
            for index, degree in equation.degrees.items():
                degrees.setdefault(index, []).append(degree)
        # In a long system, a monomial initial keeps the remainders and the special cases short.
        slopes = () if _is_small(polynomials) else (s for e in rest for s in e.slopes.items())
        plain = {i for i, slope in slopes if self.unknowns.is_monomial(slope)}
        index = min(plain or degrees, key=lambda i: (sum(degrees[i]), self.unknowns.preference(i)))
        bindings = [Relation(self._ring, e.polynomial, index) for e in rest if index in e.unknowns]
        binding = min(bindings, key=lambda s: (s.degree, self.unknowns.awkwardness(s)))
        reduced = [
            p if p is binding.polynomial else binding.reduce(p).numerator for p in polynomials
        ]
        divisors = self.unknowns.factors(binding.coefficients[-1])
        if not divisors:
            return self._split(reduced)
        dropped, most = self._dropped, self.unknowns.floor.codimension + len(rest)
        generic = self._avoiding(divisors, reduced)
        special = []
        if self._may_search(polynomials):
            lowered = [binding.reductum() if p is binding.polynomial else p for p in polynomials]
            special = self._special(lowered, divisors, most)
        for surface in generic:
            telling = (p for p in surface.outline if not all(s.satisfies([p]) for s in generic))
            surface.outline, surface.missing = (*polynomials, *telling), None
        is_partial = self._dropped > dropped and self._room < most
        return self._told_apart(generic, special, polynomials, is_partial)

    def _told_apart(
        self,
        rough: list[Surface],
        others: list[Surface],
        polynomials: Sequence[Polynomial],
        is_partial: bool = False,
    ) -> list[Surface]:
        """The components, where the equations of the ``rough`` ones may hold on others too.

        If the list ``is_partial``, they may hold on some that were too small to be wanted.
        """
        is_alone = len(rough) + len(others) <= 1 and not is_partial
        if not is_alone and not self._is_probing and self._may_search(polynomials):
            urgent = [s for s in rough if not postpone(self.unknowns, s, rough + others)]
            towers = [([*s.outline, *polynomials_of(s)], divisors_of(s)) for s in urgent]
            bases = in_child(lambda: [saturate(*tower) for tower in towers]) if towers else []
            for surface, generators in zip(urgent, bases):
                self._set_prime(surface, shortest_first(generators))
        return maximal(rough + others)

    def _set_prime(self, surface: Surface, generators: Sequence[Polynomial]) -> None:
        surface.outline = tuple(g for g in generators if self.unknowns.among(support(g)))
        surface.missing = None
        self._primes[_key(surface.outline)] = surface.extended((), ())

    def _solve_generically(
        self, rest: list[Equation], linear: set[int], over: Surface | None
    ) -> list[Surface]:
        """Solve linear equations as one block, which is worked out only on demand."""
        rows = [equation for equation in rest if equation.unknowns & linear]
        polynomials = [equation.polynomial for equation in rows]
        found = []
        for below in self._split([e.polynomial for e in rest if not e.unknowns & linear], over):
            system = LinearSystem(self.unknowns, rows, linear, below)
            pivots = self.unknowns.varying(system.elimination.pivots)
            is_kept = not (pivots and self.thorough) or self._keeps_rank_centred(
                system, rows, linear
            )
            if not is_kept and over is not None:
                raise _Entangled
            self.is_complete &= self.thorough or not pivots
            everything, dropped = [*below.outline, *polynomials], self._dropped
            conditions = [c for c in system.conditions() if not below.satisfies([c])]
            generic = [] if conditions else [below.extended([system.block()], polynomials)]
            special = self._split([*below.outline, *conditions, *polynomials]) if conditions else []
            if not is_kept:
                most = below.codimension + len(rows)
                divisors = filter(self.unknowns.can_vanish, minor(pivots, self._ring))
                special += self._special(everything, divisors, most)
                is_partial = bool(below.missing) or (self._dropped > dropped and self._room < most)
                generic, special = self._told_apart(generic, special, everything, is_partial), []
            found += generic + special
        return found

    def _special(
        self, polynomials: list[Polynomial], divisors: Iterable[Factor], most: int
    ) -> list[Surface]:
        """The components on which a divisor vanishes, up to a codimension."""
        cases = ([*polynomials, divisor.polynomial] for divisor in divisors)
        parts = (s for case in cases if not self._is_thin(case, most) for s in self._split(case))
        return [part for part in parts if part.codimension <= most]

    def _keeps_rank_centred(
        self, generic: LinearSystem, rows: list[Equation], linear: set[int]
    ) -> bool:
        old, below = self.unknowns, generic.elimination.surface
        centring = Centring(old, below.outline)
        if not centring or generic.elimination.dependent or self._is_probing:
            return self._keeps_rank(generic, rows, linear)
        unknowns = Unknowns(self._ring, old.level, old.floor, centring.factors(old.poles))
        rows = list(filter(None, (unknowns.equation(centring(row.polynomial)) for row in rows)))
        centred = Decomposer(unknowns, thorough=True)
        with centred._probing():
            parts = centred.components(list(map(centring, below.outline)))
        return all(
            centred._keeps_rank(LinearSystem(unknowns, rows, linear, part), rows, linear)
            for part in parts
            if part.codimension <= below.codimension
        )

    def _keeps_rank(self, generic: LinearSystem, rows: list[Equation], linear: set[int]) -> bool:
        """Whether it is proved that no component lies where independent equations lose rank.

        One over a locus of codimension c would need the rank to fall by c or more.
        """
        pending, start = [generic], generic.elimination.surface.codimension
        deepest = len(rows) if self._may_fall_twice(generic) else 1
        while pending:
            system = pending.pop()
            below = system.elimination.surface
            depth, fall = below.codimension - start, len(system.elimination.dependent)
            if fall > depth or (fall == depth > 0 and below.satisfies(system.conditions())):
                return False
            pivots = self.unknowns.varying(system.elimination.pivots) if depth < deepest else []
            for factor in filter(self.unknowns.can_vanish, minor(pivots, self._ring)):
                parts = self._hypersurfaces(below, factor.polynomial)
                pending += [LinearSystem(self.unknowns, rows, linear, part) for part in parts]
        return True

    def _may_fall_twice(self, system: LinearSystem) -> bool:
        """Whether the rank may fall by two where that could hide a component."""
        below, rank = system.elimination.surface, system.elimination.rank
        minors = system.minors(rank - 1)
        if minors is None:
            return True
        falls = ((fall, system.minors(rank - fall + 1) or ()) for fall in range(2, rank + 1))
        if all(self._is_thin([*below.outline, *m], below.codimension + k) for k, m in falls):
            return False
        with self._probing(), self._within(below.codimension + rank):
            return bool(self._off_the_poles([*below.outline, *minors]))

    def _extend(self, below: Surface, layer: Private, over: Surface | None) -> list[Surface]:
        """The components over ``below`` of one equation with unknowns of its own."""
        ring, equation, own = self._ring, layer.equation, layer.own
        polynomial = equation.polynomial
        if equation.is_linear_in(own):
            row, constant = equation.affine(own)
            usable = [i for i, slope in row.items() if not below.vanishes(slope)]
            if not usable:
                return self._cut(below, constant.numerator, list(row.values()))
            index = min(usable, key=lambda i: (row[i].size(), self.unknowns.preference(i)))
            binding, parts = Relation(ring, polynomial, index), [*row.values(), constant]
        else:
            choices = (Relation(ring, polynomial, i) for i in sorted(own))
            binding = min(choices, key=self.unknowns.awkwardness)
            parts = [ring(coefficient) for coefficient in binding.coefficients]
            if below.vanishes(parts[-1]):
                return self._cut(below, binding.reductum(), parts[-1:])
        if below.codimension >= self._room:
            self._dropped += 1
            return []
        factors = factors_over(below, binding)
        hidden = self._hidden_components(below, parts)
        if factors == [polynomial] and not hidden:
            return [below.extended([binding], [polynomial])]
        if over is not None:
            raise _Entangled
        if factors is None:
            return self._by_singular([*below.equations, polynomial])
        rough = [
            below.extended([Relation(ring, f, binding.index)], list(dict.fromkeys([polynomial, f])))
            for f in factors
        ]
        if self._room < inf:  # the hidden ones are outlines too
            rough, hidden = rough + hidden, []
        return self._told_apart(rough, hidden, [*below.outline, polynomial])

    def _cut(self, below: Surface, polynomial: Polynomial, zeros: list[Fraction]) -> list[Surface]:
        """The zeros of what is left of an equation, without the coefficients that are ``zeros``."""
        if below.satisfies([polynomial]):
            return [below]
        everything = [*below.outline, *(z.numerator for z in zeros if below.missing), polynomial]
        is_long = sum(p.number_of_terms() for p in below.outline) > _LONG
        is_long |= self.thorough and not _is_small(everything)
        tower = own_tower(self.unknowns, below) if is_long and not self._is_probing else None
        if tower is None:
            return self._split(everything)
        polynomials, divisors = tower
        found = self._avoiding(divisors, [*polynomials, below.reduce(polynomial).numerator])
        for divisor in divisors if divisors and self._may_search(everything) else ():
            if self._is_thin([*everything, divisor.polynomial], below.codimension + 1):
                continue
            parts = self._hypersurfaces(below, divisor.polynomial)
            found += [part for part in parts if part.satisfies(everything)]
        is_partial = below.codimension >= self._room or bool(below.missing)
        return self._told_apart(obeying(found, everything), [], everything, is_partial)

    def _hidden_components(self, below: Surface, parts: list[Fraction]) -> list[Surface]:
        """The hypersurfaces of ``below`` on which all the coefficients of an equation vanish.

        In a long system, whose room is bounded, they come in outline.
        """
        coefficients = [part.numerator for part in parts if part]
        if any(map(self.unknowns.is_unit, coefficients)):
            return []
        if all(below.support.isdisjoint(support(c)) for c in coefficients):
            return []  # they are coprime, since the equation is irreducible
        coefficients.sort(key=lambda c: (c.number_of_terms(), c.degree()))
        if not below.missing and is_unit_on(self.unknowns, below, coefficients[0]):
            return []
        if Peeling(self.unknowns, [*below.outline, *coefficients], frozenset()).obstruction:
            return []
        first = next(c for c in coefficients if not below.satisfies([c]))
        if not self._may_search([first]):
            return []
        if self._is_thin([*below.outline, *coefficients], below.codimension + 1):
            return []
        try:
            found = self._hypersurfaces(below, first)
        except _TooHard:
            self.is_complete = False
            return []
        is_exact = not self._is_probing and self._room == inf
        if is_exact and any(part.satisfies(coefficients) for part in found):
            found = self._off_the_poles([*below.outline, first])
        return [part for part in found if part.satisfies([*coefficients, *below.outline])]

    def _by_singular(self, polynomials: Sequence[Polynomial]) -> list[Surface]:
        if self._is_probing and not self.thorough:
            raise _TooHard
        found = prime_surfaces(self.unknowns, polynomials)
        for surface, generators in found:
            self._set_prime(surface, generators)
        return [surface for surface, _ in found]
