"""The methods of a reduction that give its loci."""

from __future__ import annotations

from functools import cached_property

from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import InputError
from .definitions import WHERE, Loci
from .locus import Locus
from .variety import Variety


class LocusMethods(ReductionState):
    @cached_property
    def _loci(self) -> Loci:
        return Loci(self._chain)

    @cached_property
    def _found_loci(self) -> dict[str, Variety]:
        return {}

    def _locus(self, kind: str, timeout: float | None) -> Locus:
        name = "parameter locus" if kind in WHERE else f"{kind} locus"
        self._chain.require_consistent(name)
        with budget(f"finding the {name}", timeout):
            if kind not in self._found_loci:
                self._found_loci[kind] = getattr(self._loci, kind)()
            return Locus(self._found_loci[kind], self._chain.model.scope)

    def degeneracy_locus(self, *, timeout: float | None = None) -> Locus:
        r"""
        Return the degenerate points of the constraint surface, in variables and parameters.

        For a regular system they are the zeros of `\text{Pf}\,f`. For a gauge system they are where
        the rank of `f`, of `B` or of `[f^0, B]` is less than its generic value.
        Points where another branch meets this one are among them, and poles are not.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "p*x_dot - p^2/2 - x*z - a*z^2/2 - z^3/3"
            sage: LagrangianSystem(L, "x p z").reduce().degeneracy_locus()
            Degeneracy locus in (x, p, z, a): 1 component
              2*z + a = 0, a^2 - 4*x = 0
        """
        return self._locus("degeneracy", timeout)

    def parameter_locus(self, where: str = "everywhere", *, timeout: float | None = None) -> Locus:
        r"""
        Return the closure of the parameter values at which the constraint surface degenerates.

        INPUT:

        - ``where`` -- one of

          - ``"everywhere"`` (default): it has no point outside :meth:`degeneracy_locus`, so the
            system changes its kind
          - ``"somewhere"``: it has a degenerate point, where it folds
          - ``"equilibria"``: it has a degenerate point with `\nabla V = 0`

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "p*x_dot - p^2/2 - x^2/2 - z^4/4 - a*z^2/2 - b*z"
            sage: R = LagrangianSystem(L, "x p z").reduce()
            sage: R.parameter_locus()
            Parameter locus (everywhere) in (a, b): 1 component
              a = 0, b = 0
            sage: R.parameter_locus("somewhere")
            Parameter locus (somewhere) in (a, b): 1 component
              4*a^3 + 27*b^2 = 0
        """
        if not isinstance(where, str) or where not in WHERE:
            raise InputError(f"where must be one of {', '.join(map(repr, WHERE))}, not {where!r}")
        return self._locus(where, timeout)

    def bifurcation_locus(self, *, timeout: float | None = None) -> Locus:
        r"""
        Return the closure of the parameter values with an equilibrium that has a zero eigenvalue.

        The eigenvalues are those of the reduced motion, so constraints and gauge directions give
        none. Equilibria in :meth:`degeneracy_locus` have no reduced motion, and do not count.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "p*x_dot - p^2/2 - (x - z)^2/2 - z^2/2 - x^4/4 - a*x^2/2"
            sage: LagrangianSystem(L, "x p z").reduce().bifurcation_locus()
            Bifurcation locus in (a): 1 component
              2*a + 1 = 0
        """
        return self._locus("bifurcation", timeout)
