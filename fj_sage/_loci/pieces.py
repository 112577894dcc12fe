"""Locally closed sets, taken apart by factoring and by solving linear equations. In a child."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sage.misc.misc_c import prod

from .._algebra.polynomials import coefficients, support
from .._geometry.coincidences import Coincidence
from .._geometry.ideals import Ideal, basis, holds, is_trivial, largest, minimal_primes, saturate
from .._types import Polynomial
from .setting import Setting


class Solution(NamedTuple):
    """An equation that gives one generator, dividing by a ``slope`` that has no zero."""

    unknown: int
    equation: Polynomial
    slope: Polynomial


class Piece(NamedTuple):
    """The zeros of the ``equations``, without the common zeros of each ``avoided`` list.

    The ``solved`` generators occur in neither: they are functions of the others.
    """

    equations: Ideal
    avoided: list[Ideal]
    solved: tuple[Solution, ...] = ()

    def cut(self, equations: Sequence[Polynomial]) -> Piece:
        return self._replace(equations=[*self.equations, *equations])


def _factors(setting: Setting, polynomial: Polynomial) -> Ideal:
    return [factor.polynomial for factor in setting.ring.factor(polynomial)[1]]


def _substituted(polynomial: Polynomial, solution: Solution) -> Polynomial:
    """The polynomial without the solved generator, times a power of the slope."""
    generator = polynomial.parent().gen(solution.unknown)
    if polynomial.degree(generator) < 1:
        return polynomial
    value = solution.slope * generator - solution.equation
    *lower, result = coefficients(polynomial, generator)
    for power, coefficient in enumerate(reversed(lower), 1):
        result = result * value + coefficient * solution.slope**power
    return result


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


def _solution(setting: Setting, piece: Piece, kept: Collection[int]) -> Solution | None:
    """The simplest way to solve for a generator; best for a symbol that is in no atom."""
    ring, units = setting.ring, {group[0] for group in piece.avoided if len(group) == 1}
    in_units = {index for unit in units for index in support(unit)}
    choices = []
    for place, equation in enumerate(piece.equations):
        for index in support(equation):
            if index in kept or equation.degree(ring.gens[index]) > 1:
                continue
            slope = equation.coefficient(ring.gens[index])
            if in_units.issuperset(support(slope)) and units.issuperset(_factors(setting, slope)):
                is_tied = index >= ring.symbol_count or ring.is_inside_atom(index)
                cost = is_tied, equation.number_of_terms(), slope.degree(), index, place
                choices.append((cost, Solution(index, equation, slope)))
    return min(choices)[1] if choices else None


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
            [_substituted(equation, solution) for equation in piece.equations],
            [[_substituted(g, solution) for g in group] for group in avoided],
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
    gens, choices = setting.ring.gens, []
    for place, equation in enumerate(piece.equations):
        for index in (
            i for i in support(equation) if i not in kept and equation.degree(gens[i]) == 1
        ):
            rest, slope = coefficients(equation, gens[index])
            swell = max(other.degree(gens[index]) for other in piece.equations)
            cost = swell * equation.number_of_terms(), slope.number_of_terms(), index, place
            choices.append((cost, slope, rest))
    if not choices:
        return []
    (*_, place), slope, rest = min(choices)
    others = piece.equations[:place] + piece.equations[place + 1 :]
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
        equations = [*core.equations, *(solution.equation for solution in core.solved)]
        slopes = [f for solution in core.solved for f in _factors(setting, solution.slope)]
        prime = saturate(equations, slopes)
        new = [g for g in consequences(ties, prime) if not holds(prime, [g])]
        if not new:
            found.append(prime)
        else:
            found += primes(setting, Piece([*prime, *new], piece.avoided), ties)
    return largest(found)


def consequences(ties: Sequence[Coincidence], prime: Ideal) -> Ideal:
    return [
        g.numerator
        for tie in ties
        if holds(prime, [c.numerator for c in tie.conditions])
        for g in tie.consequences
    ]
