"""The methods of a reduction that give its extended matrix, and check it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from .._iteration.lemma import factorization
from .._reading.symbols import symbol
from .._results.directions import gauge_directions
from .._results.output import Output
from .._results.state import ReductionState
from .._runtime.budget import budget
from .checks import KernelHessianCheck, LemmaCheck
from .hessian import kernel_hessian


class MatrixMethods(ReductionState):
    def extended_variables(self) -> list[Any]:
        r"""
        Return the variables, followed by one multiplier for each constraint.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_1().reduce().extended_variables()
            [q1, q2, q3, lambda_1]
        """
        model = self._chain.model
        names = [*model.names, *self._chain.multipliers]
        output = Output(model.space, model.reading.ring, names)
        return [output.symbol(symbol(name)) for name in names]

    def extended_one_form(self) -> Any:
        r"""
        Return the vector `(a, \Omega)`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_1().reduce().extended_one_form()
            (q2 + q3, 0, k, q2)
        """
        chain = self._chain
        constraints = enumerate((c.function for c in chain.constraints), len(chain.model.names))
        entries = {**chain.model.one_form, **dict(constraints)}
        return self._output.vector(entries, chain.bordering.size)

    def extended_matrix(self) -> Any:
        r"""
        Return `f = [[f^0, B], [-B^T, 0]]`, where `B_{j\alpha} = \partial_j \Omega_\alpha`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_1().reduce().extended_matrix()
            [ 0 -1 -1  0]
            [ 1  0  0  1]
            [ 1  0  0  0]
            [ 0 -1  0  0]
        """
        bordering = self._chain.bordering
        return self._output.matrix(bordering.rows, bordering.size)

    @cached_property
    def _inverse(self) -> Any:
        bordering = self._chain.bordering
        return self._output.matrix(self._output.inverse(bordering, bordering.size), bordering.size)

    def inverse_extended_matrix(self, *, timeout: float | None = None) -> Any:
        r"""
        Return `f^{-1}`, for a regular system. It is the inverse off the surface too.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_1().reduce().inverse_extended_matrix()
            [ 0  0  1  0]
            [ 0  0  0 -1]
            [-1  0  0  1]
            [ 0  1 -1  0]
        """
        self._chain.require_regular("inverse")
        with budget("inverting the extended matrix", timeout):
            return self._inverse

    def gamma(self) -> Any:
        r"""
        Return `\Gamma = N^T B`: a row for each null vector of `f^0`, a column for each constraint.

        The null vectors are the reduced echelon basis, each made polynomial and primitive.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_2().reduce().gamma()
            [4*k]
        """
        bordering = self._chain.bordering
        return self._output.matrix(bordering.gamma, len(bordering.border), factored=True)

    def null_modes(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return a basis of the kernel of `f` on the constraint surface.

        The components follow :meth:`extended_variables`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.rods_gauge().reduce().null_modes()
            [(1, -1, 1, -1, 0, 0, 0)]
        """
        self._chain.require_consistent("null modes")
        bordering = self._chain.bordering
        with budget("finding the null modes", timeout):
            return [self._output.vector(mode, bordering.size) for mode in bordering.null_modes]

    def gauge_directions(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return a basis of `\ker f^0 \cap \ker B^T`: the velocities that the motion leaves arbitrary.

        There can be fewer of them than null modes.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("(x_dot - z)^2/2", "x z").reduce()
            sage: R.gauge_directions(), len(R.null_modes())
            ([(0, 1, 0)], 2)
        """
        chain = self._chain
        chain.require_consistent("gauge directions")
        with budget("finding the gauge directions", timeout):
            return [self._output.vector(v, len(chain.model.names)) for v in gauge_directions(chain)]

    def check_lemma(self, *, timeout: float | None = None) -> LemmaCheck:
        r"""
        Check the factorization of `\det f` through `\Gamma`, with Sage's own linear algebra.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: check = catalog.compound_spring().reduce().check_lemma()
            sage: check.holds(), check.determinant()
            (True, (k1 + k2)^2)
        """
        with budget("checking the Lemma", timeout):
            return LemmaCheck(factorization(self._chain.bordering), self._output)

    def check_kernel_hessian(self, *, timeout: float | None = None) -> KernelHessianCheck:
        r"""
        Check whether `\Gamma = N^T (\text{Hess}\,V) N` for the constraints `N^T \nabla V`.

        EXAMPLES:

        It fails where the kernel turns with the variables::

            sage: from fj_sage import catalog
            sage: catalog.pendulum_two_springs().reduce().check_kernel_hessian()
            Gamma is not the Hessian of V on the kernel; the extra term is
            [-(g*m*cos(theta) + 2*k*y*cos(theta) - 2*k*x*sin(theta))*l]
        """
        with budget("checking the Hessian", timeout):
            return KernelHessianCheck(kernel_hessian(self._chain), self._output)
