"""Locally closed sets, taken apart by factoring and by solving linear equations. In a child.

The zeros of fg are those of f, and those of g with f ≠ 0. Those of ax + b are the graph of −b/a
where a ≠ 0, and those of a and b. Only what is left needs Singular's minimal primes.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sage.misc.misc_c import prod

from .._algebra.bindings import Relation
from .._algebra.polynomials import occurring, support
from .._geometry.coincidences import Coincidence
from .._geometry.ideals import Ideal, basis, holds, is_trivial, largest, minimal_primes, saturate
from .._geometry.peeling import best_relation
from .._types import Polynomial
from .setting import Setting


class Piece(NamedTuple):
    """The zeros of the ``equations``, without the common zeros of each ``avoided`` list.

    The ``solved`` generators occur in neither: they are functions of the others.
    """

    equations: Ideal
    avoided: list[Ideal]
    solved: tuple[Relation, ...] = ()

    def cut(self, equations: Sequence[Polynomial]) -> Piece:
        return self._replace(equations=[*self.equations, *equations])


def _factors(setting: Setting, polynomial: Polynomial) -> Ideal:
    return [factor.polynomial for factor in setting.ring.factor(polynomial)[1]]


def _normalized(setting: Setting, piece: Piece) -> tuple[list[Ideal], list[Ideal]] | None:
    """The factors of each equation that can vanish, and the avoided lists; None if it is empty."""
    units: dict[Polynomial, None] = {}
    groups = []
    for group in ([g for g in given if g] for given in piece.avoided):
        if not group:
            return None
        if len(group) == 1:
            units.update(dict.fromkeys(_factors(setting, group[0])))
        elif not any(g.is_constant() for g in group):
            groups.append(group)
    products = (_factors(setting, equation) for equation in piece.equations if equation)
    live = dict.fromkeys(tuple(f for f in factors if f not in units) for factors in products)
    if () in live:
        return None
    return [list(factors) for factors in live], [[unit] for unit in units] + groups


def _solution(setting: Setting, piece: Piece, kept: Collection[int]) -> Relation | None:
    """The simplest way to solve for a generator with a slope that has no zero."""
    ring, units = setting.ring, {group[0] for group in piece.avoided if len(group) == 1}
    in_units = occurring(units)

    def cost(equation: Polynomial, index: int, slope: Polynomial) -> tuple[int, ...] | None:
        if in_units.issuperset(support(slope)) and units.issuperset(_factors(setting, slope)):
            return not setting.is_bare(index), equation.number_of_terms(), slope.degree(), index
        return None

    return best_relation(ring, piece.equations, kept, cost)


def split(setting: Setting, piece: Piece, kept: Collection[int] = ()) -> Iterator[Piece]:
    """Disjoint pieces with irreducible equations, solved for what is not kept where possible."""
    while True:
        normal = _normalized(setting, piece)
        if normal is None:
            return
        products, avoided = normal
        piece = Piece([prod(factors) for factors in products], avoided, piece.solved)
        solution = _solution(setting, piece, kept)
        if solution is None:
            break
        piece = Piece(
            [solution.reduce(equation).numerator for equation in piece.equations],
            [[solution.reduce(g).numerator for g in group] for group in avoided],
            (*piece.solved, solution),
        )
    reducible = [factors for factors in products if len(factors) > 1]
    if not reducible:
        yield piece
        return
    chosen = min(reducible, key=lambda factors: sum(f.number_of_terms() for f in factors))
    others = [prod(factors) for factors in products if factors is not chosen]
    for count, factor in enumerate(chosen):
        earlier = [[unit] for unit in chosen[:count]]
        yield from split(setting, Piece([*others, factor], avoided + earlier, piece.solved), kept)


def _cases(setting: Setting, piece: Piece, kept: Collection[int] = ()) -> list[Piece]:
    """For an equation linear in a generator: where its slope is not zero, and where it is."""

    def cost(equation: Polynomial, index: int, slope: Polynomial) -> tuple[int, ...]:
        swell = max(other.degree(setting.ring.gens[index]) for other in piece.equations)
        return swell * equation.number_of_terms(), slope.number_of_terms(), index

    relation = best_relation(setting.ring, piece.equations, kept, cost)
    if relation is None:
        return []
    rest, slope = relation.coefficients
    others = [equation for equation in piece.equations if equation is not relation.polynomial]
    return [
        piece._replace(avoided=[*piece.avoided, [slope]]),
        piece._replace(equations=[*others, slope, rest]),
    ]


def solved(setting: Setting, whole: Piece, kept: Collection[int]) -> Iterator[Piece]:
    """Disjoint pieces with no equation that is linear in what is not kept; generic ones first."""
    for piece in split(setting, whole, kept):
        cases = _cases(setting, piece, kept)
        if not cases:
            yield piece
        for case in cases:
            yield from solved(setting, case, kept)


def _cores(setting: Setting, whole: Piece) -> Iterator[Piece]:
    """Irreducible pieces, each with the basis of a prime for its equations."""
    for piece in split(setting, whole):
        supports = [i for equation in piece.equations for i in support(equation)]
        is_coupled = len(supports) > len(set(supports))
        simpler = _cases(setting, piece) if is_coupled else []
        found = [] if simpler else basis(piece.equations)
        if is_trivial(found):
            continue
        if is_coupled and any(g.degree() == 1 or _factors(setting, g) != [g] for g in found):
            simpler = [piece._replace(equations=found)]
        if simpler:
            yield from (core for case in simpler for core in _cores(setting, case))
            continue
        for prime in minimal_primes(found) if len(found) > 1 else [found]:
            if not any(holds(prime, group) for group in piece.avoided):
                yield piece._replace(equations=prime)


def primes(
    setting: Setting, piece: Piece, ties: Sequence[Coincidence] | None = None
) -> list[Ideal]:
    """The components of the closure of a piece, each with those of the ties that hold on it."""
    ties, found = setting.ties if ties is None else ties, []
    for core in _cores(setting, piece):
        equations = [*core.equations, *(solution.polynomial for solution in core.solved)]
        slopes = [f for s in core.solved for f in _factors(setting, s.coefficients[1])]
        prime = saturate(equations, slopes)
        new = [g for g in consequences(ties, prime) if not holds(prime, [g])]
        if not new:
            found.append(prime)
        else:
            found += primes(setting, Piece([*prime, *new], piece.avoided), ties)
    return largest(found)


def in_force(ties: Sequence[Coincidence], prime: Ideal) -> list[Coincidence]:
    return [c for c in ties if holds(prime, (g.numerator for g in c.conditions))]


def consequences(ties: Sequence[Coincidence], prime: Ideal) -> Ideal:
    return [g.numerator for c in in_force(ties, prime) for g in c.consequences]
