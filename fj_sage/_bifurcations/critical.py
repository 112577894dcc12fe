"""The exact points of a curve of equilibria at which the linearized motion degenerates.

With H the Hessian bordered by the constraints, the eigenvalues are the roots of det(H − s f⁰).
One is infinite on a fold, det f = 0; one is zero where det H = 0; and two collide where the
discriminant in s² vanishes. Each condition cuts the components of the equilibria, the parameter
being one more unknown.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from .._algebra.polynomials import coefficients, plain_ring, transplant
from .._algebra.sparse import Vector
from .._equilibria.exact import ExactSolver, NotAlgebraic, with_solver
from .._equilibria.point import EquilibriumData
from .._equilibria.real_zeros import Prime
from .._functions.atoms import Sine, Transcendental
from .._motion.compiled import with_jacobian
from .._motion.numerics import is_solution
from .._motion.specialized import SpecializedSystem
from .._runtime.budget import checkpoint
from .._types import Array, Polynomial

Condition = Callable[[ExactSolver, Prime], Polynomial]

SAME = 1e-4  # the relative distance within which a point located numerically is a known one
_GENERIC = QQ((467, 1009))  # a ratio of primes, which no user's parameter is likely to single out


def _cleared(
    solver: ExactSolver, prime: Prime, rows: Sequence[Vector], width: int
) -> list[list[Polynomial]]:
    """The rows on a component, each multiplied by its denominators."""
    result = []
    for row in rows:
        numerators, _ = solver.ring.over_common_denominator(list(row.values()))
        entries = {j: prime.reduce(solver.subring.down(p)) for j, p in zip(row, numerators)}
        result.append([entries.get(j, solver.small.zero()) for j in range(width)])
    return result


def _bordered_hessian(system: SpecializedSystem) -> list[Vector]:
    rows, n = system.bordering.rows, system.size
    border = ({j: entry for j, entry in row.items() if j >= n} for row in rows)
    return [{**h, **b} for h, b in zip(system.hessian, border)] + rows[n:]


def fold(solver: ExactSolver, prime: Prime) -> Polynomial:
    """det f."""
    rows = solver.system.bordering.rows
    return matrix(solver.small, _cleared(solver, prime, rows, len(rows))).determinant()


def zero_eigenvalue(solver: ExactSolver, prime: Prime) -> Polynomial:
    """The determinant of the Hessian on the tangent space."""
    rows = _bordered_hessian(solver.system)
    return matrix(solver.small, _cleared(solver, prime, rows, len(rows))).determinant()


def collision(solver: ExactSolver, prime: Prime) -> Polynomial:
    """The discriminant, in s², of the characteristic polynomial."""
    system, count = solver.system, solver.small.ngens()
    hessian, larger = _bordered_hessian(system), plain_ring(count + 1)
    size, s = len(hessian), larger.gen(count)
    shifted = [{size + j: entry for j, entry in row.items()} for row in system.presymplectic]
    pairs = [{**h, **a} for h, a in zip(hessian, shifted + [{}] * size)]
    cleared = _cleared(solver, prime, pairs, 2 * size)
    rows = [[transplant(p, larger, range(count)) for p in row] for row in cleared]
    pencil = matrix(larger, [[row[j] - s * row[size + j] for j in range(size)] for row in rows])
    even: Any = sum(c * s**k for k, c in enumerate(coefficients(pencil.determinant(), s)[::2]))
    if even.degree(s) < 2:
        return solver.small.one()
    return transplant(even.resultant(even.derivative(s), s), solver.small, range(count))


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
    system: SpecializedSystem, *conditions: Condition, near: Array | None = None
) -> list[list[EquilibriumData | None]]:
    """For each condition, the points and families that meet it; None for any that is not algebraic.

    With ``near``, only the components that pass through that point are looked at.
    """

    def solve(solver: ExactSolver, prime: Prime, condition: Condition) -> Iterator[Any]:
        polynomial = prime.reduce(condition(solver, prime))
        if polynomial:
            parts = prime.cut(polynomial)
        else:
            parts = [] if _spans_the_axis(solver, prime) else [prime]
        for part in parts:
            try:
                yield from solver.equilibria([part], linearize=False)
            except NotAlgebraic:
                yield None

    def work(solver: ExactSolver) -> list[list[EquilibriumData | None]]:
        primes = [p for p in solver.components() if near is None or _passes_near(solver, p, near)]
        return [[e for p in primes for e in solve(solver, p, c)] for c in conditions]

    checkpoint("locating the bifurcations")
    return with_solver(system, system.size + 1, work)
