"""The methods of a reduction that find its equilibria, and linearize the motion there."""

from __future__ import annotations

import warnings
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .._mechanics.model import names_in
from .._motion.forms import free_of_choice, require_definite_motion
from .._motion.methods import MotionMethods
from .._motion.specialized import require_autonomous
from .._motion.values import BITS, NEGLIGIBLE, numeric_values, parameter_names, read_point
from .._reading.symbols import fresh_name
from .._results.output import Output
from .._runtime.budget import budget
from ..errors import InputError, UnsupportedError
from .characteristic import characteristic_coefficients
from .equilibrium import Equilibria, Equilibrium


class EquilibriumMethods(MotionMethods):
    def _listed_equilibrium(self, given: dict[str, Any]) -> Equilibrium | None:
        """The equilibrium at a point whose irrational coordinates the exact ring cannot relate."""
        chain = self._chain
        values = {name: given[name] for name in parameter_names(chain) if name in given}
        point = {name: value for name, value in given.items() if name not in values}
        if chain.gauge_directions or len(values) < len(parameter_names(chain)):
            return None
        if names_in(*given.values()) or point.keys() != set(chain.model.names):
            return None
        if all(value.is_numeric() and value.pyobject() in QQ for value in point.values()):
            return None
        for found in self.equilibria(values):
            pairs = ((found[name].n(BITS), value.n(BITS)) for name, value in point.items())
            if not found.dimension() and all(abs(a - b) <= NEGLIGIBLE * abs(a) for a, b in pairs):
                return found
        return None

    def characteristic_polynomial(self, equilibrium: Any, *, timeout: float | None = None) -> Any:
        r"""
        Return the characteristic polynomial, in ``s``, of the reduced motion near an equilibrium.

        It is monic and even, exact in the parameters, and of degree twice the degrees of freedom:
        neither constraints nor gauge directions add a root.

        INPUT:

        - ``equilibrium`` -- one of :meth:`equilibria`; or a dictionary of values, which may be
          symbolic, for the variables and for any parameters. Variables may be left out if the
          others determine them, or if they do not matter.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)"
            sage: R = LagrangianSystem(L, "x y lam").reduce()
            sage: R.characteristic_polynomial({"x": 0, "y": "-l"})
            s^2 + g/l
            sage: R.characteristic_polynomial({"x": "l", "y": 0})
            Traceback (most recent call last):
            ...
            InputError: the point is no equilibrium: dV/dy is g*m there, not 0
        """
        chain = self._chain
        chain.require_consistent("equilibria")
        require_autonomous(chain)
        with budget("finding the characteristic polynomial", timeout):
            if isinstance(equilibrium, Equilibrium):
                if equilibrium._reduction is self:
                    return self._even(SR, equilibrium._spectrum().even_coefficients())
                equilibrium = {**equilibrium.point(), **equilibrium._values}
            given = read_point(chain, equilibrium)
            try:
                space, coefficients = characteristic_coefficients(free_of_choice(chain), given)
            except (InputError, UnsupportedError):
                listed = self._listed_equilibrium(given)
                if listed is None:
                    raise
                return self.characteristic_polynomial(listed)
            signs = {str(space.ring.symbolic(value) > 0) for value in space.ring.positive}
            if new := sorted(signs - {*map(str, chain.provisos())}):
                warnings.warn(f"this result assumes {', '.join(new)}", stacklevel=2)
            output = Output(space, chain.model.reading.ring, chain.model.names)
            return self._even(
                output.parent, [*map(output.scalar, coefficients)], space.ring.indices
            )

    def _even(self, scalars: Any, coefficients: list[Any], held: Any = ()) -> Any:
        """The polynomial with these coefficients of s^0, s^2, ..., under a name that is free."""
        own = () if scalars is SR else scalars.variable_names()
        polynomials = PolynomialRing(scalars, fresh_name("s", {*self._taken(), *held, *own}))
        return polynomials([c for even in coefficients for c in (even, 0)][:-1])

    def equilibria(self, values: Any = None, *, timeout: float | None = None) -> Equilibria:
        r"""
        Return the real equilibria on this branch, at numerical values of all the parameters.

        They are exact and complete, angles being taken modulo their least period, unless the
        equations are truly transcendental. Then they are floats, and the result says whether
        interval arithmetic has proved that there is no other.

        INPUT:

        - ``values`` -- a dictionary from the parameters to real numbers; a float means its decimal

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "x_dot^2/2 - (x - z)^2/2 - z^2/2 - x^4/4 - a*x^2/2"
            sage: LagrangianSystem(L, "x z").reduce().equilibria({"a": -3/2})
            3 equilibria
              x = -1, z = -1/2, p_x = 0: stable, at a minimum of the energy
              x = 0, z = 0, p_x = 0: unstable
              x = 1, z = 1/2, p_x = 0: stable, at a minimum of the energy

        Values at which the system changes its kind are refused::

            sage: R = LagrangianSystem("(x_dot + y_dot)^2 - a*x^2 - b*y^2", "x y").reduce()
            sage: R.equilibria({"a": 1, "b": -1})
            Traceback (most recent call last):
            ...
            DegenerateError: this reduction does not hold at a = 1, b = -1, as the number of degrees
            of freedom is 0 there: reduce the system at these values, with subs(values).reduce()
        """
        from .solving import all_equilibria

        with budget("finding the equilibria", timeout):
            require_definite_motion(self._chain, "isolated equilibria")
            require_autonomous(self._chain)
            numbers = numeric_values(self._chain, values)
            return Equilibria(self, numbers, *all_equilibria(self._chain, numbers))
