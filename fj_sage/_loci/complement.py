"""The parameter values over which a locally closed set has no point. In a child.

Its projection is constructible (Chevalley): over a prime, the fibres are generically empty, or else
empty only over smaller primes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from .._algebra.polynomials import occurring
from .._functions.atoms import Cosine, Exponential
from .._geometry.ideals import Ideal, holds, largest, remainder
from .._geometry.specialization import collect, exceptions, leading_terms
from .ambient import Ambient
from .essential import essential
from .locally_closed import LocallyClosed, consequences, solved, split
from .projection import ClosedSet, parameter_primes, parameter_space, relaxed_atoms, used

_FEW_VARIABLES = 5  # with more, slices are tried before the whole fibre
_SLICES = 4  # each one that misses costs time, and the whole fibre decides anyway
_SMALL_VALUES = range(-3, 8)  # a prime number of them, so that the slices differ


class Witness(NamedTuple):
    """Over a prime, the ``subset`` has points but for the zeros of each ``special`` ideal."""

    special: list[Ideal]
    subset: LocallyClosed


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
    leading = leading_terms([*subset.equations, *prime], above, parameters)
    found = exceptions(leading, lambda coefficient: holds(prime, [coefficient]))
    return None if () in found else [*below, *found.values()]


def _slices(
    ambient: Ambient, dense: LocallyClosed, bound: Collection[int]
) -> Iterator[tuple[LocallyClosed, LocallyClosed]]:
    """Slices of a large fibre at small values of its free generators, each with what it slices."""
    parameters, gens = ambient.parameters, ambient.ring.gens
    first = next(split(ambient, dense, parameters), None)
    if first is not None and len(occurring(first.equations) - parameters) > _FEW_VARIABLES:
        free = sorted(occurring(dense.equations) - parameters - {*bound})
        for turn in range(_SLICES):  # the origin, and then values scattered by a quadratic in k
            places = ((turn * k * k + k + turn) % len(_SMALL_VALUES) for k in count())
            cut = dense.cut([gens[i] - (turn and _SMALL_VALUES[k]) for i, k in zip(free, places)])
            yield from ((subset, first) for subset in solved(ambient, cut, parameters))


def _resonances(ambient: Ambient, subset: LocallyClosed) -> tuple[list[Ideal], list[int]]:
    """Where parameters fix atoms of phase space, as ω = 0 does cos ωt; and those not all so found.

    Two atoms with parameters in their arguments are related at countably many values.
    """
    ring, parameters = ambient.ring, ambient.parameters
    present = ambient.in_use([*subset.equations, *(g for group in subset.avoided for g in group)])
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


def _by_cases(ambient: Ambient, whole: LocallyClosed, prime: Ideal) -> Witness | None:
    return _witness(ambient, ((s, s) for s in solved(ambient, whole, ambient.parameters)), prime)


def _on_a_plane(ambient: Ambient, whole: LocallyClosed, prime: Ideal) -> Witness | None:
    """The simplest witness with some generator at zero, for a small fibre that is not finite."""
    parameters, gens = ambient.parameters, ambient.ring.gens
    first = next(split(ambient, whole, parameters), LocallyClosed([], []))
    unknowns = sorted(occurring(first.equations) - parameters)
    bounds = [g for g in first.equations if not occurring([g]) <= parameters]
    if not 1 < len(bounds) < len(unknowns) or ambient.entangled(used(ambient, first)):
        return None
    found = filter(None, (_by_cases(ambient, first.cut([gens[i]]), prime) for i in unknowns))
    special = min(
        (witness.special for witness in found),
        key=lambda groups: sum(g.number_of_terms() ** 2 for group in groups for g in group),
        default=None,
    )
    return None if special is None else Witness(special, first)


def missed(
    ambient: Ambient,
    whole: Callable[[], LocallyClosed],
    dense: LocallyClosed,
    bound: Collection[int],
    wider: LocallyClosed | None,
    is_exact: bool,
) -> ClosedSet:
    """The closure of the parameter values, off the poles, over which a set has no point.

    One point is enough, so it is sought first in a ``dense`` part that is cheap to describe. There
    the ``bound`` generators are algebraic functions of the others. A ``wider`` set is cheap too,
    and shows where there is no point. If it ``is_exact``, it is the set itself.
    """
    exact = cache(lambda: essential(ambient, whole()))
    outer = wider and essential(ambient, wider)
    is_small = outer and len(occurring(outer.equations) - ambient.parameters) <= _FEW_VARIABLES

    def witness(prime: Ideal) -> Witness | None:
        found = None
        if not (is_small and is_exact):
            found = _witness(ambient, _slices(ambient, _over(ambient, dense, prime), bound), prime)
        if found:
            return found
        if outer and not is_exact and not _by_cases(ambient, _over(ambient, outer, prime), prime):
            return None
        fibre = _over(ambient, exact(), prime)
        return (is_small and _on_a_plane(ambient, fibre, prime)) or _by_cases(ambient, fibre, prime)

    found: list[Ideal] = []
    resonances, tuned = _resonances(ambient, dense)
    relaxed = set(tuned)
    pending, seen = deque([parameter_space(ambient)]), set()
    while pending:
        prime = pending.popleft()
        if any(holds(prime, other) for other in found):
            continue
        shown = witness(prime)
        if not shown:
            found.append(prime)
            continue
        relaxed.update(relaxed_atoms(ambient, used(ambient, shown.subset)))
        for group in [*shown.special, *(g for g in resonances if not holds(prime, g))]:
            for smaller in parameter_primes(ambient, [*prime, *group]):
                if tuple(smaller) not in seen:
                    seen.add(tuple(smaller))
                    pending.append(smaller)
    return ClosedSet(largest(found), sorted(relaxed))
