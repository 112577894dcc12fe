"""A system in Dirac's terms."""

from __future__ import annotations

from typing import Any

from sage.symbolic.ring import SR

from .._algebra.fractions import Fraction
from .._display import markup
from .._display.words import counted
from .._results.base import Derived
from .._results.output import Output
from .._results.short_forms import auxiliaries
from .._results.state import arbitrary_functions
from .._runtime.budget import budget
from ..errors import UnsupportedError
from .classes import Classes, Combination
from .total import multipliers, symbolic_multipliers

_UNFOLDED = 4  # expressions in a section that starts open


class DiracAnalysis(Derived):
    r"""
    The constraints in the phase space of all `q` and `p_q`, where `\{q, p_q\} = 1`.

    The first and the second class together are independent, and cut out the constraint surface.
    With `N` positions, the degrees of freedom are `N - \text{first} - \text{second}/2`.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.christ_lee().reduce().dirac()
        Dirac analysis: 2 constraints (1 primary), 2 first class and 0 second class
          degrees of freedom: 3 - 2 - 0/2 = 1
    """

    def __init__(self, classes: Classes) -> None:
        model = classes.chain.model
        names = [*model.momentum_names, *model.momentum_names.values()]
        output = Output(model.space, model.reading.ring, names)
        self._size = len(model.momenta)
        self._classes, self._output = classes, output
        self._primary = tuple(map(output.scalar, classes.primary))
        self._first = tuple(map(self._combination, classes.first))
        self._second = tuple(map(output.scalar, classes.second))
        shift = len(classes.first)
        rows = [{j + shift: entry for j, entry in row.items()} for row in classes.brackets]
        self._brackets = output.matrix([{}] * shift + rows, shift + len(rows))
        energy = classes.hamiltonian
        if isinstance(energy, Fraction):
            energy = output.energy(energy, auxiliaries(model))
        self._hamiltonian = energy

    def _combination(self, combination: Combination) -> Any:
        neat = self._output.neat
        terms = [neat(weight) * neat(constraint) for weight, constraint in combination.terms]
        forms = [neat(combination.function), *([sum(terms[1:], terms[0])] if terms else [])]
        return min(forms, key=lambda form: len(str(form)))

    def _headline(self) -> str:
        first, second = len(self._first), len(self._second)
        return (
            f"Dirac analysis: {counted(first + second, 'constraint')} "
            f"({len(self._primary)} primary), {first} first class and {second} second class"
        )

    def _count(self) -> str:
        first, second = len(self._first), len(self._second)
        freedom = self._size - first - second // 2
        return f"degrees of freedom: {self._size} - {first} - {second}/2 = {freedom}"

    def _sections(self) -> dict[str, tuple[Any, ...]]:
        is_known = not isinstance(self._hamiltonian, UnsupportedError)
        return {
            "Hamiltonian": (self._hamiltonian,) if is_known else (),
            "Primary": self._primary,
            "First class": self._first,
            "Second class": self._second,
        }

    def _repr_(self) -> str:
        return f"{self._headline()}\n  {self._count()}"

    def _latex_(self) -> str:
        rows = [
            [markup.latex_text(title) if not k else "", markup.typeset(value)]
            for title, values in self._sections().items()
            for k, value in enumerate(values)
        ]
        return markup.latex_array(rows, "ll")

    def _repr_html_(self) -> str:
        parts = [markup.html_line(markup.html_text(self._count().replace("-", "−")))]
        for title, values in self._sections().items():
            if values:
                rows = [[markup.html_math(value)] for value in values[: markup.MAX_ROWS]]
                table = markup.html_table(rows, total=len(values))
                parts.append(markup.html_section(title, table, is_open=len(values) <= _UNFOLDED))
        return markup.html_box(self._headline(), *parts)

    def primary(self) -> list[Any]:
        r"""
        Return the primary constraints: the relations that the definition of the momenta gives.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("y*x_dot - x*y", "x y").reduce().dirac().primary()
            [p_x - y, p_y]
            sage: LagrangianSystem("-m*sqrt(x_dot^2 - y_dot^2)", "x y").reduce().dirac().primary()
            [-m^2 + p_x^2 - p_y^2]
        """
        return list(self._primary)

    def first_class(self) -> list[Any]:
        r"""
        Return the constraints whose brackets with all constraints vanish on the surface.

        Combinations of the primary constraints come first. A long one is not multiplied out.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.christ_lee().reduce().dirac().first_class()
            [p_z, p_theta]
        """
        return list(self._first)

    def second_class(self) -> list[Any]:
        r"""
        Return the other constraints, whose matrix of brackets is invertible on the surface.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("x_dot^2/2 + z^2/2 - x*z", "x z").reduce().dirac().second_class()
            [p_z, x - z]
        """
        return list(self._second)

    def bracket_matrix(self) -> Any:
        r"""
        Return the Poisson brackets of ``first_class() + second_class()``, on the surface.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "(x_dot - w)^2/2 + k*z^2/2"
            sage: LagrangianSystem(L, "x w z").reduce().dirac().bracket_matrix()
            [ 0  0  0  0]
            [ 0  0  0  0]
            [ 0  0  0  k]
            [ 0  0 -k  0]
        """
        return self._brackets

    def hamiltonian(self) -> Any:
        r"""
        Return the canonical Hamiltonian, which is defined up to the primary constraints.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("(x_dot - z)^2/2", "x z").reduce().dirac().hamiltonian()
            1/2*p_x^2 + p_x*z

        It is refused where the Legendre map has no inverse in closed form::

            sage: LagrangianSystem("x_dot^4 + x_dot^2", "x").reduce().dirac().hamiltonian()
            Traceback (most recent call last):
            ...
            UnsupportedError: ... the energy H is one of several roots of ...
        """
        if isinstance(self._hamiltonian, UnsupportedError):
            raise UnsupportedError(str(self._hamiltonian))
        return self._hamiltonian

    def total_hamiltonian(self, *, timeout: float | None = None) -> Any:
        r"""
        Return `H + u^a \phi_a`, with a term for each primary constraint.

        The multipliers that the motion determines are put in. Each other one is an arbitrary
        function of time, ``u_1(t)``, ``u_2(t)``, ..., and multiplies one of :meth:`first_class`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("(x_dot - z)^2/2", "x z").reduce().dirac().total_hamiltonian()
            1/2*p_x^2 + p_x*z + p_z*u_1(t)
            sage: L = "x_dot^2/2 + z^2/2 - x*z"
            sage: LagrangianSystem(L, "x z").reduce().dirac().total_hamiltonian()
            1/2*p_x^2 + p_x*p_z + x*z - 1/2*z^2
        """
        found, total = self._classes, self.hamiltonian()
        with budget("finding the multipliers", timeout):
            if isinstance(found.hamiltonian, Fraction):
                exact = multipliers(found, found.hamiltonian)
                values = {a: self._output.neat(value) for a, value in exact.items()}
                terms = [value * self._second[a] for a, value in values.items()]
            else:
                values = symbolic_multipliers(found, total)
                terms = [value * SR(self._second[a]) for a, value in values.items()]
            total = sum(terms, total)
            free = arbitrary_functions(found.chain, len(self._primary) - found.determined)
            return sum((u * SR(c) for u, c in zip(free, self._first)), SR(total) if free else total)
