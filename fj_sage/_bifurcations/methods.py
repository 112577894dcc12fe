"""The method of a reduction that draws its equilibria against a parameter."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from .._iteration.chain import Chain
from .._mechanics.model import require_parameters
from .._motion.forms import require_definite_motion
from .._motion.specialized import require_autonomous
from .._motion.values import numeric_values, parameter_names, read_number
from .._reading.reading import read_symbol
from .._results.state import ReductionState
from .._runtime.budget import budget
from ..errors import InputError
from .diagram import BifurcationDiagram


def read_range(chain: Chain, given: Any, what: str) -> tuple[str, tuple[float, float]]:
    """A parameter, and the ends of its range."""
    if not isinstance(given, (tuple, list)) or len(given) != 3:
        raise InputError(f"{what} must be a triple (parameter, low, high), not {given!r}")
    name = repr(read_symbol(given[0], chain.model.scope))
    require_parameters([name], parameter_names(chain))
    low, high = (read_number(chain, end, f"an end of {what}") for end in given[1:])
    if not low < high:
        raise InputError(f"{what} must rise, but goes from {given[1]} to {given[2]}")
    return name, (low, high)


def require_executor(executor: Any) -> None:
    can_submit = callable(getattr(executor, "submit", None)) and not isinstance(executor, type)
    if executor is not None and not can_submit:
        raise InputError(
            f"the executor must be an open concurrent.futures.Executor, not {executor!r}"
        )


class BifurcationMethods(ReductionState):
    def bifurcation_diagram(
        self,
        x: Any,
        sweep: Any,
        values: Any = None,
        *,
        samples: int | None = None,
        executor: Any = None,
        timeout: float | None = None,
    ) -> BifurcationDiagram:
        r"""
        Return the curves of equilibria over a range of one parameter, with their special points.

        INPUT:

        - ``x`` -- the variable, or any expression, to draw
        - ``sweep`` -- a triple ``(parameter, low, high)``
        - ``values`` -- a dictionary from the other parameters to real numbers, or to expressions
          in the swept one
        - ``samples`` -- at how many evenly spaced values all equilibria are solved for, to follow
          their curves from (default: 4, or 24 if the ends of the curves cannot be solved for)
        - ``executor`` -- a :class:`concurrent.futures.Executor` that solves at those values

        EXAMPLES:

        A bead on a spinning hoop leaves the bottom when the hoop is fast enough::

            sage: from fj_sage import LagrangianSystem
            sage: R = LagrangianSystem("q_dot^2/2 + w^2*sin(q)^2/2 + g*cos(q)", "q").reduce()
            sage: R.bifurcation_diagram("q", ("w", 0, 3), {"g": 2}, samples=4)
            Bifurcation diagram of q for w from 0 to 3: 2 stable branches, 2 unstable
              bifurcation at w = sqrt(2), q = 0
        """
        from .curves import diagram

        chain = self._chain
        swept, span = read_range(chain, sweep, "the sweep")
        is_count = isinstance(samples, Integral) and not isinstance(samples, bool) and samples >= 1
        if samples is not None and not is_count:
            raise InputError(f"samples must be a positive integer, not {samples!r}")
        require_executor(executor)
        with budget("the bifurcation diagram", timeout):
            require_definite_motion(chain, "isolated equilibria")
            require_autonomous(chain)
            numbers = numeric_values(chain, values, [swept])
            found = diagram(chain, x, numbers, swept, span, int(samples or 0), executor, timeout)
        return BifurcationDiagram(found)
