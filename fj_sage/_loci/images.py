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
from .pieces import Piece, consequences, in_force, primes, solved, split
from .setting import Setting

_FEW_VARIABLES = 5  # with more, slices are tried before the whole fibre
_SLICES = 4  # each one that misses costs time, and the whole fibre decides anyway
_SMALL_VALUES = range(-3, 8)  # a prime number of them, so that the slices differ


class Image(NamedTuple):
    """``relaxed`` lists the atoms whose being taken as free may have changed the components."""

    components: list[Ideal]
    relaxed: list[int]


def floor(setting: Setting) -> Ideal:
    """The prime of parameter space, which holds the relations among parameters and constants."""
    prime, parameters = setting.prime(setting.space.floor), setting.parameters
    return prime if occurring(prime) <= parameters else eliminate(prime, [], parameters)


def is_possible(setting: Setting, prime: Ideal) -> bool:
    """Whether a prime leaves the constants their values, unlike that of π = 1."""
    constants = setting.constants
    if constants.isdisjoint(occurring(prime)):
        return True
    return holds(setting.prime(setting.space.floor), eliminate(prime, [], constants))


def used(setting: Setting, piece: Piece) -> set[int]:
    """The generators that a piece restricts: not those of an equation that a free symbol solves."""
    solved = (s.polynomial for s in piece.solved if not setting.is_bare(s.index))
    return setting.in_use([*piece.equations, *solved])


def _relaxed(setting: Setting, present: set[int]) -> list[int]:
    """The atoms of phase space that may not take all the values which the equations allow."""
    atoms = setting.ring.generators
    loose = [i for i in sorted(present) if isinstance(atoms[i], (Radical, Arbitrary))]
    return [i for i in (*setting.entangled(present), *loose) if not setting.is_parameter(i)]


def parts(setting: Setting, whole: Piece, kept: set[int]) -> Iterator[tuple[Piece, set[int]]]:
    """Simple pieces with the same projection, and the generators that each one restricts."""
    pieces = [(piece, used(setting, piece)) for piece in split(setting, whole, kept)]
    if not any(setting.entangled(present) for _, present in pieces):
        yield from pieces
        return
    for prime in primes(setting, whole):
        fixed = {i for c in in_force(setting.ties, prime) for i in c.atoms}
        for piece in split(setting, Piece(prime, whole.avoided), kept):
            yield piece, used(setting, piece) - fixed


def downstairs(setting: Setting, equations: Ideal) -> list[Ideal]:
    """The components of some equations in parameter space."""
    parameters = setting.parameters
    poles = [group for group in setting.avoided if occurring(group) <= parameters]
    own = [c for c in setting.ties if occurring(g.numerator for g in c.consequences) <= parameters]
    found = primes(setting, Piece(equations, poles), own)
    return [prime for prime in found if is_possible(setting, prime)]


def closure(setting: Setting, pieces: Sequence[Piece]) -> Image:
    """The closure of the projection of some pieces into parameter space."""
    parameters, everything = setting.parameters, floor(setting)
    exact: list[Ideal] = []
    doubtful: list[tuple[Ideal, list[int]]] = []
    for piece, present in (part for whole in pieces for part in parts(setting, whole, parameters)):
        found = downstairs(setting, eliminate(piece.equations, piece.avoided, parameters))
        relaxed = _relaxed(setting, present)
        if relaxed:
            doubtful += [(prime, relaxed) for prime in found]
        elif everything in found:
            return Image([everything], [])
        else:
            exact += found
    doubtful = [pair for pair in doubtful if not any(holds(pair[0], prime) for prime in exact)]
    atoms = sorted({index for _, relaxed in doubtful for index in relaxed})
    return Image(largest([*exact, *(prime for prime, _ in doubtful)]), atoms)


def _contents(setting: Setting, polynomials: Ideal) -> Ideal:
    """The coefficients in parameter space, which vanish where the polynomials do identically."""
    outer = occurring(polynomials) - setting.parameters
    return [c for g in polynomials for c in collect(g, outer).values()]


