"""The parameter values over which a piece has points, and those over which it has none.

Everything here runs in a child.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from .._algebra.polynomials import coefficients, support, terms
from .._functions.atoms import Arbitrary, Cosine, Exponential, Radical
from .._geometry.ideals import (
    Ideal,
    Subring,
    block_basis,
    eliminate,
    holds,
    largest,
    occurring,
    remainder,
)
from .._types import Polynomial
from .pieces import Piece, consequences, primes, solved, split
from .setting import Setting

_FEW_VARIABLES = 5  # with more, slices are tried before the whole fibre
_SLICES = 4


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
    ring = setting.ring
    plain = {i for i in range(ring.symbol_count) if not ring.is_inside_atom(i)}
    tied = [solution for solution in piece.solved if solution.unknown not in plain]
    return setting.in_use([*piece.equations, *(solution.equation for solution in tied)])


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
        fixed = {
            i
            for tie in setting.ties
            if holds(prime, [c.numerator for c in tie.conditions])
            for i in tie.atoms
        }
        for piece in split(setting, Piece(prime, whole.avoided), kept):
            yield piece, used(setting, piece) - fixed


def downstairs(setting: Setting, equations: Ideal) -> list[Ideal]:
    """The components of some equations in parameter space."""
    poles = [g for g in setting.avoided if all(map(setting.is_parameter, support(g[0])))]
    ties = [
        tie
        for tie in setting.ties
        if all(map(setting.is_parameter, occurring(g.numerator for g in tie.consequences)))
    ]
    found = primes(setting, Piece(equations, poles), ties)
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


def _leading(small: Subring, polynomial: Polynomial) -> tuple[Any, Polynomial]:
    """The leading monomial in the eliminated generators, and its coefficient."""

    def head(monomial: Any) -> Any:
        return tuple(pair for pair in monomial if pair[0] < small.boundary)

    ring, lead = small.ring, head(terms(polynomial.lm())[0][0])
    monomial = ring.one()
    for index, exponent in lead:
        monomial *= ring.gen(index) ** exponent
    coefficient = sum(c * m for c, m in polynomial if head(terms(m)[0][0]) == lead) // monomial
    return monomial, small.up(coefficient)


def _contents(setting: Setting, polynomials: Ideal) -> Ideal:
    """The coefficients in parameter space, which vanish where the polynomials do identically."""
    for index in sorted(occurring(polynomials) - setting.parameters):
        generator = setting.ring.gens[index]
        polynomials = [c for g in polynomials for c in coefficients(g, generator) if c]
    return polynomials


def _exceptions(setting: Setting, piece: Piece, prime: Ideal) -> list[Ideal] | None:
    """Subvarieties of a prime off which the piece has points; None if it has none generically.

    An elimination basis stays one wherever its minimal leading monomials keep a coefficient.
    """
    parameters = setting.parameters
    below = [group for group in piece.avoided if occurring(group) <= parameters]
    above = [group for group in piece.avoided if not occurring(group) <= parameters]
    if any(holds(prime, group) for group in piece.avoided):
        return None
    if not holds(prime, (g for g in piece.equations if occurring([g]) <= parameters)):
        return None
    if occurring(piece.equations) <= parameters:  # the fibre is an open set
        return below + [_contents(setting, [remainder(g, prime) for g in group]) for group in above]
    small, found = block_basis([*piece.equations, *prime], above, parameters)
    if not holds(prime, (small.up(g) for g in found if small.is_kept(g))):
        return None
    leading = defaultdict(list)
    for monomial, coefficient in (_leading(small, g) for g in found if not small.is_kept(g)):
        leading[monomial].append(coefficient)
    minimal = [m for m in leading if not any(n != m and n.divides(m) for n in leading)]
    return below + [leading[monomial] for monomial in minimal]


class Charted(NamedTuple):
    """A dense ``part`` of a piece that is cheap to describe, and the ``whole`` on demand.

    In that part, the ``bound`` generators are algebraic functions of the others.
    """

    part: Piece
    bound: Collection[int]
    whole: Callable[[], Piece]


def _trials(setting: Setting, charted: Charted, fixed: Ideal) -> Iterator[tuple[Piece, Piece]]:
    """Pieces of a fibre that together cover it, each with the piece that it is a slice of.

    A large fibre is first tried at small values of its free generators: one point is enough.
    """
    parameters, part = setting.parameters, charted.part.cut(fixed)
    first = next(split(setting, part, parameters), None)
    if first is not None and len(occurring(first.equations) - parameters) > _FEW_VARIABLES:
        free = sorted(occurring(part.equations) - parameters - {*charted.bound})
        for turn in range(_SLICES):
            values = (turn and (turn * k * k + k + turn) % 11 - 3 for k in count())
            cut = part.cut([setting.ring.gens[i] - value for i, value in zip(free, values)])
            yield from ((piece, first) for piece in solved(setting, cut, parameters))
    yield from ((piece, piece) for piece in solved(setting, charted.whole().cut(fixed), parameters))


def _resonances(setting: Setting, piece: Piece) -> tuple[list[Ideal], list[int]]:
    """Where parameters tie atoms of phase space, as ω = 0 does cos ωt; and those not all so found.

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


def missed(setting: Setting, charted: Charted) -> Image:
    """The closure of the parameter values, off the poles, over which a piece has no point."""
    found: list[Ideal] = []
    resonances, tuned = _resonances(setting, charted.part)
    relaxed = set(tuned)
    pending, seen = deque([floor(setting)]), set()
    while pending:
        prime = pending.popleft()
        if any(holds(prime, other) for other in found):
            continue
        for trial, piece in _trials(setting, charted, [*prime, *consequences(setting.ties, prime)]):
            exceptions = _exceptions(setting, trial, prime)
            if exceptions is not None:
                relaxed.update(_relaxed(setting, used(setting, piece)))
                break
        else:
            found.append(prime)
            continue
        for group in [*exceptions, *(g for g in resonances if not holds(prime, g))]:
            for smaller in downstairs(setting, [*prime, *group]):
                if tuple(smaller) not in seen:
                    seen.add(tuple(smaller))
                    pending.append(smaller)
    return Image(largest(found), sorted(relaxed))
