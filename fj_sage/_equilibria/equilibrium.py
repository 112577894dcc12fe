"""Equilibria, as users hold them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from .._completeness import Completeness
from .._reading.reading import read_symbol
from .._reading.symbols import symbol
from .._results.base import Derived
from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import DegenerateError, InputError, UnsupportedError
from . import display

if TYPE_CHECKING:
    from .point import EquilibriumData
    from .spectrum import Spectrum


class Equilibrium(Derived):
    r"""
    An isolated equilibrium of the reduced motion, or a family of them.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: R = LagrangianSystem("x_dot^2/2 + x^2 - x^4/4", "x").reduce()
        sage: e = R.equilibria()[-1]; e
        x = sqrt(2), p_x = 0: stable, at a minimum of the energy
        sage: e["x"]
        sqrt(2)
    """

    def __init__(
        self, reduction: ReductionState, values: dict[str, Any], data: EquilibriumData
    ) -> None:
        self._reduction, self._values, self._data = reduction, values, data
        self._names = list(reduction._chain.model.names)

    def _repr_(self) -> str:
        return display.line(self._names, self._data)

    def _latex_(self) -> str:
        return display.latex_lines(self._names, [self._data])

    def _require_isolated(self, wanted: str) -> None:
        if self._data.dimension:
            raise DegenerateError(
                f"a family of equilibria has no single {wanted}: see its equations(), and give "
                "one of its points to characteristic_polynomial()"
            )

    def _spectrum(self) -> Spectrum:
        self._require_isolated("linearization")
        if self._data.spectrum is None:
            raise DegenerateError(
                "the motion has no linearization at this point, as Pf f = 0 there"
            )
        return self._data.spectrum

    def _whole_point(self) -> dict[str, Any]:
        """With the velocities and further momenta, where the variables may not determine them."""
        self._require_isolated("point")
        return dict(zip([*self._names, *self._data.hidden], self._data.point))

    def __getitem__(self, variable: Any) -> Any:
        self._require_isolated("point")
        name = repr(read_symbol(variable, self._reduction._chain.model.scope))
        if name not in self._names:
            raise InputError(f"{name} is not a variable; they are: {', '.join(self._names)}")
        return self._data.point[self._names.index(name)]

    def point(self) -> dict[Any, Any]:
        r"""
        Return a dictionary from each variable to its value, a symbolic expression.

        An algebraic value is written with radicals where that is short, and is else an element of
        ``AA``. A value that a numerical search found is a float.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + cos(q) + q/2", "q").reduce()
            sage: [e.point()[SR.var("q")] for e in R.equilibria()]
            [1/6*pi, 5/6*pi]
        """
        self._require_isolated("point")
        variables = (self._reduction._output.symbol(symbol(name)) for name in self._names)
        return dict(zip(variables, self._data.point))

    def eigenvalues(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return the eigenvalues of the linearized reduced motion, two for each degree of freedom.

        They are exact if the linearization has algebraic entries, and else floats.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + 2*cos(q)", "q").reduce()
            sage: [e.eigenvalues() for e in R.equilibria()]
            [[-I*sqrt(2), I*sqrt(2)], [-sqrt(2), sqrt(2)]]
        """
        with budget("finding the eigenvalues", timeout):
            return self._spectrum().eigenvalues()

    def is_stable(self) -> bool:
        r"""
        Return whether every solution of the linearized motion is bounded.

        That is so when all eigenvalues are imaginary or zero and there is no Jordan block. Unless
        the energy is definite, nonlinear terms may yet overrule a stable verdict; at a zero
        eigenvalue they may overrule either.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + cos(q)", "q").reduce()
            sage: [e.is_stable() for e in R.equilibria()]
            [True, False]

        Equal frequencies give the Pais-Uhlenbeck oscillator a Jordan block::

            sage: R = LagrangianSystem("q_ddot^2 - (1 + w^2)*q_dot^2 + w^2*q^2", "q").reduce()
            sage: [R.equilibria({"w": w})[0].is_stable() for w in (1, 2)]
            [False, True]
        """
        stable = self._spectrum().stable
        if stable is None:
            raise UnsupportedError(
                "this equilibrium is too degenerate for floating point to decide its stability"
            )
        return stable

    def energy_signature(self) -> tuple[int, int, int]:
        r"""
        Return the numbers of positive, negative and zero directions of the energy on the surface.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + cos(q)", "q").reduce()
            sage: [e.energy_signature() for e in R.equilibria()]
            [(2, 0, 0), (1, 1, 0)]
        """
        return self._spectrum().signature

    def is_energy_definite(self) -> bool:
        r"""
        Return whether the Hessian of the energy on the surface is definite, of either sign.

        If it is, the equilibrium is stable for the nonlinear motion too.

        EXAMPLES:

        A ghost is linearly stable, and yet its energy is indefinite::

            sage: from fj_sage import catalog
            sage: R = catalog.pais_uhlenbeck().reduce()
            sage: (e,) = R.equilibria({"gam": 1, "w1": 1, "w2": 2})
            sage: e.is_stable(), e.is_energy_definite()
            (True, False)
        """
        return self._spectrum().is_definite

    def is_regular(self) -> bool:
        r"""
        Return whether `\text{Pf}\,f \neq 0` here. On a fold, the motion has no linearization.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: (e,) = LagrangianSystem("x^2*y_dot - x^2 - y^2", "x y").reduce().equilibria()
            sage: e, e.is_regular()
            (x = 0, y = 0: on a fold (Pf f = 0), False)
        """
        self._require_isolated("point")
        return self._data.spectrum is not None

    def dimension(self) -> int:
        r"""
        Return the dimension of the family, which is 0 for an isolated equilibrium.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2 + y_dot^2 - (x^2 + y^2 - 1)^2", "x y").reduce()
            sage: [e.dimension() for e in R.equilibria()]
            [0, 1]
        """
        return self._data.dimension

    def equations(self) -> list[Any]:
        r"""
        Return expressions whose common real zeros are this equilibrium, or this family.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("x_dot^2 + y_dot^2 - (x^2 + y^2 - 1)^2", "x y").reduce()
            sage: R.equilibria()[1].equations()
            [p_y, p_x, x^2 + y^2 - 1]
        """
        if self._data.dimension:
            return list(self._data.equations)
        return [symbol(name) - value for name, value in zip(self._names, self._data.point)]