def _exceptions(setting: Setting, piece: Piece, prime: Ideal) -> list[Ideal] | None:
    """Subvarieties of a prime off which the piece has points; None if it has none generically."""
    parameters = setting.parameters
    below = [group for group in piece.avoided if occurring(group) <= parameters]
    above = [group for group in piece.avoided if not occurring(group) <= parameters]
    if any(holds(prime, group) for group in piece.avoided):
        return None
    if not holds(prime, (g for g in piece.equations if occurring([g]) <= parameters)):
        return None
    if occurring(piece.equations) <= parameters:  # the fibre is an open set
        return below + [_contents(setting, [remainder(g, prime) for g in group]) for group in above]
    leading = leading_terms([*piece.equations, *prime], above, parameters)
    found = exceptions(leading, lambda coefficient: holds(prime, [coefficient]))
    return None if () in found else [*below, *found.values()]


def _slices(
    setting: Setting, dense: Piece, bound: Collection[int]
) -> Iterator[tuple[Piece, Piece]]:
    """Slices of a large fibre at small values of its free generators, each with what it slices."""
    parameters, gens = setting.parameters, setting.ring.gens
    first = next(split(setting, dense, parameters), None)
    if first is not None and len(occurring(first.equations) - parameters) > _FEW_VARIABLES:
        free = sorted(occurring(dense.equations) - parameters - {*bound})
        for turn in range(_SLICES):  # the origin, and then values scattered by a quadratic in k
            places = ((turn * k * k + k + turn) % len(_SMALL_VALUES) for k in count())
            cut = dense.cut([gens[i] - (turn and _SMALL_VALUES[k]) for i, k in zip(free, places)])
            yield from ((piece, first) for piece in solved(setting, cut, parameters))


def _resonances(setting: Setting, piece: Piece) -> tuple[list[Ideal], list[int]]:
    """Where parameters fix atoms of phase space, as ω = 0 does cos ωt; and those not all so found.

    Two atoms with parameters in their arguments are related at countably many values.
    """
    ring, parameters = setting.ring, setting.parameters
    present = setting.in_use([*piece.equations, *(g for group in piece.avoided for g in group)])
    found = []
    for tie in setting.ties:
        if not present.isdisjoint(tie.atoms) and parameters.isdisjoint(tie.atoms):
            group = _contents(setting, [c.numerator for c in tie.conditions])
            if not any(g.is_constant() for g in group):
                found.append(group)
    waves = [g[0] for g in setting.groups if g[0] not in parameters and present.intersection(g)]
    waves = [i for i in waves if isinstance(ring.generators[i], (Cosine, Exponential))]
    tuned = [i for i in waves if ring.generators[i].symbols & parameters]
    moving = {i: ring.generators[i].symbols - parameters for i in waves}
    return found, [i for i in tuned if any(j != i and moving[j] & moving[i] for j in waves)]


def missed(
    setting: Setting, whole: Callable[[], Piece], dense: Piece, bound: Collection[int]
) -> Image:
    """The closure of the parameter values, off the poles, over which a set has no point.

    One point is enough, so it is sought first in a ``dense`` part that is cheap to describe. There
    the ``bound`` generators are algebraic functions of the others.
    """

    def trials(fixed: Ideal) -> Iterator[tuple[Piece, Piece]]:
        yield from _slices(setting, dense.cut(fixed), bound)
        yield from ((s, s) for s in solved(setting, whole().cut(fixed), setting.parameters))

    found: list[Ideal] = []
    resonances, tuned = _resonances(setting, dense)
    relaxed = set(tuned)
    pending, seen = deque([floor(setting)]), set()
    while pending:
        prime = pending.popleft()
        if any(holds(prime, other) for other in found):
            continue
        for trial, piece in trials([*prime, *consequences(setting.ties, prime)]):
            special = _exceptions(setting, trial, prime)
            if special is not None:
                relaxed.update(_relaxed(setting, used(setting, piece)))
                break
        else:
            found.append(prime)
            continue
        for group in [*special, *(g for g in resonances if not holds(prime, g))]:
            for smaller in downstairs(setting, [*prime, *group]):
                if tuple(smaller) not in seen:
                    seen.add(tuple(smaller))
                    pending.append(smaller)
    return Image(largest(found), sorted(relaxed))
