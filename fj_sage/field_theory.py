r"""
Field theories.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ._fields.density import Density, Problem
from ._fields.identities import field_equations
from ._fields.results.page import Page, Shown
from ._fields.results.theory_page import theory_html, theory_latex, theory_page
from ._fields.saved import theory_from_text, theory_to_text
from ._fields.search import Request, branches
from ._fields.strata import strata_of
from ._fields.values import read_single, specialized
from ._functions.jets import Jet
from ._operators.jet_ring import OutOfJets
from ._reading.coordinates import listed
from ._reading.fields import (
    FieldReading,
    read_field_equations,
    read_field_expressions,
    read_field_theory,
)
from ._reading.symbols import symbol
from ._results.base import Saved
from ._runtime.budget import budget
from ._strata.partition import strata_budget
from ._strata.strata import Strata
from ._strata.systems import parameter_names
from .field_reduction import FieldReduction

__all__ = ["FieldTheory"]


class FieldTheory(Shown, Saved):
    r"""
    A Lagrangian density with its fields, on flat spacetime.

    INPUT:

    - ``lagrangian`` -- LaTeX in index notation; or text, or an expression of Sage or SymPy, in
      components with ``diff(phi(t, x), x)``
    - ``fields`` -- their declarations, such as ``A_\mu``, ``h_{(\mu\nu)}`` or ``\phi``
    - ``spacetime`` -- the names of the coordinates, the time first
    - ``signature`` -- that of the metric, by default ``+---``
    - ``indices`` -- the ranges of other indices, such as ``{"a b c": "su(2)"}``
    - ``where`` -- definitions, such as that of a field strength
    - ``functions`` -- arbitrary functions, and sources such as ``J^\mu``
    - ``macros`` -- the author's own ``\newcommand`` and ``\def``

    Every other symbol is a parameter.

    EXAMPLES::

        sage: from fj_sage import FieldTheory
        sage: F = r"F_{\mu\nu} = \partial_\mu A_\nu - \partial_\nu A_\mu"
        sage: T = FieldTheory(r"-\frac14 F_{\mu\nu} F^{\mu\nu}", r"A_\mu", where=[F])
        sage: T.reduce().degrees_of_freedom()
        2
    """

    _text: str | None = None  # as it was typed, for the display alone

    def __init__(
        self,
        lagrangian: Any,
        fields: Any,
        *,
        spacetime: Any = "t x y z",
        signature: Any = None,
        indices: Any = None,
        where: Any = (),
        functions: Any = (),
        macros: str = "",
    ) -> None:
        with budget("reading the Lagrangian"):
            reading = read_field_theory(
                lagrangian,
                fields,
                spacetime=spacetime,
                signature=signature,
                indices=indices,
                where=where,
                functions=functions,
                macros=macros,
            )
            self._density = Density.of(Problem(reading))
        self._text = lagrangian if isinstance(lagrangian, str) else None

    @classmethod
    def _from_reading(cls, reading: FieldReading) -> FieldTheory:
        theory = cls.__new__(cls)
        with budget("reading the Lagrangian"):
            theory._density = Density.of(Problem(reading))
        return theory

    def _written(self) -> Page:
        return theory_page(self._density, self._text)

    def _latex_(self) -> str:
        return theory_latex(self._density)

    def _repr_html_(self) -> str:
        return theory_html(self._page, self._density, self._text)

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (theory_to_text(self._density.reading),)

    def _functions(self, names: Any) -> list[Any]:
        return [self._density.jets.function(Jet.named(name)) for name in names]

    def fields(self) -> list[Any]:
        r"""
        Return the independent components, as functions of spacetime.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chern_simons().fields()
            [A_0(t, x, y), A_1(t, x, y), A_2(t, x, y)]
        """
        return self._functions(self._density.reading.components)

    def variables(self) -> list[Any]:
        r"""
        Return the variables of the first-order form, which label the rows of its matrices.

        They are the components, the time derivatives that could not be eliminated, and the
        independent momenta.

        EXAMPLES::

            sage: from fj_sage import FieldTheory
            sage: FieldTheory(r"(\partial_\mu \phi)^2", r"\phi", spacetime="t x").variables()
            [phi(t, x), p_phi(t, x)]
        """
        return self._functions(self._density.variables)

    def momenta(self) -> dict[Any, Any]:
        r"""
        Return a dictionary from each momentum to its value in the :meth:`variables`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().momenta()
            {p_phi(t, x): diff(phi(t, x), x)}
        """
        density = self._density
        values = (density.jets.external(density.ring.symbolic(p)) for p in density.momenta.values())
        return dict(zip(self._functions(density.momentum_names.values()), values))

    def parameters(self) -> list[Any]:
        r"""
        Return the parameters, by name.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.proca().parameters()
            [m]
        """
        return list(map(symbol, self._density.parameters))

    def lagrangian(self) -> Any:
        r"""
        Return the density, in components.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().lagrangian()
            diff(phi(t, x), t)*diff(phi(t, x), x) - diff(phi(t, x), x)^2
        """
        return self._density.jets.external(self._density.reading.lagrangian)

    def equations(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return the Euler-Lagrange expressions `\delta L/\delta\phi` of the :meth:`fields`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().equations()
            [-2*diff(phi(t, x), t, x) + 2*diff(phi(t, x), x, x)]
        """
        problem = self._density.problem
        with budget("finding the field equations", timeout):
            while True:
                density = Density(problem, over_time=True)
                try:
                    found = field_equations(density)
                    return [density.jets.external(density.ring.symbolic(e)) for e in found]
                except OutOfJets:
                    problem = problem.enlarged()

    def expression(self, text: Any) -> Any:
        r"""
        Return an expression of this theory in components; with free indices, a list of them.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().expression("F_{12}")
            -diff(A_1(t, x, y, z), y) + diff(A_2(t, x, y, z), x)
        """
        with budget("reading the expression"):
            keys, components = zip(*read_field_expressions(text, self._density.reading))
            values = list(map(self._density.jets.external, components))
        return values if keys[0] else values[0]

    def subs(self, values: Any) -> FieldTheory:
        r"""
        Return the theory with values, or expressions, in place of parameters and functions.

        EXAMPLES::

            sage: from fj_sage import FieldTheory, catalog
            sage: catalog.proca().subs({"m": 0}).reduce().status()
            'gauge'
            sage: T = FieldTheory(r"\dot\phi^2 - V(\phi)", r"\phi", spacetime="t x")
            sage: T.subs({"V(u)": "u^4"}).lagrangian()
            -phi(t, x)^4 + diff(phi(t, x), t)^2
        """
        with budget("reading the values"):
            return self._from_reading(specialized(self._density.reading, values))

    def reduce(
        self, *, assuming: Any = (), nonzero: Any = (), timeout: float | None = None
    ) -> FieldReduction:
        r"""
        Find all the constraints, and return the branch with the most degrees of freedom.

        INPUT:

        - ``assuming`` -- equations among the parameters, which are otherwise generic, or among
          the sources, such as the conservation of a current
        - ``nonzero`` -- functions of the fields and momenta, to choose the branch on which they do
          not vanish
        - ``timeout`` -- seconds after which to raise :class:`LimitError`

        EXAMPLES::

            sage: from fj_sage import FieldTheory
            sage: F = r"F_{\mu\nu} = \partial_\mu A_\nu - \partial_\nu A_\mu"
            sage: L = r"-\frac14 F_{\mu\nu} F^{\mu\nu} - J^\mu A_\mu"
            sage: T = FieldTheory(L, r"A_\mu", where=[F], functions=[r"J^\mu"])
            sage: T.reduce().status(), T.reduce(assuming=r"\partial_\mu J^\mu = 0").status()
            ('inconsistent', 'gauge')
        """
        density, reading = self._density, self._density.reading
        with budget("the reduction", timeout):
            assumed = tuple(read_field_equations(assuming, reading))
            items = listed(nonzero, "functions")
            wanted = tuple(e for item in items for _, e in read_field_expressions(item, reading))
            if assumed:
                density = Density.of(replace(density.problem, assumed=assumed))
            return FieldReduction(branches(density, Request(wanted))[0])

    def strata(self, parameters: Any = None, *, timeout: float | None = None) -> Strata:
        r"""
        Partition the complex values of the couplings into strata, each with its own reduction.

        INPUT:

        - ``parameters`` -- those to split on, the others being generic; by default all
        - ``timeout`` -- seconds after which to raise :class:`LimitError`

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.proca().strata()
            condition  status   constraints  degrees of freedom  gauge functions
            ---------  -------  -----------  ------------------  ---------------
            m != 0     regular  1            3                   0
            m = 0      gauge    1            2                   1
        """
        with strata_budget(timeout):
            density = self._density
            read = partial(read_single, reading=density.reading)
            names = parameter_names(parameters, read, density.parameters)
            return strata_of(density, names, FieldReduction)


def _load(text: str) -> FieldTheory:
    """Saved files name this function, so it stays here, under this name."""
    return FieldTheory._loaded(
        lambda: FieldTheory._from_reading(theory_from_text(text)[0]), (_load, (text,))
    )
