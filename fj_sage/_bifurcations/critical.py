"""The points of a curve of equilibria at which the linearized motion degenerates.

With H the Hessian bordered by the constraints, the eigenvalues are the roots of det(H − s f⁰).
One is infinite on a fold, det f = 0; one is zero where det H = 0; and two collide where the
discriminant in s² vanishes. Each condition cuts the components of the equilibria, the parameter
being one more unknown. Where exact algebra fails, interval arithmetic may still isolate them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from .._algebra.elimination import Elimination
from .._algebra.fractions import Fraction
from .._algebra.lazy import minor
from .._algebra.polynomials import coefficients, plain_ring, transplant
from .._algebra.sparse import Vector
from .._algebra.surface import Surface
from .._equilibria.exact import Detail, ExactSolver, NotAlgebraic, with_solver
from .._equilibria.intervals import INTERVALS
from .._equilibria.isolation import Isolation, centre, one_period
from .._equilibria.point import EquilibriumData
from .._equilibria.real_zeros import Prime
from .._functions.atoms import Sine, Transcendental
from .._geometry.ideals import remainder
from .._motion.compiled import with_jacobian
from .._motion.numerics import is_solution
from .._motion.periods import Lattice, periods
from .._motion.specialized import SpecializedSystem
from .._types import Array, Polynomial
from .continuation import Span

Condition = Callable[[ExactSolver, Prime], list[Polynomial]]  # it holds where one of them is 0

SAME = 1e-4  # the relative distance within which a point located numerically is a known one
_GLANCE = 50_000  # terms in interval arithmetic, a tenth of a second, that may spare a cut
_WORK = 500_000  # terms for one condition where exact algebra fails: about a second
_GENERIC = QQ((467, 1009))  # a ratio of primes, which no user's parameter is likely to single out


def _cleared(
    solver: ExactSolver, prime: Prime, rows: Sequence[Vector]
) -> list[dict[int, Polynomial]]:
    """The rows on a component in their shortest forms, each multiplied by its denominators."""
    linear, result = [g for g in prime.basis if g.degree() == 1], []
    for row in rows:
        numerators = map(
            solver.subring.down, solver.ring.over_common_denominator([*row.values()])[0]
        )
        forms = ((remainder(p, linear), prime.reduce(p)) for p in numerators)
        shortest = (min(pair, key=lambda p: p.number_of_terms()) for pair in forms)
        result.append({j: entry for j, entry in zip(row, shortest) if entry})
    return result


def _factors(system: SpecializedSystem, rows: list[dict[int, Polynomial]]) -> list[Fraction]:
    """Those of a determinant, but for any that plainly has no real zero, as most masses."""
    ring = system.ring
    elimination = Elimination(
        [{j: ring(p) for j, p in r.items() if p} for r in rows], Surface(ring)
    )
    if elimination.dependent:
        return [ring.zero]
    factors = (ring(factor.polynomial) for factor in minor(elimination.pivots, ring))
    return [factor for factor in factors if may_vanish(system, factor)]


def _determinant(solver: ExactSolver, prime: Prime, rows: Sequence[Vector]) -> list[Polynomial]:
    subring, cleared = solver.subring, _cleared(solver, prime, rows)
    lifted = [{j: subring.lift(entry) for j, entry in row.items()} for row in cleared]
    return [subring.down(factor.numerator) for factor in _factors(solver.system, lifted)]


def may_vanish(system: SpecializedSystem, function: Fraction) -> bool:
    """Off the poles, unless a little interval arithmetic proves that it cannot."""
    symbols = sorted(system.ring.symbols_of(function))
    cell = one_period(symbols, periods(system, [], [function], symbols))
    found = Isolation(system, [function], cell, _GLANCE, patience=1)
    return bool(found.zeros or found.undecided) or not found.is_exhausted


def _bordered_hessian(system: SpecializedSystem) -> list[Vector]:
    rows, n = system.bordering.rows, system.size
    border = ({j: entry for j, entry in row.items() if j >= n} for row in rows)
    return [{**h, **b} for h, b in zip(system.hessian, border)] + rows[n:]


def fold(solver: ExactSolver, prime: Prime) -> list[Polynomial]:
    """det f."""
    return _determinant(solver, prime, solver.system.bordering.rows)


def zero_eigenvalue(solver: ExactSolver, prime: Prime) -> list[Polynomial]:
    """The determinant of the Hessian on the tangent space."""
    return _determinant(solver, prime, _bordered_hessian(solver.system))


def collision(solver: ExactSolver, prime: Prime) -> list[Polynomial]:
    """The discriminant, in s², of the characteristic polynomial."""
    system, count = solver.system, solver.small.ngens()
    hessian, larger = _bordered_hessian(system), plain_ring(count + 1)
    size, s = len(hessian), larger.gen(count)
    shifted = [{size + j: entry for j, entry in row.items()} for row in system.presymplectic]
    pairs = [{**h, **a} for h, a in zip(hessian, shifted + [{}] * size)]
    zero, cleared = solver.small.zero(), _cleared(solver, prime, pairs)
    rows = [
        [transplant(r.get(j, zero), larger, range(count)) for j in range(2 * size)] for r in cleared
    ]
    pencil = matrix(larger, [[row[j] - s * row[size + j] for j in range(size)] for row in rows])
    even: Any = sum(c * s**k for k, c in enumerate(coefficients(pencil.determinant(), s)[::2]))
    if even.degree(s) < 2:
        return []
    return [transplant(even.resultant(even.derivative(s), s), solver.small, range(count))]


def _passes_near(solver: ExactSolver, prime: Prime, point: Array) -> bool:
    system, lifted = solver.system, map(solver.lifted, prime.basis)
    equations = with_jacobian(system, [e for e in lifted if not system.space.base.vanishes(e)])
    return is_solution(*equations(point), SAME * (1 + abs(point).max()))


def _spans_the_axis(solver: ExactSolver, prime: Prime) -> bool:
    """A component that misses a generic value of the parameter lies over a few values only."""
    axis, atoms = solver.system.size, solver.ring.each(Transcendental)
    own = [a.index for a in atoms if a.symbols == {axis} and not isinstance(a, Sine)]
    return bool(prime.cut(*(solver.gen(i) - _GENERIC for i in (axis, *own) if i in solver.places)))


def critical_points(
    solver: ExactSolver, primes: Sequence[Prime], condition: Condition
) -> list[EquilibriumData | None]:
    """The points and families that meet a condition; None for any that is not algebraic."""
    found: list[EquilibriumData | None] = []
    for prime in primes:
        factors = [*map(prime.reduce, condition(solver, prime))]
        if all(factors):
            parts = [part for factor in factors for part in prime.cut(factor)]
        else:
            parts = [] if _spans_the_axis(solver, prime) else [prime]
        for part in parts:
            try:
                found += solver.equilibria([part], Detail.POINTS)
            except NotAlgebraic:
                found.append(None)
    return found


def collisions_near(system: SpecializedSystem, point: Array) -> list[EquilibriumData]:
    """Those that are isolated and algebraic, on the components that pass through a point."""

    def work(solver: ExactSolver) -> list[EquilibriumData | None]:
        primes = [prime for prime in solver.components() if _passes_near(solver, prime, point)]
        return critical_points(solver, primes, collision)

    found = with_solver(system, system.size + 1, work) or []
    return [data for data in found if data is not None and not data.dimension]


def enclosed_points(system: SpecializedSystem, span: Span) -> list[list[Array]] | None:
    """All folds, and all points with a zero eigenvalue, if interval arithmetic can isolate them."""
    ring, equations = system.ring, system.equilibrium_equations
    shifts = periods(system, system.motion_entries, system.surface_equations, system.variables)
    box = {**one_period(system.variables, shifts), system.size: INTERVALS(*span)}
    cell = Lattice.of(shifts, np.ones(system.size + 1))
    still = [e.numerator for e in equations if e.numerator.degree() == 1]
    found: list[list[Array]] = []
    for rows in (system.bordering.rows, _bordered_hessian(system)):
        cleared = (zip(row, ring.over_common_denominator([*row.values()])[0]) for row in rows)
        found.append([])
        for factor in _factors(system, [{j: remainder(p, still) for j, p in r} for r in cleared]):
            isolation = Isolation(system, [*equations, factor], box, _WORK, patience=1)
            if isolation.undecided or not isolation.is_exhausted:
                return None
            found[-1] += (
                cell.wrapped(np.array([centre(z[i]) for i in box])) for z in isolation.zeros
            )
    return found
