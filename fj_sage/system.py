r"""
Lagrangian systems.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from ._display.words import counted
from ._iteration.branching import best_branch
from ._mechanics.model import Model, require_parameters, substituted
from ._mechanics.restrictions import restricted_model
from ._reading.definitions import read_definitions, with_definitions
from ._reading.reading import (
    Reading,
    read_first_order,
    read_lagrangian,
    read_latex,
    read_wolfram,
)
from ._reading.saved.systems import from_text, to_text
from ._reading.symbols import symbol
from ._results.base import Saved
from ._results.notebook import system_html, system_latex
from ._results.output import Output
from ._results.short_forms import auxiliaries
from ._results.summary import reality_warning
from ._runtime.budget import budget
from ._strata.partition import strata_budget
from ._strata.strata import Strata
from ._strata.systems import strata_of
from .errors import InputError
from .reduction import Reduction

__all__ = ["LagrangianSystem"]


class LagrangianSystem(Saved):
    r"""
    A Lagrangian with its coordinates, lowered to the first order `L = a_i \dot\xi^i - V`.

    INPUT:

    - ``lagrangian`` -- text, or an expression of Sage or SymPy, or an element of a polynomial ring
      or of its fraction field; the velocity of ``x`` is ``x_dot``, ``dot(x)`` or ``diff(x(t), t)``
    - ``coordinates`` -- a list of symbols or functions of time, or their names in one string
    - ``time`` -- the symbol of time, if the Lagrangian holds it

    Every other symbol is a parameter.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem, dot
        sage: x, y, m, k = SR.var("x, y, m, k")
        sage: S = LagrangianSystem(m*(dot(x) + dot(y))^2/2 - k*(x^2 + y^2)/2, [x, y]); S
        Lagrangian system in x, y with parameters k, m
        sage: S.variables(), S.one_form()
        ([x, y, p_x], (p_x, p_x, 0))
    """

    _notes: tuple[str, ...] = ()  # what was chosen, if the system is the reduced form of another

    def __init__(self, lagrangian: Any, coordinates: Any, *, time: Any = None) -> None:
        with budget("reading the Lagrangian"):
            self._start(read_lagrangian(lagrangian, coordinates, time))

    def _start(self, reading: Reading) -> None:
        self._model = model = Model(reading)
        self._output = Output(model.space, reading.ring, model.names)

    @classmethod
    def _from_reading(cls, reading: Reading) -> LagrangianSystem:
        system = cls.__new__(cls)
        with budget("reading the Lagrangian"):
            system._start(reading)
        return system

    @classmethod
    def _reduced(cls, reading: Reading, notes: Sequence[str]) -> LagrangianSystem:
        system = cls._from_reading(reading)
        system._notes = tuple(notes)
        return system

    @classmethod
    def first_order(cls, kinetic: Any, potential: Any, variables: Any) -> LagrangianSystem:
        r"""
        Return the system ``kinetic - potential``.

        INPUT:

        - ``kinetic`` -- an expression affine in the velocities, or the list of the `a_i`
        - ``potential`` -- an expression with no velocity
        - ``variables`` -- as the ``coordinates`` of the class

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: x, y, p, a, b = QQ["x, y, p, a, b"].gens()
            sage: S = LagrangianSystem.first_order([p, p, 0], (p^2 + a*x^2 + b*y^2)/2, [x, y, p])
            sage: bracket = S.reduce().bracket(x, p); bracket, bracket.parent()
            (b/(a + b),
             Fraction Field of Multivariate Polynomial Ring in x, y, p, a, b over Rational Field)
        """
        system = cls._from_reading(read_first_order(kinetic, potential, variables))
        if not system._model.is_affine:
            raise InputError(
                "the kinetic term is not affine in the velocities: "
                "use LagrangianSystem(lagrangian, coordinates)"
            )
        return system

    @classmethod
    def from_latex(
        cls,
        text: str,
        coordinates: Any,
        *,
        time: Any = None,
        indices: Any = None,
        functions: Any = (),
        macros: str = "",
    ) -> LagrangianSystem:
        r"""
        Return the system of a Lagrangian in LaTeX. What has two readings is refused.

        INPUT:

        - ``text`` -- a formula as it stands in a paper, with or without its environment
        - ``coordinates`` -- as for the class; ``x_i`` or ``\mathbf{r}`` stands for its components
        - ``time`` -- the symbol of time, if the Lagrangian holds it
        - ``indices`` -- a dictionary from letters to what they run over: a number, a signature
          such as ``"+--"``, ``"su(n)"``, ``"so(n)"`` or a Lie algebra
        - ``functions`` -- names that are arbitrary functions, whatever their brackets hold
        - ``macros`` -- the author's ``\newcommand`` and ``\def``

        Later arguments of the system and its reductions may use the same notation.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: text = r"\tfrac12 ml^2\dot\theta^2 + mgl\cos\theta"
            sage: LagrangianSystem.from_latex(text, r"\theta")
            Lagrangian system in theta with parameters g, l, m
            sage: text = r"L = \frac{B}{2} \epsilon_{ij} x_i \dot x_j - V(x_i)"
            sage: S = LagrangianSystem.from_latex(text, "x_i", indices={"i j": 2}); S
            Lagrangian system in x_1, x_2 with parameter B and function V
            sage: S.reduce().bracket("x_{1}", "x_{2}")
            -1/B
        """
        with budget("reading the Lagrangian"):
            return cls._from_reading(
                read_latex(text, coordinates, time, indices, functions, macros)
            )

    @classmethod
    def from_wolfram(cls, kinetic: str, potential: str, variables: str) -> LagrangianSystem:
        r"""
        Return the system ``kinetic - potential``, from three texts in the Wolfram Language.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: kinetic, potential = "p Derivative[1][q]", "p^2/2 - Cos[q]"
            sage: S = LagrangianSystem.from_wolfram(kinetic, potential, "{q, p}")
            sage: S.potential()
            1/2*p^2 - cos(q)
        """
        return cls._from_reading(read_wolfram(kinetic, potential, variables))

    def _repr_(self) -> str:
        def listed(names: list[str], noun: str) -> str:
            return ", ".join(names) if len(names) <= 12 else counted(len(names), noun)

        model = self._model
        text = f"Lagrangian system in {listed(model.coordinates, 'coordinate')}"
        held = {
            "parameter": model.parameters,
            "function": [f.name() for f in model.reading.functions],
        }
        parts = [
            f"{noun}{'s' * (len(names) > 1)} " * (len(names) <= 12) + listed(names, noun)
            for noun, names in held.items()
            if names
        ]
        text = f"{text} with {' and '.join(parts)}" if parts else text
        return "\n  ".join([text, *self._notes])

    def _latex_(self) -> str:
        return system_latex(self._model)

    def _repr_html_(self) -> str:
        return system_html(self._model, self._notes)

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (to_text(self._model.reading),)

    def _symbols(self, names: list[str]) -> list[Any]:
        return [self._output.symbol(symbol(name)) for name in names]

    def coordinates(self) -> list[Any]:
        r"""
        Return the coordinates, as symbols.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("x_dot^2 - z*x", "x z").coordinates()
            [x, z]
        """
        return self._symbols(self._model.coordinates)

    def variables(self) -> list[Any]:
        r"""
        Return the variables `\xi` of the first-order form.

        They are the coordinates, the derivatives that could not be eliminated, and the independent
        momenta.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("x_dot^2 - z*x", "x z").variables()
            [x, z, p_x]
            sage: LagrangianSystem("-sqrt(1 - x_dot^2)", "x").variables()
            [x, x_dot, p_x]
        """
        return self._symbols(self._model.names)

    def parameters(self) -> list[Any]:
        r"""
        Return the parameters, by name.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("m*x_dot^2 - k*x^2", "x").parameters()
            [k, m]
        """
        return self._symbols(self._model.parameters)

    def momenta(self) -> dict[Any, Any]:
        r"""
        Return a dictionary from each momentum ``p_q`` to its value in the :meth:`variables`.

        An independent momentum is its own value. A name that is in use gets a suffix.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("(x_dot + 2*y_dot)^2 - z*x*y", "x y z").momenta()
            {p_x: p_x, p_y: 2*p_x, p_z: 0}
        """
        model = self._model
        names = model.momentum_names
        output = Output(model.space, model.reading.ring, [*model.names, *names.values()])
        return {output.symbol(symbol(names[q])): output.scalar(p) for q, p in model.momenta.items()}

    def one_form(self) -> Any:
        r"""
        Return the vector of the `a_i`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.benchmark_1().one_form()
            (q2 + q3, 0, k)
        """
        return self._output.vector(self._model.one_form, len(self._model.names))

    def potential(self) -> Any:
        r"""
        Return `V`, which is the Hamiltonian.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("m*x_dot^2/2", "x").potential()
            1/2*p_x^2/m
        """
        return self._output.energy(self._model.potential, auxiliaries(self._model))

    def presymplectic_matrix(self) -> Any:
        r"""
        Return `f^0_{ij} = \partial_i a_j - \partial_j a_i`, so that `f^0 \dot\xi = \nabla V`.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: LagrangianSystem("p*q_dot - p^2", "q p").presymplectic_matrix()
            [ 0 -1]
            [ 1  0]
        """
        return self._output.matrix(self._model.presymplectic, len(self._model.names))

    def subs(self, values: Any) -> LagrangianSystem:
        r"""
        Return the system with values, or expressions, in place of parameters and functions.

        The key for an arbitrary function names its arguments, as ``"V(u)"`` does, or is the
        function itself. All keys are replaced at once, and not in each other's values.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: S = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y")
            sage: S.subs({"a": 0.5, "b": 1}).reduce().bracket("x", "p_x")
            2/3
            sage: S.subs({"a": 0, "b": 0}).reduce().status()
            'gauge'
            sage: S = LagrangianSystem("p*x_dot - p*V'(2*x)", "x p")
            sage: S.subs({"V(u)": "k*u^3"}).potential()
            12*k*p*x^2
        """
        model, reading = self._model, self._model.reading
        definitions, exact = read_definitions(values, reading, model.scope)
        require_parameters(map(repr, exact), model.parameters)
        if definitions:
            result = with_definitions(reading, definitions, exact)
        else:
            result = substituted(reading.lagrangian, exact)
        checked = read_lagrangian(result, reading.coordinates, reading.time, strict=False)
        notation = reading.notation.with_values(exact)
        return self._from_reading(replace(checked, ring=reading.ring, notation=notation))

    def reduce(
        self,
        *,
        assuming: Any = (),
        nonzero: Any = (),
        max_stages: int | None = None,
        timeout: float | None = None,
    ) -> Reduction:
        r"""
        Find all the constraints, and return the branch with the most degrees of freedom.

        INPUT:

        - ``assuming`` -- equations among the parameters and the given functions of time, which are
          otherwise generic; their derivatives by time hold too
        - ``nonzero`` -- functions of the variables and momenta; branches on which one of them
          vanishes are left out, and :class:`DegenerateError` is raised if none remains
        - ``max_stages`` -- raise :class:`LimitError` if more stages than this find constraints
        - ``timeout`` -- seconds after which to raise :class:`LimitError`

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: S = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y")
            sage: S.reduce()
            Faddeev-Jackiw reduction: regular, 1 degree of freedom, 1 constraint in 1 stage
            sage: S.reduce(assuming="a + b = 0")
            Faddeev-Jackiw reduction: regular, 0 degrees of freedom, 3 constraints in 3 stages
              assuming a + b = 0
            sage: S = LagrangianSystem("x_dot^2/2 + z*(x - f(t))", "x z", time="t")
            sage: S.reduce(assuming="f'(t) = k*f(t)").on_shell("z - k^2*x")
            0
            sage: LagrangianSystem("y_dot^2/2 + y*x*x_dot", "x y").reduce(nonzero="x").constraints()
            [p_y]
        """
        is_count = isinstance(max_stages, Integral) and not isinstance(max_stages, bool)
        if max_stages is not None and not (is_count and max_stages >= 0):
            raise InputError(
                f"max_stages must be a nonnegative integer or None, not {max_stages!r}"
            )
        with budget("the reduction", timeout):
            chain = best_branch(restricted_model(self._model, assuming, nonzero), max_stages)
            warning = reality_warning(chain)
        if warning:
            warnings.warn(warning, stacklevel=2)
        return Reduction(chain)

    def strata(self, parameters: Any = None, *, timeout: float | None = None) -> Strata:
        r"""
        Partition the complex values of the parameters into strata, each with its own reduction.

        INPUT:

        - ``parameters`` -- those to split on, the others being generic; by default all, except
          those like ``k`` in ``sin(k*x)``, whose special values are beyond polynomial equations
        - ``timeout`` -- seconds after which to raise :class:`LimitError`

        OUTPUT: a sequence of strata, each with ``equations()``, ``inequations()``,
        ``contains(values)`` and ``reduction()``. Values at which the Lagrangian is undefined belong
        to none.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: S = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y")
            sage: S.strata()
            condition          status   constraints  degrees of freedom
            -----------------  -------  -----------  ------------------
            a + b != 0         regular  1            1
            a + b = 0, a != 0  regular  3            0
            a = 0, b = 0       gauge    0            1
            sage: S.strata(["a"])[1]
            Stratum (a + b = 0): regular, 0 degrees of freedom, 3 constraints
        """
        with strata_budget(timeout):
            return strata_of(self._model, parameters, Reduction)


Reduction._system_class = LagrangianSystem


def _load(text: str) -> LagrangianSystem:
    """Saved files name this function, so it stays here, under this name."""
    return LagrangianSystem._loaded(
        lambda: LagrangianSystem._from_reading(from_text(text)[0]), (_load, (text,))
    )
