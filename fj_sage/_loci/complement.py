"""The parameter values over which a locally closed set has no point. In a child.

Its projection is constructible (Chevalley): over a prime, the fibres are generically empty, or else
empty only over smaller primes.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import count, islice
from typing import NamedTuple, Optional

from .._algebra.fractions import Fraction
from .._algebra.patterns import matching
from .._algebra.polynomials import divides, occurring, support
from .._functions.atoms import Cosine, Exponential
from .._geometry.ideals import Ideal, holds, largest, remainder
from .._geometry.specialization import collect, exceptions, leading_terms
from .._types import Polynomial
from .ambient import Ambient
from .determinants import determinant
from .essential import essential
from .locally_closed import (
    LocallyClosed,
    consequences,
    irreducible_parts,
    solved,
    split,
    substituted,
)
from .projection import ClosedSet, parameter_primes, parameter_space, relaxed_atoms, used
from .quadrics import simpler
from .ranks import Dense

_FEW_VARIABLES = 5  # with more, slices are tried before the whole fibre
_SLICES = 4  # each one that misses costs time, and the whole fibre decides anyway
_TRIALS = 8  # pieces of one slice, of the 2ⁿ into which n rods can split it
_SMALL_VALUES = range(-3, 8)  # a prime number of them, so that the slices differ


class Witness(NamedTuple):
    """Over a prime, the ``subset`` has points but for the zeros of each ``special`` ideal."""

    special: list[Ideal]
    subset: LocallyClosed


Search = Callable[[Ideal], Optional[Witness]]  # which gives None only if there is none


def _weight(ideals: list[Ideal]) -> int:
    """A measure of the work that their zeros will take."""
    return sum((g.number_of_terms() * g.degree()) ** 2 for ideal in ideals for g in ideal)


def _contents(ambient: Ambient, polynomials: Ideal) -> Ideal:
    """The coefficients in parameter space, which vanish where the polynomials do identically."""
    outer = occurring(polynomials) - ambient.parameters
    return [c for g in polynomials for c in collect(g, outer).values()]


def _exceptions(ambient: Ambient, subset: LocallyClosed, prime: Ideal) -> list[Ideal] | None:
    """Subvarieties of a prime off which the subset has points; None if it has none generically."""
    parameters = ambient.parameters
    below = [group for group in subset.avoided if occurring(group) <= parameters]
    above = [group for group in subset.avoided if not occurring(group) <= parameters]
    if any(holds(prime, group) for group in subset.avoided):
        return None
    if not holds(prime, (g for g in subset.equations if occurring([g]) <= parameters)):
        return None
    if occurring(subset.equations) <= parameters:  # the fibre is an open set
        return below + [_contents(ambient, [remainder(g, prime) for g in group]) for group in above]
    cases = simpler(ambient, subset, parameters)
    if cases is not None:
        parts = (
            s for case in cases for s in solved(ambient, _over(ambient, case, prime), parameters)
        )
        return next(
            (s for s in (_exceptions(ambient, p, prime) for p in parts) if s is not None), None
        )
    leading = leading_terms([*subset.equations, *prime], above, parameters)
    found = exceptions(leading, lambda coefficient: holds(prime, [coefficient]))
    return None if () in found else [*below, *found.values()]


def _values(size: int) -> Iterator[list[int]]:
    """The origin, and then values scattered by a quadratic. Many would repeat, so they count up."""
    yield [0] * size
    if size > _FEW_VARIABLES:
        yield list(range(1, size + 1))
    for turn in count(1):
        places = ((turn * k * k + k + turn) % len(_SMALL_VALUES) for k in range(size))
        yield [_SMALL_VALUES[place] for place in places]


def _slices(
    ambient: Ambient,
    dense: LocallyClosed,
    bound: Collection[int],
    few: int = _FEW_VARIABLES,
    most: int | None = None,
) -> Iterator[tuple[LocallyClosed, LocallyClosed]]:
    """Slices of a large fibre at small values of its free generators, each with what it slices.

    A fibre with a ``few`` unknowns has none. Each slice comes in at ``most`` so many pieces.
    """
    parameters, gens = ambient.parameters, ambient.ring.gens
    first = next(split(ambient, dense, parameters), None)
    if first is not None and len(occurring(first.equations) - parameters) > few:
        free = sorted(occurring(dense.equations) - parameters - {*bound})
        for values in islice(_values(len(free)), _SLICES):
            cut = dense.cut([gens[i] - value for i, value in zip(free, values)])
            yield from ((s, first) for s in islice(solved(ambient, cut, parameters), most))


def _conjugates(ambient: Ambient, subset: LocallyClosed, wanted: Ideal) -> Iterator[LocallyClosed]:
    """A slice, at conjugates of its algebraic numbers where nothing ``wanted`` is zero."""
    numeric = [g for g in subset.equations if ambient.parameters.isdisjoint(support(g))]
    avoided = [[substituted(ambient, subset, g).numerator] for g in wanted] if numeric else []
    part = next(irreducible_parts(ambient, LocallyClosed(numeric, avoided)), None)
    if part is not None:
        tower = [*part.equations, *(binding.polynomial for binding in part.solved)]
        cut = subset.cut(tower) if numeric else subset
        yield from solved(ambient, cut, ambient.parameters)


def _resonances(ambient: Ambient, polynomials: Ideal) -> tuple[list[Ideal], list[int]]:
    """Where parameters fix atoms of phase space, as ω = 0 does cos ωt; and those not all so found.

    Two atoms with parameters in their arguments are related at countably many values.
    """
    ring, parameters = ambient.ring, ambient.parameters
    present = ambient.in_use(polynomials)
    found = []
    for c in ambient.coincidences:
        if not present.isdisjoint(c.atoms) and parameters.isdisjoint(c.atoms):
            group = _contents(ambient, [c.numerator for c in c.conditions])
            if not any(g.is_constant() for g in group):
                found.append(group)
    waves = [g[0] for g in ambient.groups if g[0] not in parameters and present.intersection(g)]
    waves = [i for i in waves if isinstance(ring.generators[i], (Cosine, Exponential))]
    tuned = [i for i in waves if ring.generators[i].symbols & parameters]
    moving = {i: ring.generators[i].symbols - parameters for i in waves}
    return found, [i for i in tuned if any(j != i and moving[j] & moving[i] for j in waves)]


def _over(ambient: Ambient, subset: LocallyClosed, prime: Ideal) -> LocallyClosed:
    """The part of a set that lies over a prime of parameter space."""
    telling = ambient.telling(subset.equations)  # the atoms' relations must keep their form
    equations = [remainder(g, prime) if g in telling else g for g in subset.equations]
    avoided = [[remainder(g, prime) for g in group] for group in subset.avoided]
    fixed = [*prime, *consequences(ambient.coincidences, prime)]
    return LocallyClosed([*equations, *fixed], avoided)


def _witness(
    ambient: Ambient, trials: Iterable[tuple[LocallyClosed, LocallyClosed]], prime: Ideal
) -> Witness | None:
    """The first trial that has points generically over a prime."""
    found = ((_exceptions(ambient, trial, prime), subset) for trial, subset in trials)
    return next((Witness(special, s) for special, s in found if special is not None), None)


def _among_cases(ambient: Ambient, whole: LocallyClosed, prime: Ideal) -> Witness | None:
    return _witness(ambient, ((s, s) for s in solved(ambient, whole, ambient.parameters)), prime)


def _on_a_plane(ambient: Ambient, whole: LocallyClosed, prime: Ideal) -> Witness | None:
    """The simplest witness with some generator at zero, for a small fibre that is not finite."""
    parameters, gens = ambient.parameters, ambient.ring.gens
    first = next(split(ambient, whole, parameters), LocallyClosed([], []))
    unknowns = sorted(occurring(first.equations) - parameters)
    bounds = [g for g in first.equations if not occurring([g]) <= parameters]
    if not 1 < len(bounds) < len(unknowns) or ambient.entangled(used(ambient, first)):
        return None
    found = []
    for index in reversed(unknowns):
        if witness := _among_cases(ambient, first.cut([gens[index]]), prime):
            found.append(witness.special)
            if all(g.degree() <= 1 for group in witness.special for g in group):
                break
    return Witness(min(found, key=_weight), first) if found else None


def by_cases(
    ambient: Ambient,
    whole: Callable[[], LocallyClosed],
    dense: LocallyClosed,
    bound: Collection[int],
    wider: LocallyClosed | None,
    is_exact: bool,
) -> Search:
    """A search for witnesses in a ``whole`` set.

    One point is enough, so it is sought first in a ``dense`` part that is cheap to describe. There
    the ``bound`` generators are algebraic functions of the others. A ``wider`` set is cheap too,
    and shows where there is no point. If it ``is_exact``, it is the set itself.
    """
    outer = wider and essential(ambient, wider)
    exact = cache(lambda: outer if outer and is_exact else essential(ambient, whole()))
    first = outer and next(solved(ambient, outer, ambient.parameters), outer)
    is_small = first and len(occurring(first.equations) - ambient.parameters) <= _FEW_VARIABLES

    def witness(prime: Ideal) -> Witness | None:
        found = None
        if not (is_small and is_exact):
            found = _witness(ambient, _slices(ambient, _over(ambient, dense, prime), bound), prime)
        if found:
            return found
        if (
            outer
            and not is_exact
            and not _among_cases(ambient, _over(ambient, outer, prime), prime)
        ):
            return None
        fibre = _over(ambient, exact(), prime)
        return (is_small and _on_a_plane(ambient, fibre, prime)) or _among_cases(
            ambient, fibre, prime
        )

    return witness


def by_blocks(
    ambient: Ambient,
    whole: LocallyClosed,
    blocks: list[Dense],
    bound: Collection[int],
    otherwise: Callable[[], Search],
) -> Search:
    """A search among the points of a set where no block is singular.

    Determinants are taken on slices, where they are short. If no slice has a point, the equations
    may make so many entries zero that a block is singular throughout.
    """

    def regular(subset: LocallyClosed, prime: Ideal) -> LocallyClosed:
        def value(entry: Polynomial) -> Fraction:
            return substituted(ambient, subset, remainder(entry, prime))

        values = ([determinant(ambient, block, value)] for block in blocks)
        return subset._replace(avoided=[*subset.avoided, *values])

    def witness(prime: Ideal) -> Witness | None:
        fibre, wanted = _over(ambient, whole, prime), []

        def is_zero(entry: Polynomial) -> bool:
            entry = remainder(entry, prime)
            return not entry or any(g and divides(g, entry) for g in fibre.equations)

        for block in blocks:
            pattern = ([j for j, e in enumerate(row) if not is_zero(e)] for row in block)
            term = matching(enumerate(pattern))
            if term is None:
                return None
            wanted = [block[i][j] for j, i in term.items()]
        trials = (
            (regular(subset, prime), first)
            for cut, first in _slices(ambient, fibre, bound, 0, _TRIALS)
            for subset in _conjugates(ambient, cut, wanted)
        )
        return _witness(ambient, trials, prime) or otherwise()(prime)

    return witness


def missed(ambient: Ambient, witness: Search, polynomials: Ideal) -> ClosedSet:
    """The closure of the parameter values, off the poles, over which a set has no point.

    The ``polynomials`` hold all the generators that its description does.
    """
    found: list[Ideal] = []
    resonances, tuned = _resonances(ambient, polynomials)
    relaxed = set(tuned)
    examined: list[Ideal] = []  # with all that lies in them

    def examine(prime: Ideal) -> None:
        if any(holds(prime, other) for other in examined):
            return
        if shown := witness(prime):
            relaxed.update(relaxed_atoms(ambient, used(ambient, shown.subset)))
            groups = [*shown.special, *(g for g in resonances if not holds(prime, g))]
            smaller = (p for group in groups for p in parameter_primes(ambient, [*prime, *group]))
            for other in sorted(largest(smaller), key=lambda p: _weight([p])):
                examine(other)
        else:
            found.append(prime)
        examined.append(prime)

    examine(parameter_space(ambient))
    return ClosedSet(largest(found), sorted(relaxed))
