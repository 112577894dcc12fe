"""The results of checking an identity: whether it holds, and both of its sides."""

from __future__ import annotations

from math import prod
from typing import Any

from .._algebra.sparse import Vector
from .._display.markup import html_equations, latex_equations
from .._iteration.lemma import Factorization, Factors, gathered
from .._results.base import Derived
from .._results.output import Output
from ..errors import DegenerateError


class LemmaCheck(Derived):
    r"""
    The determinant of a bordered matrix beside its factorization.

    With as many constraints as null vectors, and an orthonormal basis `N` of those,

    .. MATH::

        \det f = \prod \mu^2 \cdot \det(\Gamma)^2.

    Otherwise, for an invertible principal block `J` of `f^0` of full rank, `N` being the identity
    on the other rows and `M = B_P^T J^{-1} B_P`,

    .. MATH::

        \det f = \det J \cdot \det \begin{pmatrix} 0 & \Gamma \\ -\Gamma^T & M \end{pmatrix}.

    Both sides come from Sage's determinant, Pfaffian, characteristic polynomial and kernel.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.benchmark_2().reduce().check_lemma()
        The Lemma holds: det f = 16*k^2 = prod(mu^2) * det(Gamma)^2 = (4) * (4*k^2)
    """

    def __init__(self, sides: Factorization, output: Output) -> None:
        self._sides, self._output = sides, output

    def _show(self, factors: Factors) -> Any:
        output = self._output
        first, *rest = (output.scalar(f, factored=True) for f in gathered(factors, output.space))
        return prod(rest, start=first)

    def _repr_(self) -> str:
        sides = self._sides
        formula = "prod(mu^2) * det(Gamma)^2"
        if not sides.is_square:
            formula = "det(J) * det([[0, Gamma], [-Gamma^T, M]])"
        verdict, sign = ("holds", "=") if sides.holds else ("fails", "!=")
        return (
            f"The Lemma {verdict}: det f = {self.determinant()} {sign} {formula} = "
            f"({self._show(sides.first)}) * ({self._show(sides.second)})"
        )

    def _equations(self) -> list[tuple[str, Any]]:
        sides = self._sides
        first, second = r"\prod\mu^2", r"\det(\Gamma)^2"
        if not sides.is_square:
            first = r"\det J"
            second = r"\det\begin{pmatrix} 0 & \Gamma \\ -\Gamma^T & M \end{pmatrix}"
        return [
            (r"\det f", self.lhs()),
            (first, self._show(sides.first)),
            (second, self._show(sides.second)),
            (rf"{first} \cdot {second}", self.rhs()),
        ]

    def _latex_(self) -> str:
        return latex_equations(self._equations())

    def _repr_html_(self) -> str:
        return html_equations(f"The Lemma {'holds' if self else 'fails'}", self._equations())

    def __bool__(self) -> bool:
        return self.holds()

    def holds(self) -> bool:
        r"""
        Return whether the two sides are equal, and equal to the square of the Pfaffian.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.particle_on_sphere().reduce().check_lemma().holds()
            True
        """
        return self._sides.holds

    def lhs(self) -> Any:
        r"""
        Return the left side, `\det f`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.compound_spring().reduce().check_lemma().lhs()
            (k1 + k2)^2
        """
        return self._show(self._sides.determinant)

    def rhs(self) -> Any:
        r"""
        Return the right side, the product of the two factors.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.compound_spring().reduce().check_lemma().rhs()
            (k1 + k2)^2
        """
        return self._show(self._sides.first + self._sides.second)

    def determinant(self) -> Any:
        r"""
        Return `\det f`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_3().reduce().check_lemma().determinant()
            81*k^4
        """
        return self.lhs()

    def mu_squared_product(self) -> Any:
        r"""
        Return `\prod \mu^2`, the product of the nonzero eigenvalues of `f^0`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.compound_spring().reduce().check_lemma().mu_squared_product()
            2
        """
        return self._show(self._sides.mu_squared)

    def gamma_determinant_squared(self) -> Any:
        r"""
        Return `\det(\Gamma)^2` for an orthonormal basis of the kernel, if `\Gamma` is square.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.compound_spring().reduce().check_lemma().gamma_determinant_squared()
            1/2*(k1 + k2)^2
        """
        if not self._sides.is_square:
            raise DegenerateError(
                "Gamma is not square, or the kernel has no orthonormal basis: see rhs() for the "
                "general factorization"
            )
        return self._show(self._sides.second)


class KernelHessianCheck(Derived):
    r"""
    The matrix `\Gamma` of the constraints `\Omega = N^T \nabla V`, beside `N^T (\text{Hess}\,V) N`.

    They differ by `N_\alpha^i (\partial_i N_\beta^j) \partial_j V`, which is zero for constant `N`.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.benchmark_3().reduce().check_kernel_hessian()
        Gamma is the Hessian of V on the kernel
    """

    def __init__(self, matrices: tuple[list[Vector], ...], output: Output) -> None:
        gamma, hessian, _ = matrices
        vanishes = output.space.base.vanishes
        self._holds = all(vanishes(a[j] - b[j]) for a, b in zip(gamma, hessian) for j in a)
        self._matrices = [output.matrix(rows, len(rows), factored=True) for rows in matrices]

    def _repr_(self) -> str:
        if self._holds:
            return "Gamma is the Hessian of V on the kernel"
        return (
            f"Gamma is not the Hessian of V on the kernel; the extra term is\n{self.extra_term()}"
        )

    def _equations(self) -> list[tuple[str, Any]]:
        names = r"\Gamma", r"N^T (\mathrm{Hess}\,V) N", r"N^i (\partial_i N^j) \partial_j V"
        return list(zip(names, self._matrices))

    def _latex_(self) -> str:
        return latex_equations(self._equations())

    def _repr_html_(self) -> str:
        verdict = "is" if self else "is not"
        return html_equations(f"Γ {verdict} the Hessian of V on the kernel", self._equations())

    def __bool__(self) -> bool:
        return self.holds()

    def holds(self) -> bool:
        r"""
        Return whether the two sides are identically equal.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.pendulum_two_springs().reduce().check_kernel_hessian().holds()
            False
        """
        return self._holds

    def lhs(self) -> Any:
        r"""
        Return `\Gamma`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.pendulum_two_springs().reduce().check_kernel_hessian().lhs()
            [-2*(y*cos(theta) - x*sin(theta) - l)*k*l]
        """
        return self._matrices[0]

    def rhs(self) -> Any:
        r"""
        Return `N^T (\text{Hess}\,V) N`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.pendulum_two_springs().reduce().check_kernel_hessian().rhs()
            [(g*m*cos(theta) + 2*k*l)*l]
        """
        return self._matrices[1]

    def extra_term(self) -> Any:
        r"""
        Return the term that the motion of the kernel adds, which is ``lhs() - rhs()``.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: check = catalog.pendulum_two_springs().reduce().check_kernel_hessian()
            sage: (check.lhs() - check.rhs() - check.extra_term()).expand()
            [0]
        """
        return self._matrices[2]
