r"""
The strata of parameter space.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.symbolic.ring import SR

from .._results.base import Derived
from .._runtime.budget import budget
from . import display
from .partition import Case, Partition


class Stratum(Derived):
    r"""
    A set of complex values of the parameters, on all of which one reduction holds.

    It is exactly the set where all the :meth:`equations` vanish and none of the
    :meth:`inequations` does.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.compound_spring().strata()[1]
        Stratum (k1 + k2 = 0, k1 != 0, m != 0): regular, 0 degrees of freedom, 3 constraints
    """

    def __init__(
        self,
        case: Case,
        reduction: Any,
        holds: Callable[[Any, Case], bool],
        convert: Callable[[Any], Any],
    ) -> None:
        self._case = case
        self._reduction, self._holds = reduction, holds
        self._equations = tuple(map(convert, case.equations))
        self._inequations = tuple(
            convert(group[0]) if len(group) == 1 else SR(sum(e.abs(hold=True) for e in group))
            for group in case.inequations
        )

    def _repr_(self) -> str:
        return display.row_text(self._case)

    def _latex_(self) -> str:
        return display.row_latex(self._case)

    def _repr_html_(self) -> str:
        return display.row_html(self._case)

    def equations(self) -> list[Any]:
        r"""
        Return the expressions that vanish on the stratum.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: [stratum.equations() for stratum in catalog.compound_spring().strata()]
            [[], [k1 + k2], [k1, k2]]
        """
        return list(self._equations)

    def inequations(self) -> list[Any]:
        r"""
        Return the expressions that are nonzero on the stratum.

        That ``a`` and ``b`` do not both vanish is given as ``abs(a) + abs(b)``, which is symbolic
        whatever ring the Lagrangian came from. It prints as ``(a, b) != 0``.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem, catalog
            sage: catalog.compound_spring().strata()[0].inequations()
            [k1 + k2, m]
            sage: S = LagrangianSystem("x_dot^2 - a*z - b*w", "x z w")
            sage: S.strata()[0], S.strata()[0].inequations()
            (Stratum ((a, b) != 0): inconsistent, [abs(a) + abs(b)])
        """
        return list(self._inequations)

    def contains(self, values: Any, *, timeout: float | None = None) -> bool:
        r"""
        Return whether the stratum holds the given values of the parameters.

        INPUT:

        - ``values`` -- a dictionary, as for :meth:`LagrangianSystem.subs`; a parameter that has no
          value is generic
        - ``timeout`` -- seconds after which to raise :class:`LimitError`

        A value for a parameter that the strata keep generic is checked by reducing afresh. If it
        is special, no stratum contains it.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: strata = catalog.compound_spring().strata()
            sage: [stratum.contains({"k1": 2, "k2": -2}) for stratum in strata]
            [False, True, False]
            sage: [stratum.contains({"m": 0}) for stratum in strata]
            [False, False, False]
        """
        with budget("placing the values", timeout):
            return self._holds(values, self._case)

    def reduction(self) -> Any:
        r"""
        Return the reduction under the :meth:`equations`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.compound_spring().strata()[2].reduction()
            Faddeev-Jackiw reduction: gauge, 1 degree of freedom, 0 constraints
              assuming k1 = 0, k2 = 0
        """
        return self._reduction


class Strata(Derived, Sequence):
    r"""
    The strata of a system: an immutable sequence, with the generic stratum first.

    It comes from :meth:`LagrangianSystem.strata`.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: strata = LagrangianSystem("m*x_dot^2 - x^2", "x").strata(); strata
        condition  status   constraints  degrees of freedom
        ---------  -------  -----------  ------------------
        m != 0     regular  0            1
        m = 0      regular  1            0
        sage: len(strata), strata[-1].equations()
        (2, [m])
    """

    def __init__(
        self,
        partition: Partition,
        reduction: Callable[[Any], Any],
        holds: Callable[[Any, Case], bool],
        convert: Callable[[Any], Any] = lambda expression: expression,
    ) -> None:
        self._partition = partition
        self._strata = tuple(
            Stratum(c, reduction(c.chain), holds, convert) for c in partition.cases
        )

    def __len__(self) -> int:
        return len(self._strata)

    def __getitem__(self, index: Any) -> Any:
        return self._strata[index]

    def _repr_(self) -> str:
        return display.table_text(self._partition)

    def _latex_(self) -> str:
        return display.table_latex(self._partition)

    def _repr_html_(self) -> str:
        return display.table_html(self._partition)
