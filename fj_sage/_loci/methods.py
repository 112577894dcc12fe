"""The methods of a reduction that give its loci."""

from __future__ import annotations

from functools import cached_property

from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import InputError, LimitError
from .definitions import WHERE, Loci
from .locus import Locus
from .variety import Variety

_CHART = "numbers for some parameters, or stability_chart() for the real curves in a window"
_OTHER_WAYS = {True: f"try proof=False, {_CHART}", False: f"beyond proof=False, try {_CHART}"}


class LocusMethods(ReductionState):
    @cached_property
    def _loci(self) -> Loci:
        return Loci(self._chain)

    @cached_property
    def _found_loci(self) -> dict[tuple[str, bool], Variety]:
        return {}

    def _locus(self, kind: str, proof: bool, timeout: float | None) -> Locus:
        if not isinstance(proof, bool):
            raise InputError(f"proof must be True or False, not {proof!r}")
        name = "parameter locus" if kind in WHERE else f"{kind} locus"
        self._chain.require_consistent(name)
        try:
            with budget(f"finding the {name}", timeout):
                if (kind, proof) not in self._found_loci:
                    self._found_loci[kind, proof] = getattr(self._loci, kind)(proof)
                return Locus(self._found_loci[kind, proof], self._chain.model.scope)
        except LimitError as error:
            raise LimitError(f"{error}; {_OTHER_WAYS[proof]}") from None

    def degeneracy_locus(self, *, proof: bool = True, timeout: float | None = None) -> Locus:
        r"""
        Return the degenerate points of the constraint surface, in variables and parameters.

        For a regular system they are the zeros of `\text{Pf}\,f`. For a gauge system they are where
        the rank of `f`, of `B` or of `[f^0, B]` is less than its generic value.
        Points where another branch meets this one are among them, and poles are not.
        No variable is eliminated, so the result is proved whatever ``proof`` is. Long components
        are printed by what tells them apart, and their ideals are found only on demand.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "p*x_dot - p^2/2 - x*z - a*z^2/2 - z^3/3"
            sage: LagrangianSystem(L, "x p z").reduce().degeneracy_locus()
            Degeneracy locus in (x, p, z, a): 1 component
              2*z + a = 0, a^2 - 4*x = 0
        """
        return self._locus("degeneracy", proof, timeout)

    def parameter_locus(
        self, where: str = "everywhere", *, proof: bool = True, timeout: float | None = None
    ) -> Locus:
        r"""
        Return the closure of the parameter values at which the constraint surface degenerates.

        INPUT:

        - ``where`` -- one of

          - ``"everywhere"`` (default): it has no point outside :meth:`degeneracy_locus`, so the
            system changes its kind
          - ``"somewhere"``: it has a degenerate point, where it folds
          - ``"equilibria"``: it has a degenerate point with `\nabla V = 0`

        - ``proof`` -- as for :meth:`bifurcation_locus`; ``"everywhere"`` is always proved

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
        return self._locus(where, proof, timeout)

    def bifurcation_locus(self, *, proof: bool = True, timeout: float | None = None) -> Locus:
        r"""
        Return the closure of the parameter values with an equilibrium that has a zero eigenvalue.

        The eigenvalues are those of the reduced motion, so constraints and gauge directions give
        none. Equilibria in :meth:`degeneracy_locus` have no reduced motion, and do not count.

        INPUT:

        - ``proof`` -- if ``False``, the locus may be interpolated from slices modulo primes, and
          checked at fresh primes and points. That reaches much further, and the result says that
          it is not proved. It is the same in every run.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "p*x_dot - p^2/2 - (x - z)^2/2 - z^2/2 - x^4/4 - a*x^2/2"
            sage: LagrangianSystem(L, "x p z").reduce().bifurcation_locus()
            Bifurcation locus in (a): 1 component
              2*a + 1 = 0
            sage: R = LagrangianSystem("x_dot^2/2 - x^4/4 - a*x^2/2 - b*x", "x").reduce()
            sage: R.bifurcation_locus(proof=False)
            Bifurcation locus in (a, b): 1 component
              4*a^3 + 27*b^2 = 0
              not proved: found modulo primes, and checked at fresh primes and points
        """
        return self._locus("bifurcation", proof, timeout)
