"""What one would do without fj_sage. Each function prepares a job, and returns it to be timed.

The two that invert border once, which is right only for chains of one stage.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

Job = Callable[[], Any]


def plain_sage(text: str, names: list[str]) -> Job:
    """All brackets, with matrices over the symbolic ring."""
    import fj_sage  # noqa: F401  (it starts Sage)

    # isort: split
    from sage.calculus.functions import jacobian
    from sage.matrix.special import block_matrix
    from sage.symbolic.ring import SR

    lagrangian, variables = SR(text), [SR.var(name) for name in names]
    velocities = [SR.var(f"{name}_dot") for name in names]
    (variables[0] / variables[0] ** 2).simplify_rational()  # so that Maxima's start is not timed

    def job() -> Any:
        slopes = jacobian([lagrangian.diff(v) for v in velocities], variables)
        core = slopes.transpose() - slopes
        forces = jacobian(-lagrangian.subs(dict.fromkeys(velocities, 0)), variables).row(0)
        gradients = jacobian(list(core.right_kernel_matrix() * forces), variables)
        blocks = [[core, gradients.transpose()], [-gradients, 0]]
        return block_matrix(blocks, subdivide=False).inverse().simplify_rational()

    return job


def _in_sympy(text: str, names: list[str]) -> tuple[Any, list[Any], list[Any]]:
    import sympy

    words = set(re.findall(r"[A-Za-z]\w*\b(?!\()", text))
    lagrangian = sympy.sympify(text, locals={word: sympy.Symbol(word) for word in words})
    return lagrangian, *([sympy.Symbol(name + end) for name in names] for end in ("", "_dot"))


def domain_matrix(text: str, names: list[str]) -> Job:
    """All brackets, with SymPy's exact matrices."""
    from sympy import Matrix, zeros
    from sympy.polys.matrices import DomainMatrix

    lagrangian, variables, velocities = _in_sympy(text, names)

    def job() -> Any:
        slopes = Matrix([lagrangian]).jacobian(velocities).jacobian(variables)
        core = slopes.T - slopes
        potential = -lagrangian.xreplace(dict.fromkeys(velocities, 0))
        null_vectors = DomainMatrix.from_Matrix(core).to_field().nullspace().to_Matrix()
        constraints = null_vectors * Matrix([potential]).jacobian(variables).T
        gradients = constraints.expand().jacobian(variables)
        whole = core.row_join(gradients.T).col_join((-gradients).row_join(zeros(gradients.rows)))
        return DomainMatrix.from_Matrix(whole, composite=True).to_field().inv().to_Matrix()

    return job


def differential_algebra(text: str, names: list[str]) -> Job:
    """The generic chain of constraints, from Euler-Lagrange equations that are not timed."""
    from DifferentialAlgebra import BaseFieldExtension, DifferentialRing
    from sympy import Function, Symbol, numer, together

    lagrangian, variables, velocities = _in_sympy(text, names)
    time, functions = Symbol("t"), [Function(name) for name in names]
    motion = {}
    for q, v, function in zip(variables, velocities, functions):
        motion.update({q: function(time), v: function(time).diff(time)})
    equations = []
    for q, v in zip(variables, velocities):
        force, momentum = (lagrangian.diff(x).xreplace(motion) for x in (q, v))
        equations.append(numer(together(force - momentum.diff(time))).expand())
    constants = sorted(lagrangian.free_symbols - motion.keys(), key=str)
    blocks = [block for block in (functions[::-1], constants) if block]
    ring = DifferentialRing(derivations=[time], blocks=blocks, parameters=constants)
    generic = {"basefield": BaseFieldExtension(generators=constants)} if constants else {}
    return lambda: ring.RosenfeldGroebner(equations, singsol="none", **generic)
