"""The parameter values over which a piece has points, and those over which it has none.

Everything here runs in a child.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..._algebra.polynomials import Polynomial, support, terms
from .ideals import Ideal, Subring, block_basis, eliminate, holds, largest, occurring
from .pieces import Piece, consequences, primes, split
from .setting import Setting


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
    tied = [s for s in piece.solved if s.index >= ring.symbol_count or ring.is_inside_atom(s.index)]
    return setting.in_use([*piece.equations, *(solution.equation for solution in tied)])


def _relaxed(setting: Setting, present: set[int]) -> list[int]:
    """The atoms of phase space that may not take all the values which the equations allow."""
    atoms = setting.ring.generators
    loose = [i for i in sorted(present) if atoms[i].kind in ("root", "function")]
    return [i for i in (*setting.entangled(present), *loose) if not setting.is_parameter(i)]


def parts(setting: Setting, whole: Piece, kept: set[int]) -> Iterator[tuple[Piece, set[int]]]:
    """Simple pieces with the same projection, and the generators that each one restricts."""
    pieces = [(piece, used(setting, piece)) for piece in split(setting, whole, kept)]
    if not any(setting.entangled(present) for _, present in pieces):
        yield from pieces
        return
    for prime in primes(setting, whole):
        fixed = {i for tie in setting.ties if holds(prime, [tie.condition]) for i in tie.atoms}
        for piece in split(setting, Piece(prime, whole.avoided), kept):
            yield piece, used(setting, piece) - fixed


def _downstairs(setting: Setting, equations: Ideal) -> list[Ideal]:
    poles = [g for g in setting.avoided if all(map(setting.is_parameter, support(g[0])))]
    found = primes(setting, Piece(equations, poles))
    return [prime for prime in found if is_possible(setting, prime)]


def closure(setting: Setting, pieces: Sequence[Piece]) -> Image:
    """The closure of the projection of some pieces into parameter space."""
    parameters, everything = setting.parameters, floor(setting)
    exact: list[Ideal] = []
    doubtful: list[tuple[Ideal, list[int]]] = []
    for piece, present in (part for whole in pieces for part in parts(setting, whole, parameters)):
        found = _downstairs(setting, eliminate(piece.equations, piece.avoided, parameters))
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


def _exceptions(setting: Setting, piece: Piece, prime: Ideal) -> list[Ideal] | None:
    """Subvarieties of a prime off which the piece has points; None if it has none generically.

    An elimination basis stays one wherever its minimal leading monomials keep a coefficient.
    """
    parameters = setting.parameters
    below = [group for group in piece.avoided if occurring(group) <= parameters]
    if any(holds(prime, group) for group in below):
        return None
    above = [group for group in piece.avoided if not occurring(group) <= parameters]
    if not piece.equations and not above:
        return below
    small, found = block_basis([*piece.equations, *prime], above, parameters)
    if not holds(prime, (small.up(g) for g in found if small.is_kept(g))):
        return None
    leading = defaultdict(list)
    for monomial, coefficient in (_leading(small, g) for g in found if not small.is_kept(g)):
        leading[monomial].append(coefficient)
    minimal = [m for m in leading if not any(n != m and n.divides(m) for n in leading)]
    return below + [leading[monomial] for monomial in minimal]


def missed(setting: Setting, whole: Piece) -> Image:
    """The closure of the parameter values, off the poles, over which a piece has no point."""
    parameters = setting.parameters
    found: list[Ideal] = []
    relaxed: set[int] = set()
    pending, seen = deque([floor(setting)]), set()
    while pending:
        prime = pending.popleft()
        if any(holds(prime, other) for other in found):
            continue
        fibre = whole.cut([*prime, *consequences(setting, prime)])
        for piece in split(setting, fibre, parameters):
            exceptions = _exceptions(setting, piece, prime)
            if exceptions is not None:
                relaxed.update(_relaxed(setting, used(setting, piece)))
                break
        else:
            found.append(prime)
            continue
        for group in exceptions:
            for smaller in _downstairs(setting, [*prime, *group]):
                if tuple(smaller) not in seen:
                    seen.add(tuple(smaller))
                    pending.append(smaller)
    return Image(largest(found), sorted(relaxed))
