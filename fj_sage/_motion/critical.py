"""The exact points of a curve of equilibria at which the linearized motion degenerates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from sage.libs.singular.function import lib
from sage.matrix.constructor import matrix

from .._algebra.polynomials import coefficients, plain_ring, transplant
from .._algebra.sparse import Vector
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Array, Polynomial
from .compiled import with_jacobian
from .exact import NotAlgebraic, Solver
from .frame import Frame
from .ideals import Prime
from .numerics import distances
from .rest import Rest

Condition = Callable[[Solver, Prime], Polynomial]


def _cleared(
    solver: Solver, prime: Prime, rows: Sequence[Vector], width: int
) -> list[list[Polynomial]]:
    """The rows on a component, each multiplied by its denominators."""
    result = []
    for row in rows:
        numerators, _ = solver.ring.over_common_denominator(list(row.values()))
        entries = {j: prime.reduce(solver.lowered(p)) for j, p in zip(row, numerators)}
        result.append([entries.get(j, solver.small.zero()) for j in range(width)])
    return result


def _bordered_hessian(frame: Frame) -> list[Vector]:
    rows, n = frame.bordering.rows, frame.size
    border = ({j: entry for j, entry in row.items() if j >= n} for row in rows)
    return [{**h, **b} for h, b in zip(frame.hessian, border)] + rows[n:]


def fold(solver: Solver, prime: Prime) -> Polynomial:
    """det f."""
    rows = solver.frame.bordering.rows
    return matrix(solver.small, _cleared(solver, prime, rows, len(rows))).determinant()


def zero_eigenvalue(solver: Solver, prime: Prime) -> Polynomial:
    """The determinant of the Hessian on the tangent space."""
    frame = solver.frame
    if frame.statics and not frame.constraints:  # the same, but for the mass matrix's determinant
        rows = [frame.gradient(equation) for equation in frame.statics]
    else:
        rows = _bordered_hessian(frame)
    return matrix(solver.small, _cleared(solver, prime, rows, len(rows))).determinant()


def collision(solver: Solver, prime: Prime) -> Polynomial:
    """The discriminant, in s², of the characteristic polynomial."""
    frame, count = solver.frame, solver.small.ngens()
    hessian, larger = _bordered_hessian(frame), plain_ring(count + 1)
    size, s = len(hessian), larger.gen(count)
    anchor = [
        {size + j: entry for j, entry in row.items()} for row in frame.bordering.presymplectic
    ]
    pairs = [{**h, **a} for h, a in zip(hessian, anchor + [{}] * size)]
    rows = [
        [transplant(p, larger, range(count)) for p in row]
        for row in _cleared(solver, prime, pairs, 2 * size)
    ]
    pencil = matrix(larger, [[row[j] - s * row[size + j] for j in range(size)] for row in rows])
    even: Any = sum(c * s**k for k, c in enumerate(coefficients(pencil.determinant(), s)[::2]))
    if even.degree(s) < 2:
        return solver.small.one()
    return transplant(even.resultant(even.derivative(s), s), solver.small, range(count))


def _passes_near(solver: Solver, prime: Prime, point: Array) -> bool:
    frame, lifted = solver.frame, map(solver.lifted, prime.basis)
    equations = with_jacobian(frame, [e for e in lifted if not frame.space.base.vanishes(e)])
    residuals, jacobian = equations(point)
    is_near = distances(residuals, jacobian) < 1e-4 * (1 + abs(point).max())
    return bool((is_near | (abs(residuals) < 1e-9)).all())


def _solve(frame: Frame, conditions: Sequence[Condition], near: Array | None) -> list[list[Rest]]:
    solver = Solver(frame, frame.size + 1)
    found: list[list[Rest]] = [[] for _ in conditions]
    for prime in solver.components():
        if near is not None and not _passes_near(solver, prime, near):
            continue
        for condition, rests in zip(conditions, found):
            polynomial = prime.reduce(condition(solver, prime))
            if polynomial:
                parts = prime.cut(polynomial)
            else:  # a component that misses some value of the parameter lies over a few only
                parts = [] if prime.cut(1009 * solver.gen(frame.size) - 467) else [prime]
            for part in parts:
                with suppress(NotAlgebraic):
                    rests += solver.rests([part], linearize=False)
    return found


def critical_points(
    frame: Frame, *conditions: Condition, near: Array | None = None
) -> list[list[Rest]]:
    """For each condition, the points and families that meet it, as far as they are algebraic.

    With ``near``, only the components that pass through that point are looked at.
    """
    checkpoint("locating the bifurcations")
    lib("primdec.lib")
    return in_child(lambda: _solve(frame, conditions, near))
