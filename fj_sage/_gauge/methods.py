"""The methods of a reduction that deal with gauge symmetry."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import Any, TypeVar

from .._display.words import counted
from .._reading.coordinates import read_time
from .._reading.reading import read_equations
from .._reading.spelling import Spelling
from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import DegenerateError, UnsupportedError
from .classes import classes
from .dirac import DiracAnalysis
from .fixing import fix, with_time
from .transformation import GaugeTransformation, transformations
from .transformations import parameter_names, variations

Self = TypeVar("Self", bound="GaugeMethods")


class GaugeMethods(ReductionState):
    @cached_property
    def _transformations(self) -> tuple[GaugeTransformation, ...]:
        jets, found = variations(self._chain)
        return transformations(jets, dict(zip(parameter_names(self._chain, len(found)), found)))

    def gauge_transformations(self, *, timeout: float | None = None) -> list[GaugeTransformation]:
        r"""
        Return independent gauge transformations of the Lagrangian, one for each gauge direction.

        Each is verified exactly to change the Lagrangian by a total derivative, off shell, and not
        to vanish on the solutions of this branch. If only some can be built there is a warning,
        and if none can, an :class:`UnsupportedError`.

        With no gauge direction, as in a complete gauge, the list is empty. A gauge that leaves
        some is refused: the transformations belong to the reduction before it.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem, catalog
            sage: catalog.christ_lee().reduce().gauge_transformations()
            [Gauge transformation: δtheta = epsilon, δz = epsilon_dot]
            sage: LagrangianSystem("x_dot^2/(2*e) + e*E", "x e").reduce().gauge_transformations()
            [Gauge transformation: δx = epsilon*x_dot, δe = e_dot*epsilon + e*epsilon_dot]
            sage: catalog.particle_on_sphere().reduce().gauge_transformations()
            []
        """
        chain = self._chain
        chain.require_consistent("gauge transformations")
        with budget("finding the gauge transformations", timeout):
            wanted = len(chain.gauge_directions)
            if wanted and chain.conditions:
                raise DegenerateError(
                    "gauge transformations are those of the Lagrangian: ask the reduction before "
                    "fix_gauge(); gauge_directions() gives what this gauge leaves arbitrary"
                )
            found = list(self._transformations) if wanted else []
        if len(found) < wanted:
            message = (
                f"the motion holds {counted(wanted, 'arbitrary function')}, but a symmetry of the "
                f"Lagrangian could be built for {len(found) or 'none'} of them, as may happen with "
                "ineffective constraints: see gauge_directions()"
            )
            if not found:
                raise UnsupportedError(message)
            warnings.warn(message, stacklevel=2)
        return found

    @cached_property
    def _dirac(self) -> DiracAnalysis:
        return DiracAnalysis(classes(self._chain))

    def dirac(self, *, timeout: float | None = None) -> DiracAnalysis:
        r"""
        Return the same branch in Dirac's terms: in all `q` and `p_q`, by first and second class.

        Gauge conditions count among the constraints.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: R = catalog.christ_lee().reduce()
            sage: R.dirac().primary(), R.dirac().first_class()
            ([p_z], [p_z, p_theta])
            sage: R.fix_gauge("theta").dirac()
            Dirac analysis: 4 constraints (1 primary), 0 first class and 4 second class
              degrees of freedom: 3 - 0 - 4/2 = 1
        """
        self._chain.require_consistent("classes of constraints")
        with budget("sorting the constraints into classes", timeout):
            return self._dirac

    def fix_gauge(
        self: Self, conditions: Any, *, time: Any = None, timeout: float | None = None
    ) -> Self:
        r"""
        Return the reduction with gauge conditions imposed, and their consequences followed.

        It is regular if no gauge freedom is left. Conditions that contradict the constraints, or
        that a general solution cannot be brought into, raise an :class:`InputError`.

        INPUT:

        - ``conditions`` -- an equation or a list of them, in the variables, the momenta, the time
          and any parameters; an expression means that it vanishes
        - ``time`` -- the symbol of time, if the conditions hold it and the system has none

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem, catalog
            sage: R = catalog.christ_lee().reduce()
            sage: R.fix_gauge("theta = 0")
            Faddeev-Jackiw reduction: regular, 1 degree of freedom, 3 constraints in 3 stages
              in the gauge theta = 0
            sage: R.fix_gauge("z = 0").status()
            'gauge'
            sage: R.fix_gauge("p_r = 0")
            Traceback (most recent call last):
            ...
            InputError: the gauge p_r = 0 is not admissible: it removes physical freedom, ...

        A reparametrization is fixed by a clock::

            sage: S = LagrangianSystem("-m*sqrt(x0_dot^2 - x1_dot^2)", "x0 x1")
            sage: S.reduce().fix_gauge("x0 = t", time="t").bracket("x1", "p_x1")
            1
        """
        chain = self._chain
        chain.require_consistent("gauge to fix")
        with budget("fixing the gauge", timeout):
            clock = read_time(time, Spelling(chain.model.scope.names))
            if clock is not None:
                chain = with_time(chain, clock)
            return self._spawn(fix(chain, read_equations(conditions, chain.model.scope)))
