"""The projection of a locally closed set into parameter space, and its complement. In a child.

Elimination gives the closure of the projection. The projection itself is constructible (Chevalley):
over a prime, the fibres are generically empty, or else empty only over smaller primes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from .._algebra.polynomials import occurring
from .._functions.atoms import Arbitrary, Cosine, Exponential, Radical
from .._geometry.ideals import Ideal, eliminate, holds, largest, remainder
from .._geometry.specialization import collect, exceptions, leading_terms
from .ambient import Ambient
from .locally_closed import LocallyClosed, consequences, in_force, primes, solved, split

_FEW_VARIABLES = 5  # with more, slices are tried before the whole fibre
_SLICES = 4  # each one that misses costs time, and the whole fibre decides anyway
_SMALL_VALUES = range(-3, 8)  # a prime number of them, so that the slices differ


class ClosedSet(NamedTuple):
    """``relaxed`` lists the atoms whose being taken as free may have changed the components."""

    components: list[Ideal]
    relaxed: list[int]


def parameter_space(ambient: Ambient) -> Ideal:
    """The prime of parameter space, which holds the relations among parameters and constants."""
    prime, parameters = ambient.prime(ambient.space.floor), ambient.parameters
    return prime if occurring(prime) <= parameters else eliminate(prime, [], parameters)


def is_possible(ambient: Ambient, prime: Ideal) -> bool:
    """Whether a prime leaves the constants their values, unlike that of π = 1."""
    constants = ambient.constants
    if constants.isdisjoint(occurring(prime)):
        return True
    return holds(ambient.prime(ambient.space.floor), eliminate(prime, [], constants))


def used(ambient: Ambient, subset: LocallyClosed) -> set[int]:
    """The generators that a set restricts: not those of an equation that a free symbol solves."""
    solved = (s.polynomial for s in subset.solved if not ambient.is_bare(s.index))
    return ambient.in_use([*subset.equations, *solved])


def _relaxed(ambient: Ambient, present: set[int]) -> list[int]:
    """The atoms of phase space that may not take all the values which the equations allow."""
    atoms = ambient.ring.generators
    loose = [i for i in sorted(present) if isinstance(atoms[i], (Radical, Arbitrary))]
    return [i for i in (*ambient.entangled(present), *loose) if not ambient.is_parameter(i)]


def parts(
    ambient: Ambient, whole: LocallyClosed, kept: set[int]
) -> Iterator[tuple[LocallyClosed, set[int]]]:
    """Simple subsets with the same projection, and the generators that each one restricts."""
    subsets = [(subset, used(ambient, subset)) for subset in split(ambient, whole, kept)]
    if not any(ambient.entangled(present) for _, present in subsets):
        yield from subsets
        return
    for prime in primes(ambient, whole):
        fixed = {i for c in in_force(ambient.coincidences, prime) for i in c.atoms}
        for subset in split(ambient, LocallyClosed(prime, whole.avoided), kept):
            yield subset, used(ambient, subset) - fixed


def parameter_primes(ambient: Ambient, equations: Ideal) -> list[Ideal]:
    """The components of some equations in parameter space."""
    parameters = ambient.parameters
    poles = [group for group in ambient.avoided if occurring(group) <= parameters]
    own = [
        c
        for c in ambient.coincidences
        if occurring(g.numerator for g in c.consequences) <= parameters
    ]
    found = primes(ambient, LocallyClosed(equations, poles), own)
    return [prime for prime in found if is_possible(ambient, prime)]


def closure(ambient: Ambient, subsets: Sequence[LocallyClosed]) -> ClosedSet:
    """The closure of the projection of some subsets into parameter space."""
    parameters, everything = ambient.parameters, parameter_space(ambient)
    exact: list[Ideal] = []
    doubtful: list[tuple[Ideal, list[int]]] = []
    for subset, present in (
        part for whole in subsets for part in parts(ambient, whole, parameters)
    ):
        found = parameter_primes(ambient, eliminate(subset.equations, subset.avoided, parameters))
        relaxed = _relaxed(ambient, present)
        if relaxed:
            doubtful += [(prime, relaxed) for prime in found]
        elif everything in found:
            return ClosedSet([everything], [])
        else:
            exact += found
    doubtful = [pair for pair in doubtful if not any(holds(pair[0], prime) for prime in exact)]
    atoms = sorted({index for _, relaxed in doubtful for index in relaxed})
    return ClosedSet(largest([*exact, *(prime for prime, _ in doubtful)]), atoms)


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


def missed(
    ambient: Ambient,
    whole: Callable[[], LocallyClosed],
    dense: LocallyClosed,
    bound: Collection[int],
) -> ClosedSet:
    """The closure of the parameter values, off the poles, over which a set has no point.

    One point is enough, so it is sought first in a ``dense`` part that is cheap to describe. There
    the ``bound`` generators are algebraic functions of the others.
    """

    def trials(fixed: Ideal) -> Iterator[tuple[LocallyClosed, LocallyClosed]]:
        yield from _slices(ambient, dense.cut(fixed), bound)
        yield from ((s, s) for s in solved(ambient, whole().cut(fixed), ambient.parameters))

    found: list[Ideal] = []
    resonances, tuned = _resonances(ambient, dense)
    relaxed = set(tuned)
    pending, seen = deque([parameter_space(ambient)]), set()
    while pending:
        prime = pending.popleft()
        if any(holds(prime, other) for other in found):
            continue
        for trial, subset in trials([*prime, *consequences(ambient.coincidences, prime)]):
            special = _exceptions(ambient, trial, prime)
            if special is not None:
                relaxed.update(_relaxed(ambient, used(ambient, subset)))
                break
        else:
            found.append(prime)
            continue
        for group in [*special, *(g for g in resonances if not holds(prime, g))]:
            for smaller in parameter_primes(ambient, [*prime, *group]):
                if tuple(smaller) not in seen:
                    seen.add(tuple(smaller))
                    pending.append(smaller)
    return ClosedSet(largest(found), sorted(relaxed))
