"""Equations that tell a component from the others of its system.

Its tower gives its prime by a saturation, which can take minutes where the tower took no time.
But few questions need the prime. If the tower's polynomials vanish on no other component as large,
they *outline* it, with the system: their other zeros are smaller. So a further equation has the
same components on the outline as on the surface, and some strays that the tower shows up.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf

from .._algebra.bindings import Relation
from .._algebra.lazy import Lazy, minor
from .._algebra.polynomials import occurring, support
from .._algebra.surface import Surface
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Polynomial
from .ideals import saturate, shortest_first
from .peeling import Unknowns, best_relation
from .specialization import collect

# A saturation gives the neatest equations, and is quick up to this degree, or so many generators.
_LOW = 5
_FEW = 9
_LONG = 400  # terms, from which a consequence would be of more harm than use
_GROWTH = 2  # of an outline's longest equation: a longer one slows all that follows
_WAYS = 8  # of eliminating one unknown, that are tried for a factor


def polynomials_of(surface: Surface) -> list[Polynomial]:
    """Those of its tower, which give its prime once they are saturated by its divisors."""
    return [polynomial for binding in surface.tower for polynomial in binding.polynomials()]


def divisors_of(surface: Surface) -> list[Polynomial]:
    return [f.polynomial for binding in surface.tower for f in minor(binding.pivots, surface.field)]


def obeying(surfaces: list[Surface], polynomials: Sequence[Polynomial]) -> list[Surface]:
    """The surfaces, with some polynomials that vanish on them among their equations."""
    for surface in surfaces:
        surface.outline = tuple(dict.fromkeys((*polynomials, *surface.outline)))
    return surfaces


def _misses(surface: Surface, polynomial: Polynomial) -> bool:
    """Whether a point proves it nonzero."""
    return surface.is_plainly_nonzero(Lazy.of(surface.field(polynomial)))


def _remainders(
    unknowns: Unknowns,
    surface: Surface,
    binding: Relation,
    zeros: list[Polynomial],
    most: float = _LONG,
) -> list[Polynomial]:
    """Of each remainder, the factors that can make it vanish on the surface."""
    reduced = [binding.reduce(p).numerator for p in zeros if p is not binding.polynomial]
    equations = (unknowns.equation(p) for p in reduced if p.number_of_terms() <= most)
    kept = ({f: 1 for f in e.factors if not _misses(surface, f.polynomial)} for e in equations if e)
    return list(dict.fromkeys(unknowns.ring.product(factors).numerator for factors in kept))


def _is_simple(surface: Surface, binding: Relation) -> bool:
    """Whether the surface lies where the binding has a simple root, and keeps its degree."""
    separant = binding.polynomial.derivative(surface.field.gens[binding.index])
    return _misses(surface, binding.coefficients[-1]) and _misses(surface, separant)


def _quotient(unknowns: Unknowns, surface: Surface, other: Surface, zero: Polynomial) -> Polynomial:
    """A polynomial without the other's bindings, which the floor can hide among its factors."""
    ring, floor = unknowns.ring, unknowns.floor
    for binding in other.tower[len(floor.tower) :] if floor.tower else ():
        if isinstance(binding, Relation) and _misses(surface, binding.polynomial):
            while floor.vanishes(remainder := binding.reduce(zero)):
                quotient = (ring(zero) - remainder) / ring(binding.polynomial)
                zero = floor.reduce(quotient.numerator).numerator
    equation = unknowns.equation(zero)
    return zero if equation is None else equation.polynomial


def _consequences(
    unknowns: Unknowns, surface: Surface, other: Surface
) -> Iterator[list[Polynomial]]:
    """Lists of polynomials that vanish on a surface: its tower, and then ever smaller systems.

    The elimination divides by nothing that vanishes on the other one, so both remain as factors.
    """
    yield polynomials_of(surface)
    zeros = list(surface.outline)
    while zeros:
        holders = Counter(i for p in zeros for i in unknowns.among(support(p)))
        choices = [
            Relation(unknowns.ring, p, i) for p in zeros for i in support(p) if holders[i] > 1
        ]
        usable = [
            b for b in choices if _misses(surface, b.coefficients[-1]) and _is_simple(other, b)
        ]
        usable.sort(key=lambda b: (b.degree, b.polynomial.number_of_terms(), holders[b.index]))
        systems = []
        for binding in usable[:_WAYS]:
            checkpoint()
            systems.append(_remainders(unknowns, surface, binding, zeros))
            yield systems[-1]
            yield [_quotient(unknowns, surface, other, p) for p in systems[-1]]
        zeros = systems[0] if systems else []


