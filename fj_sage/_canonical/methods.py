"""The methods of a reduction that solve its constraints."""

from __future__ import annotations

from typing import Any, ClassVar

from .._display.words import listing
from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import DegenerateError, UnsupportedError


class CanonicalMethods(ReductionState):
    # The class of systems lies above this one, and puts itself here.
    _system_class: ClassVar[Any]

    def reduced(self, variables: Any = None, *, timeout: float | None = None) -> Any:
        r"""
        Return the system in its physical variables, with no constraint and no gauge freedom.

        The constraints are solved, and gauge variables are fixed at numbers. The summary of the
        result names that gauge, and any root that was taken. Its brackets need not be canonical.

        INPUT:

        - ``variables`` -- twice as many of the system's variables as there are degrees of freedom;
          by default, some in which the constraints can be solved
        - ``timeout`` -- seconds after which to raise :class:`LimitError`

        OUTPUT: a :class:`LagrangianSystem` of first order

        EXAMPLES:

        The phase ``b`` of a junction in series has no closed form in the flux ``a``, but ``a`` has
        one in ``b``::

            sage: from fj_sage import LagrangianSystem
            sage: L = "C*a_dot^2/2 - (a - b)^2/(2*L) + EJ*cos(b)"
            sage: S = LagrangianSystem(L, "a b").reduce().reduced(); S
            Lagrangian system in b, p_a with parameters C, EJ, L
            sage: S.reduce().bracket("b", "p_a")
            1/(EJ*L*cos(b) + 1)
        """
        from .arguments import read_variables
        from .exact import NoClosedForm
        from .reduced import reduced

        chain = self._chain
        chain.require_consistent("reduced system")
        if not chain.degrees_of_freedom:
            raise DegenerateError("a system with no degree of freedom has no variable left")
        with budget("solving the constraints", timeout):
            kept = [] if variables is None else read_variables(chain, variables)
            try:
                return self._system_class._reduced(*reduced(chain, kept))
            except NoClosedForm as error:
                where = f" in {listing(kept)}" if kept else ""
                remedy = "try other variables, or none" if kept else "bracket() needs none"
                raise UnsupportedError(
                    f"no closed form was found for the reduced system{where}: {error}; {remedy}"
                ) from None

    def canonical(
        self, positions: Any = None, *, parametrization: Any = None, timeout: float | None = None
    ) -> Any:
        r"""
        Return Darboux coordinates on the physical phase space, with the Hamiltonian in them.

        The chart is verified by pulling the system back to it. If none is found in closed form,
        :class:`UnsupportedError` is raised, and :meth:`reduced` may still answer.

        INPUT:

        - ``positions`` -- one function of the variables for each degree of freedom; they must be
          independent and gauge invariant, and commute. By default the system's own coordinates are
          kept, cosines hold integer combinations of them, and a free mode is a position that `H`
          lacks.
        - ``parametrization`` -- a dictionary from some variables to functions of new symbols, which
          can then be positions
        - ``timeout`` -- seconds after which to raise :class:`LimitError`

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "m*(x_dot^2 + y_dot^2)/2 - m*g*y - lam*(x^2 + y^2 - l^2)"
            sage: R = LagrangianSystem(L, "x y lam").reduce()
            sage: angle = {"x": "l*sin(theta)", "y": "-l*cos(theta)"}
            sage: R.canonical(["theta"], parametrization=angle).hamiltonian()
            -g*l*m*cos(theta) + 1/2*p_theta^2/(l^2*m)
            sage: R.canonical(["x", "y"])
            Traceback (most recent call last):
            ...
            InputError: with 1 degree of freedom it takes 1 position, not 2
        """
        from .arguments import read_request
        from .chart import CanonicalChart
        from .darboux import darboux
        from .exact import NoClosedForm

        self._chain.require_consistent("canonical coordinates")
        with budget("finding canonical coordinates", timeout):
            request = read_request(self._chain, positions, parametrization)
            try:
                return CanonicalChart(request, darboux(request), self._system_class._reduced)
            except NoClosedForm as error:
                raise UnsupportedError(
                    f"no canonical coordinates were found in closed form: {error}; try other "
                    "positions or a parametrization, or reduced(), which needs no Darboux chart"
                ) from None