class Equilibria(Derived):
    r"""
    A sequence of equilibria: the isolated ones by their coordinates, and then the families.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: found = LagrangianSystem("q_dot^2/2 + cos(q)", "q").reduce().equilibria(); found
        2 equilibria
          q = 0, p_q = 0 (q modulo 2*pi): stable, at a minimum of the energy
          q = pi, p_q = 0 (q modulo 2*pi): unstable
        sage: len(found), found[1]["q"]
        (2, pi)
    """

    def __init__(
        self,
        reduction: ReductionState,
        values: dict[str, Any],
        found: list[EquilibriumData],
        completeness: Completeness,
        notes: list[str],
    ) -> None:
        self._found, self._names = found, list(reduction._chain.model.names)
        self._items = [Equilibrium(reduction, values, data) for data in found]
        self._completeness, self._notes = completeness, [*completeness.reasons, *notes]

    def _repr_(self) -> str:
        return display.summary(self._names, self._found, self._notes)

    def _latex_(self) -> str:
        return display.latex_lines(self._names, self._found, self._notes)

    def _repr_html_(self) -> str:
        return display.html_summary(self._names, self._found, self._notes)

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Equilibrium]:
        return iter(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Equilibria, list)) and self._items == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self._items))

    def is_complete(self) -> bool:
        r"""
        Return whether there is no other equilibrium.

        That is proved by exact algebra, or by interval arithmetic. The latter cannot decide a
        multiple root or a family, nor list infinitely many equilibria that are not periodic.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 - a*cos(q) - q^2/2", "q").reduce()
            sage: found = R.equilibria({"a": 2}); found
            3 equilibria
              q = -1.895494267, p_q = 0: stable, at a minimum of the energy
              q = 0, p_q = 0: unstable
              q = 1.895494267, p_q = 0: stable, at a minimum of the energy
              found numerically, and interval arithmetic proves that there is no other
            sage: found.is_complete(), R.equilibria({"a": 1}).is_complete()
            (True, False)
        """
        return bool(self._completeness)
