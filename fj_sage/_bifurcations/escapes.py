"""The values of the swept parameter at which an equilibrium can go to infinity or to a pole.

A curve between two of them has no special point, so only a sample there finds it. Take a Gröbner
basis of a component, in an order that puts the parameter last. If a power of each unknown leads one
of its members, the equilibria are bounded wherever those leading coefficients do not vanish. Sines
and cosines are bounded anyway.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.rings.qqbar import AA

from .._algebra.polynomials import by_monomial, occurring, support
from .._equilibria.exact import ExactSolver, NotAlgebraic
from .._equilibria.intervals import INTERVALS
from .._equilibria.isolation import Isolation, centre, one_period
from .._equilibria.real_zeros import Prime
from .._functions.atoms import Circular, Exponential, Logarithm, Transcendental
from .._geometry import ideals
from .._motion.periods import periods
from .._motion.specialized import Equations, SpecializedSystem
from .._types import Polynomial
from .continuation import Span
from .critical import may_vanish

_WORK = 100_000  # terms in interval arithmetic, a fifth of a second


def _require_plain_atoms(solver: ExactSolver, held: set[int], low: set[int]) -> None:
    """An atom whose variables the equations do not hold must itself keep them finite."""
    for atom in solver.ring.each(Transcendental):
        if atom.index in held - low and not atom.symbols <= held | low:
            is_linear = not atom.argument.denominator and atom.argument.numerator.degree() == 1
            if not is_linear or not isinstance(atom, (Circular, Exponential, Logarithm)):
                raise NotAlgebraic


def _conditions(solver: ExactSolver, prime: Prime) -> Iterator[Polynomial]:
    """Functions of the parameter, one of which vanishes wherever the component has an end."""
    ring, system, basis = solver.ring, solver.system, [*map(solver.subring.up, prime.basis)]
    held, low = occurring(basis), {g.index for g in ring.generators if g.symbols <= {system.size}}

    def is_condition(polynomial: Polynomial) -> bool:
        is_low = low.issuperset(support(polynomial))
        return is_low and not system.space.base.vanishes(ring(polynomial))

    small, found = ideals.block_basis(basis, [], low) if basis else (solver.subring, [])
    if any(is_condition(small.up(g)) for g in found):
        return  # it lies over single values
    _require_plain_atoms(solver, held, low)
    leaders: dict[int, Polynomial] = {}
    for g in found:
        parts = by_monomial(g, lambda place: place < small.boundary)
        monomial, coefficient = max(parts, key=lambda part: part[0])
        if len(support(monomial)) == 1:
            leaders.setdefault(small.indices[support(monomial)[0]], small.up(coefficient))
    unknowns = held - low - set(ring.atoms(Circular))
    if not leaders.keys() >= unknowns:
        raise NotAlgebraic
    yield from (leaders[index] for index in sorted(unknowns))
    logarithms = (atom for atom in ring.each(Logarithm) if atom.index in unknowns)
    covered = {factor.polynomial for atom in logarithms for factor in atom.argument.powers()[1]}
    for pole in map(solver.subring.up, solver.nonzero):
        if pole not in covered:  # at those a logarithm is infinite
            image = [*filter(is_condition, ideals.eliminate([*basis, pole], [], low))]
            if not image:
                raise NotAlgebraic
            yield min(image, key=lambda g: support(g)[::-1])


def _zeros(system: SpecializedSystem, factor: Polynomial, span: Span) -> list[float]:
    if support(factor) == [system.size]:
        return [*map(float, factor.univariate_polynomial().roots(AA, False))]
    function = system.ring(factor)
    found = Isolation(system, [function], {system.size: INTERVALS(*span)}, _WORK)
    if function in system.poles or not found.is_exhausted:  # intervals pass over the poles
        raise NotAlgebraic
    return [centre(box[system.size]) for box in (*found.zeros, *found.undecided)]


def escapes(solver: ExactSolver, primes: Sequence[Prime], span: Span) -> list[float] | None:
    """All such values in a range, among others; None if they cannot be solved for."""
    try:
        conditions = (g for prime in primes for g in _conditions(solver, prime))
        factors = {factor: None for g in conditions for factor in solver.ring.factor(g)[1]}
        zeros = [x for factor in factors for x in _zeros(solver.system, factor.polynomial, span)]
    except NotAlgebraic:
        return None
    return [x for x in zeros if span[0] < x < span[1]]


def is_confined(system: SpecializedSystem, span: Span) -> bool:
    """Whether no pole is real, and interval arithmetic bounds the equilibria over the range."""
    for pole in map(system.ring.symbolic, system.poles):
        alone = SpecializedSystem(Equations(system.names, system.axis, None, {"extra": [pole]}))
        if alone.poles or may_vanish(alone, *alone.extra):
            return False
    shifts = periods(system, system.motion_entries, system.surface_equations, system.variables)
    box = {**one_period(system.variables, shifts), system.size: INTERVALS(*span)}
    return Isolation(system, system.equilibrium_equations, box, _WORK, rays_only=True).is_exhausted