def consequences_without(
    unknowns: Unknowns, surface: Surface, zeros: list[Polynomial], gone: set[int]
) -> list[Polynomial]:
    """Some polynomials that vanish on a surface and are free of the generators that are ``gone``.

    These are solved for where that is linear. A coefficient of the others may vanish by itself.
    """
    ring = unknowns.ring

    def cost(zero: Polynomial, index: int, initial: Polynomial) -> tuple[int, ...] | None:
        return (
            (initial.number_of_terms(), zero.number_of_terms())
            if _misses(surface, initial)
            else None
        )

    found: list[Polynomial] = []
    while True:
        found += [c for p in zeros for c in collect(p, gone).values() if not _misses(surface, c)]
        binding = best_relation(ring, zeros, occurring(zeros) - gone, cost)
        if binding is None:
            break
        zeros = _remainders(unknowns, surface, binding, zeros)
    factors = (f.polynomial for c in found for f in unknowns.factors(c))
    return [p for p in shortest_first(dict.fromkeys(factors)) if surface.satisfies([p])]


def _is_near(unknowns: Unknowns, whole: Surface, part: Surface) -> bool | None:
    """Whether a surface passes through a part of its outline, if an elimination there shows it.

    It does if as few equations as its codimension imply the outline, by Krull's theorem.
    """
    ring, zeros = unknowns.ring, list(whole.outline)
    spare, done = whole.codimension - unknowns.floor.codimension, set[int]()
    while len(zeros) > spare:
        choices = (
            Relation(ring, p, i) for p in zeros for i in sorted(unknowns.among(support(p)) - done)
        )
        usable = [b for b in choices if all(_misses(s, b.coefficients[-1]) for s in (whole, part))]
        if not usable:
            return None
        binding = min(usable, key=lambda b: (b.degree, b.polynomial.number_of_terms()))
        rest = _remainders(unknowns, whole, binding, zeros, inf)
        if any(_misses(part, p) for p in rest):
            return False
        if any(p.number_of_terms() > _LONG for p in rest):
            return None
        if not part.satisfies([binding.polynomial]):
            return False
        done.add(binding.index)
        zeros = rest if binding.degree == 1 else [binding.polynomial, *rest]
        spare -= binding.degree == 1
    return True if part.satisfies(zeros) else None


class Prime:
    """That of a tower and of the equations that go with it. It is found when it is needed."""

    def __init__(self, unknowns: Unknowns, surface: Surface) -> None:
        self._unknowns, self._found = unknowns, list[Polynomial]()
        self._tower = [*surface.outline, *polynomials_of(surface)], divisors_of(surface)

    def equations(self) -> list[Polynomial]:
        if not self._found:
            found = shortest_first(in_child(lambda: saturate(*self._tower)))
            self._found = [g for g in found if self._unknowns.among(support(g))]
        return self._found

    def holds(self, part: Surface, whole: Surface) -> bool:
        """The tower decides, off its divisors."""
        if not all(part.satisfies(binding.polynomials()) for binding in whole.tower):
            return False
        if not any(part.is_zero(pivot) for binding in whole.tower for pivot in binding.pivots):
            return True
        if part.codimension == whole.codimension:
            return False
        is_near = _is_near(self._unknowns, whole, part)
        return part.satisfies(self.equations()) if is_near is None else is_near


def postpone(unknowns: Unknowns, surface: Surface, components: Sequence[Surface]) -> bool:
    """Outline one of the components, unless that is impossible or its prime comes cheaply."""
    tower, given = polynomials_of(surface), surface.outline
    if len(occurring(given)) <= _FEW or all(p.degree() <= _LOW for p in (*given, *tower)):
        return False
    telling: list[Polynomial] = []
    most = _GROWTH * max(polynomial.number_of_terms() for polynomial in given)
    for other in components:
        if other.codimension < surface.codimension:
            return False
        is_rival = other is not surface and other.codimension == surface.codimension
        if is_rival and not any(_misses(other, p) for p in (*given, *telling)):
            found = (
                p
                for system in _consequences(unknowns, surface, other)
                for p in shortest_first(system)
            )
            choice = next(
                (p for p in found if p.number_of_terms() <= most and _misses(other, p)), None
            )
            if choice is None:
                return False
            telling.append(choice)
    surface.remember_zeros(telling)

    surface.outline, surface.missing = (*given, *telling), Prime(unknowns, surface)
    return True
