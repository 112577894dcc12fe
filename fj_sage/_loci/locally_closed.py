"""Locally closed sets, taken apart by factoring and by solving linear equations. In a child.

The zeros of fg are those of f, and those of g with f ≠ 0. Those of ax + b are the graph of −b/a
where a ≠ 0, and those of a and b. An equation with a generator to itself
gives a finite cover of the zeros of the others. Only what is left needs Singular's minimal primes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from math import gcd, inf
from typing import NamedTuple

from sage.misc.misc_c import prod

from .._algebra.bindings import Relation
from .._algebra.fractions import Fraction
from .._algebra.polynomials import degrees, occurring, support, terms
from .._algebra.surface import Surface
from .._geometry.coincidences import Coincidence
from .._geometry.ideals import (
    Ideal,
    basis,
    codimension,
    holds,
    is_trivial,
    largest,
    minimal_primes,
    saturate,
)
from .._geometry.irreducibility import factors_over
from .._geometry.peeling import best_relation
from .._types import Polynomial
from .ambient import Ambient


class LocallyClosed(NamedTuple):
    """The zeros of the ``equations``, without the common zeros of each ``avoided`` list.

    The ``solved`` generators occur in neither: they are functions of the others.
    """

    equations: Ideal
    avoided: list[Ideal]
    solved: tuple[Relation, ...] = ()

    def cut(self, equations: Sequence[Polynomial]) -> LocallyClosed:
        return self._replace(equations=[*self.equations, *equations])


def factors_of(ambient: Ambient, polynomial: Polynomial) -> Ideal:
    if polynomial not in ambient.factored:
        ambient.factored[polynomial] = [f.polynomial for f in ambient.ring.factor(polynomial)[1]]
    return ambient.factored[polynomial]


def _normalized(ambient: Ambient, subset: LocallyClosed) -> tuple[list[Ideal], list[Ideal]] | None:
    """The factors of each equation that can vanish, and the avoided lists; None if it is empty."""
    units: dict[Polynomial, None] = {}
    groups = []
    for group in ([g for g in given if g] for given in subset.avoided):
        if not group:
            return None
        if len(group) == 1:
            units.update(dict.fromkeys(factors_of(ambient, group[0])))
        elif not any(g.is_constant() for g in group):
            groups.append(group)
    products = (factors_of(ambient, equation) for equation in subset.equations if equation)
    live = dict.fromkeys(tuple(f for f in factors if f not in units) for factors in products)
    if () in live:
        return None
    return [list(factors) for factors in live], [[unit] for unit in units] + groups


def _solution(ambient: Ambient, subset: LocallyClosed, kept: Collection[int]) -> Relation | None:
    """The simplest way to solve for a generator with a slope that has no zero."""
    ring, units = ambient.ring, {group[0] for group in subset.avoided if len(group) == 1}
    in_units = occurring(units)

    def cost(equation: Polynomial, index: int, slope: Polynomial) -> tuple[int, ...] | None:
        if in_units.issuperset(support(slope)) and units.issuperset(factors_of(ambient, slope)):
            return not ambient.is_bare(index), equation.number_of_terms(), slope.degree(), index
        return None

    return best_relation(ring, subset.equations, kept, cost)


def split(
    ambient: Ambient, subset: LocallyClosed, kept: Collection[int] = (), most: float = inf
) -> Iterator[LocallyClosed]:
    """Disjoint subsets with irreducible equations, solved for what is not kept where possible.

    Those whose codimension is plainly above ``most`` are left out.
    """
    while True:
        normal = _normalized(ambient, subset)
        if normal is None:
            return
        products, avoided = normal
        are_coprime = any({*products[0]}.isdisjoint(factors) for factors in products[1:])
        if len(subset.solved) + bool(products) + are_coprime > most:
            return
        subset = LocallyClosed([prod(factors) for factors in products], avoided, subset.solved)
        solution = _solution(ambient, subset, kept)
        if solution is None:
            break
        subset = LocallyClosed(
            [solution.reduce(equation).numerator for equation in subset.equations],
            [[solution.reduce(g).numerator for g in group] for group in avoided],
            (*subset.solved, solution),
        )
    reducible = [factors for factors in products if len(factors) > 1]
    if not reducible:
        yield subset
        return
    chosen = min(reducible, key=lambda factors: sum(f.number_of_terms() for f in factors))
    others = [prod(factors) for factors in products if factors is not chosen]
    for count, factor in enumerate(chosen):
        earlier = [[unit] for unit in chosen[:count]]
        yield from split(
            ambient, LocallyClosed([*others, factor], avoided + earlier, subset.solved), kept, most
        )


def _cases(
    ambient: Ambient, subset: LocallyClosed, kept: Collection[int] = ()
) -> list[LocallyClosed]:
    """For an equation linear in a generator: where its slope is not zero, and where it is."""

    def cost(equation: Polynomial, index: int, slope: Polynomial) -> tuple[int, ...]:
        found = [other.degree(ambient.ring.gens[index]) for other in subset.equations]
        is_shared = sum(found) > 1  # otherwise solving for it leaves the others as they are
        return is_shared, max(found) * equation.number_of_terms(), slope.number_of_terms(), index

    relation = best_relation(ambient.ring, subset.equations, kept, cost)
    if relation is None:
        return []
    rest, slope = relation.coefficients
    others = [equation for equation in subset.equations if equation is not relation.polynomial]
    return [
        subset._replace(avoided=[*subset.avoided, [slope]]),
        subset._replace(equations=[*others, slope, rest]),
    ]


def solved(
    ambient: Ambient, whole: LocallyClosed, kept: Collection[int]
) -> Iterator[LocallyClosed]:
    """Disjoint subsets with no equation that is linear in what is not kept; generic ones first."""
    for subset in split(ambient, whole, kept):
        cases = _cases(ambient, subset, kept)
        if not cases:
            yield subset
        for case in cases:
            yield from solved(ambient, case, kept)


def substituted(ambient: Ambient, subset: LocallyClosed, polynomial: Polynomial) -> Fraction:
    """Its value on a subset, in the generators that are not solved for."""
    result = ambient.ring(polynomial)
    for binding in subset.solved:
        below = (binding.reduce(f.polynomial) ** -e for f, e in result.denominator.items())
        result = prod(below, binding.reduce(result.numerator))
    return result


def tower_of(ambient: Ambient, part: LocallyClosed) -> Surface | None:
    """An irreducible part as a tower, if at most one of its equations is not solved."""
    if len(part.equations) > 1:
        return None
    lowest = ((g, min(degrees(g).items(), key=lambda pair: pair[::-1])[0]) for g in part.equations)
    tower = (*(Relation(ambient.ring, g, index) for g, index in lowest), *reversed(part.solved))
    return Surface(ambient.ring, tower)


def divisors(ambient: Ambient, part: LocallyClosed) -> Ideal:
    """What the solutions of a part divide by."""
    initials = (binding.coefficients[-1] for binding in part.solved)
    return list(dict.fromkeys(f for initial in initials for f in factors_of(ambient, initial)))


def _root(ambient: Ambient, subset: LocallyClosed) -> Relation | None:
    """The simplest relation that removes its generator from the other equations.

    That generator occurs in no other, or only through the power which the relation gives.
    """
    holders = Counter(i for equation in subset.equations for i in support(equation))
    steps = dict.fromkeys(holders, 0)
    for monomial, _ in (term for equation in subset.equations for term in terms(equation)):
        steps.update({i: gcd(steps[i], exponent) for i, exponent in monomial})

    def cost(equation: Polynomial, index: int, initial: Polynomial) -> tuple[int, ...] | None:
        degree, is_shared = equation.degree(ambient.ring.gens[index]), holders[index] > 1
        if is_shared and degree > steps[index]:
            return None
        return is_shared, degree, initial.number_of_terms(), equation.number_of_terms(), index

    return best_relation(ambient.ring, subset.equations, (), cost, holders)


def _covers(
    ambient: Ambient, subset: LocallyClosed, root: Relation, most: int
) -> Iterator[LocallyClosed]:
    """The irreducible parts, from those of the other equations."""
    others = [g for g in subset.equations if g is not root.polynomial]
    initial = root.coefficients[-1]
    base = LocallyClosed([root.reduce(g).numerator for g in others], [*subset.avoided, [initial]])
    for part in _irreducible(ambient, base, most - len(subset.solved) - 1):
        below = tower_of(ambient, part)
        factors = below and factors_over(below, root)
        if not below or not factors:
            equations = [*part.equations, *(b.polynomial for b in (*part.solved, root))]
            avoided = [*base.avoided, *([g] for g in divisors(ambient, part))]
            yield from _by_basis(ambient, LocallyClosed(equations, avoided, subset.solved), most)
            continue
        for binding in (Relation(ambient.ring, factor, root.index) for factor in factors):
            if not any(map(below.extended([binding], ()).satisfies, subset.avoided)):
                solved = (*subset.solved, binding, *part.solved)
                yield LocallyClosed(part.equations, subset.avoided, solved)
    flat = subset._replace(equations=[*others, initial, root.reductum()])
    yield from _irreducible(ambient, flat, most)


def _by_basis(
    ambient: Ambient, subset: LocallyClosed, most: int, may_split: bool = False
) -> Iterator[LocallyClosed]:
    found = basis(subset.equations)
    if is_trivial(found) or len(subset.solved) + codimension(found) > most:
        return
    if may_split and any(g.degree() == 1 or factors_of(ambient, g) != [g] for g in found):
        yield from _irreducible(ambient, subset._replace(equations=found), most)
        return
    for prime in minimal_primes(found) if len(subset.equations) > 1 else [found]:
        is_avoided = any(holds(prime, group) for group in subset.avoided)
        if len(subset.solved) + codimension(prime) <= most and not is_avoided:
            yield subset._replace(equations=prime)


def _irreducible(ambient: Ambient, whole: LocallyClosed, most: int) -> Iterator[LocallyClosed]:
    """Those of a codimension above ``most`` are left out."""
    for subset in split(ambient, whole, most=most):
        supports = [i for equation in subset.equations for i in support(equation)]
        is_coupled = len(supports) > len(set(supports))
        if is_coupled and (cases := _cases(ambient, subset)):
            yield from (part for case in cases for part in _irreducible(ambient, case, most))
        elif len(subset.equations) > 1 and (root := _root(ambient, subset)):
            yield from _covers(ambient, subset, root, most)
        else:
            yield from _by_basis(ambient, subset, most, is_coupled)


def irreducible_parts(ambient: Ambient, subset: LocallyClosed) -> Iterator[LocallyClosed]:
    """Irreducible subsets, among them a dense one of each component.

    The equations of each are the basis of a prime, and what is solved may be a root.
    """
    most = len(subset.solved) + len({g for g in subset.equations if g})  # by Krull's theorem
    return _irreducible(ambient, subset, most)


def primes(
    ambient: Ambient, subset: LocallyClosed, coincidences: Sequence[Coincidence] | None = None
) -> list[Ideal]:
    """The components of the closure of a subset, each with the coincidences that hold on it."""
    coincidences, found = ambient.coincidences if coincidences is None else coincidences, []
    for part in irreducible_parts(ambient, subset):
        equations = [*part.equations, *(solution.polynomial for solution in part.solved)]
        prime = saturate(equations, divisors(ambient, part))
        new = [g for g in consequences(coincidences, prime) if not holds(prime, [g])]
        if not new:
            found.append(prime)
        else:
            found += primes(ambient, LocallyClosed([*prime, *new], subset.avoided), coincidences)
    return largest(found)


def in_force(coincidences: Sequence[Coincidence], prime: Ideal) -> list[Coincidence]:
    return [c for c in coincidences if holds(prime, (g.numerator for g in c.conditions))]


def consequences(coincidences: Sequence[Coincidence], prime: Ideal) -> Ideal:
    return [g.numerator for c in in_force(coincidences, prime) for g in c.consequences]
