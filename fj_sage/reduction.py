r"""
The result of a Faddeev-Jackiw reduction.
"""

from __future__ import annotations

from typing import Any

from ._bifurcations.methods import BifurcationMethods
from ._brackets.matrices import MatrixMethods
from ._brackets.methods import BracketMethods
from ._canonical.methods import CanonicalMethods
from ._charts.methods import ChartMethods
from ._equilibria.methods import EquilibriumMethods
from ._gauge.methods import GaugeMethods
from ._iteration.branching import all_branches
from ._iteration.chain import REGULAR
from ._iteration.saved import chain_from_text, chain_to_text
from ._loci.methods import LocusMethods
from ._results.notebook import reduction_html, reduction_latex
from ._results.summary import summary
from ._runtime.budget import budget
from .errors import InputError

__all__: list[str] = []


class Reduction(
    BracketMethods,
    MatrixMethods,
    LocusMethods,
    GaugeMethods,
    CanonicalMethods,
    EquilibriumMethods,
    BifurcationMethods,
    ChartMethods,
):
    r"""
    One branch of the constraint surface of a system, with its constraints and brackets.

    It comes from :meth:`LagrangianSystem.reduce`. Its ranks are those at a generic complex point
    of the branch, for generic parameters: see :meth:`assumptions`.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.benchmark_2().reduce()
        Faddeev-Jackiw reduction: regular, 3 degrees of freedom, 1 constraint in 1 stage
    """

    def _repr_(self) -> str:
        return summary(self._chain)

    def _latex_(self) -> str:
        return reduction_latex(self._chain)

    def _repr_html_(self) -> str:
        return reduction_html(self._chain)

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (chain_to_text(self._chain),)

    def plot(self) -> Any:
        r"""
        Return a picture of the stages as a graph, beside the block pattern of the extended matrix.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.particle_on_sphere().reduce().plot()
            Graphics object consisting of ... graphics primitives
        """
        from ._results.stages_plot import stages_plot

        return stages_plot(self._chain)

    def status(self) -> str:
        r"""
        Return ``"regular"``, ``"gauge"`` or ``"inconsistent"``.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: [LagrangianSystem("x_dot^2" + V, "x z").reduce().status()
            ....:  for V in ("- z^2", "- z*x_dot + z^2/4", "- z")]
            ['regular', 'gauge', 'inconsistent']
        """
        return self._chain.status

    def halt_reason(self, *, timeout: float | None = None) -> str:
        r"""
        Return why the iteration stopped.

        OUTPUT: ``"nondegenerate"`` or ``"inconsistent"``; for a gauge system, ``"null constraint"``
        if `v \cdot \nabla V` vanishes identically for every null mode `v`, and
        ``"dependent constraints"`` if it vanishes only on the surface

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.rods_gauge().reduce().halt_reason()
            'null constraint'
        """
        with budget("finding the null modes", timeout):
            return self._chain.halt_reason

    def constraints(self) -> list[Any]:
        r"""
        Return the constraints, which have independent gradients and keep their parameter factors.

        For an inconsistent system, the last stage holds what cannot vanish: a condition on the
        parameters, if there is one.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem, catalog
            sage: catalog.benchmark_2().reduce().constraints()
            [k*(y1 - y2 + y3 - y4)]
            sage: S = LagrangianSystem("x_dot^2 - y*(x - a) - z*(x - b)", "x y z")
            sage: S.reduce().constraints()
            [a - b]
        """
        return [constraint for stage in self.stages() for constraint in stage]

    def stages(self) -> list[list[Any]]:
        r"""
        Return the constraints, in one list for each stage that found some.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("q2*q1_dot - q1*q3 - q2*q4", "q1 q2 q3 q4").reduce().stages()
            [[q1, q2], [q4, q3]]
        """
        scalar = self._output.scalar
        return [[scalar(c.function, factored=True) for c in stage] for stage in self._chain.stages]

    def degrees_of_freedom(self) -> int:
        r"""
        Return the number of degrees of freedom, `(\text{rank}\,f - 2k)/2` for `k` constraints.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.particle_on_sphere().reduce().degrees_of_freedom()
            2
        """
        return self._chain.degrees_of_freedom

    def assumptions(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return the irreducible expressions that were taken to be nonzero.

        Where roots or logarithms were split, the list goes on with inequalities ``u > 0``. Where
        the independence of some functions is not ensured, it ends with ``independent(...)``.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "m*(x_dot + y_dot)^2/2 - k1*x^2/2 - k2*y^2/2"
            sage: LagrangianSystem(L, "x y").reduce().assumptions()
            [m, k1 + k2]
        """
        chain = self._chain
        with budget("listing the assumptions", timeout):
            return [self._output.scalar(value) for value in chain.nonzero] + chain.provisos()

    def branches(self, *, timeout: float | None = None) -> list[Reduction]:
        r"""
        Return one reduction for each irreducible component of the constraint surface.

        Those with more degrees of freedom come first. An inconsistent system has none. Branches
        that ``nonzero`` ruled out are not listed. If one can have been missed, the summary of each
        says so.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("y_dot^2/2 + y*x*x_dot", "x y").reduce(); R
            Faddeev-Jackiw reduction: regular, 1 degree of freedom, 1 constraint in 1 stage
              one of 2 branches: see branches()
            sage: [branch.constraints() for branch in R.branches()]
            [[x], [p_y]]
        """
        with budget("finding the branches", timeout):
            return [self._spawn(chain) for chain in all_branches(self._chain)]

    def derivation(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the calculation as an appendix would give it, to show, to save and to check.

        For each step it has the matrix, its null vectors, their contractions and the new
        constraints. The verdict follows, its assumptions, and the brackets or the symmetries.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: D = catalog.particle_on_sphere().reduce().derivation(); D
            Derivation in 4 steps: regular, 2 degrees of freedom, 3 constraints in 3 stages
            sage: D.steps()[0].contractions()
            [-R^2 + x^2 + y^2 + z^2]
        """
        from ._derivation.derivation import Derivation
        from ._derivation.mechanics import record

        with budget("writing the derivation", timeout):
            return Derivation(record(self._chain, self))

    def __getitem__(self, key: str) -> Any:
        r"""
        Return a result by its key in the article; ``"Properties"`` lists the keys.

        As there, ``"IterationCount"`` counts one iteration for each multiplier.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: R = catalog.benchmark_3().reduce()
            sage: R["MatrixStatus"], R["IterationCount"], len(R["Properties"])
            ('Regular', 2, 7)
        """
        readers = {
            "Constraints": self.constraints,
            "ExtendedMatrix": self.extended_matrix,
            "ExtendedOneForm": self.extended_one_form,
            "ExtendedSymplecticVariables": self.extended_variables,
            "InverseExtendedMatrix": self.inverse_extended_matrix,
            "IterationCount": lambda: len(self._chain.constraints),
            "MatrixStatus": lambda: "Regular" if self.status() == REGULAR else "Singular",
        }
        if not isinstance(key, str) or key not in (*readers, "Properties"):
            raise InputError(
                f"{key!r} is not a key: use Properties, or one of {', '.join(readers)}"
            )
        return list(readers) if key == "Properties" else readers[key]()


def _load(text: str) -> Reduction:
    """Saved files name this function, so it stays here, under this name."""

    def load() -> Reduction:
        with budget("loading the reduction"):
            return Reduction(chain_from_text(text))

    return Reduction._loaded(load, (_load, (text,)))
