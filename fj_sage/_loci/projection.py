"""The projection of a locally closed set into parameter space, and its closure. In a child."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from .._algebra.polynomials import occurring, support
from .._functions.atoms import Arbitrary, Radical
from .._geometry.ideals import Ideal, eliminate, holds, largest
from .ambient import Ambient
from .locally_closed import LocallyClosed, in_force, primes, split
from .pieces import projected


class ClosedSet(NamedTuple):
    """``relaxed`` lists the atoms whose being taken as free may have changed the components."""

    components: list[Ideal]
    relaxed: list[int]
    is_proved: bool = True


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


def relaxed_atoms(ambient: Ambient, present: set[int]) -> list[int]:
    """The atoms of phase space that may not take all the values which the equations allow."""
    atoms = ambient.ring.generators
    loose = [i for i in sorted(present) if isinstance(atoms[i], (Radical, Arbitrary))]
    return [i for i in (*ambient.entangled(present), *loose) if not ambient.is_parameter(i)]


def _with_chords(ambient: Ambient, subset: LocallyClosed) -> LocallyClosed:
    """The set, with the difference of two distances' squares in place of one, if that is linear."""
    ring, present = ambient.ring, ambient.in_use(subset.equations)
    roots = present.intersection(ring.atoms(Radical))
    own = [r.polynomial * ~r.polynomial.lc() for r in ring.relations if r.index in roots]
    equations = [g * ~g.lc() for g in subset.equations if g]
    for first, second in combinations(own, 2):
        difference = second - first
        slopes = (difference.derivative(ring.gens[i]) for i in support(difference))
        if {first, second} <= {*equations} and any(slope.is_constant() for slope in slopes):
            equations[equations.index(second)] = difference
    return subset._replace(equations=equations)


def parts(
    ambient: Ambient, whole: LocallyClosed, kept: set[int]
) -> Iterator[tuple[LocallyClosed, set[int]]]:
    """Simple subsets with the same projection, and the generators that each one restricts."""
    subsets = [(s, used(ambient, s)) for s in split(ambient, _with_chords(ambient, whole), kept)]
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


def closure(ambient: Ambient, subsets: Sequence[LocallyClosed], proof: bool) -> ClosedSet:
    """The closure of the projection of some subsets into parameter space."""
    parameters, everything = ambient.parameters, parameter_space(ambient)
    exact: list[Ideal] = []
    doubtful: list[tuple[Ideal, list[int]]] = []
    is_proved = True
    for subset, present in (
        part for whole in subsets for part in parts(ambient, whole, parameters)
    ):
        relaxed = relaxed_atoms(ambient, present)
        for piece in projected(ambient, subset, proof):
            found = [p for ideal in piece.ideals for p in parameter_primes(ambient, ideal)]
            is_proved &= piece.is_proved
            if relaxed:
                doubtful += [(prime, relaxed) for prime in found]
            elif everything in found:
                return ClosedSet([everything], [], piece.is_proved)
            else:
                exact += found
    doubtful = [pair for pair in doubtful if not any(holds(pair[0], prime) for prime in exact)]
    atoms = sorted({index for _, relaxed in doubtful for index in relaxed})
    return ClosedSet(largest([*exact, *(prime for prime, _ in doubtful)]), atoms, is_proved)
