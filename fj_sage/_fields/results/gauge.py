"""The methods of a field theory's reduction that deal with gauge symmetry."""

from __future__ import annotations

import warnings
from functools import cache, cached_property
from typing import Any, TypeVar

from sage.modules.free_module_element import vector
from sage.symbolic.ring import SR

from ..._display.words import counted
from ..._iteration.chain import GAUGE
from ..._reading.fields import read_field_equations
from ..._runtime.budget import budget
from ...errors import DegenerateError, UnsupportedError
from ..chain import FieldChain
from ..classes import Classes, algebra, classes
from ..fixing import fix
from ..noether import Symmetries, symmetries
from ..total import total_hamiltonian
from .dirac import FieldDiracAnalysis
from .state import FieldState
from .transformations import FieldTransformations

Self = TypeVar("Self", bound="FieldGaugeMethods")


class FieldGaugeMethods(FieldState):
    def gauge_directions(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return one vector for each independent arbitrary function of spacetime in the motion.

        Its entries are the symbols of operators, which act on that function and give the
        velocities of the variables.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().gauge_directions()
            [(1, 0, 0, 0, 0, 0, 0)]
        """

        def work(chain: FieldChain) -> list[Any]:
            written, size = chain.density.symbols.written, len(chain.density.variables)
            columns = ([written(v.get(j, {})) for j in range(size)] for v in chain.gauge_directions)
            return [vector(SR, list(map(self._external, column))) for column in columns]

        self._chain.require_consistent("gauge directions")
        with budget("finding the gauge directions", timeout):
            return self._holder.run(work)

    @cached_property
    def _symmetries(self) -> Symmetries:
        return self._holder.run(symmetries)

    def gauge_transformations(self, *, timeout: float | None = None) -> FieldTransformations:
        r"""
        Return a list of local gauge transformations, of the lowest order.

        Each is verified exactly to change the density by a divergence, off shell. As many are
        independent on this branch as there are gauge directions; if there are more, the list
        ``is_reducible()``. If only some can be built there is a warning, and if none can, an
        :class:`UnsupportedError`.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: len(catalog.yang_mills().reduce().gauge_transformations())
            3
        """
        chain = self._chain
        chain.require_consistent("gauge transformations")
        if chain.gauge and chain.status == GAUGE:
            raise DegenerateError(
                "gauge transformations are those of the Lagrangian: ask the reduction before "
                "fix_gauge(); gauge_directions() gives what this gauge leaves arbitrary"
            )
        with budget("finding the gauge transformations", timeout):
            found = self._symmetries if chain.gauge_count else Symmetries(chain.density, [], 0)
        if found.rank < chain.gauge_count:
            message = (
                f"the motion holds {counted(chain.gauge_count, 'arbitrary function')}, but a local "
                f"symmetry of low order and degree was found for {found.rank or 'none'} of them: "
                "see gauge_directions()"
            )
            if not found.rank:
                raise UnsupportedError(message)
            warnings.warn(message, stacklevel=2)
        return FieldTransformations(found, chain.gauge_count)

    @cached_property
    def _dirac(self) -> FieldDiracAnalysis:
        known: dict[FieldChain, Classes] = {}

        def sorted_out(chain: FieldChain) -> Classes:
            return known.get(chain) or known.setdefault(chain, classes(chain))

        closure = cache(lambda: self._holder.run(lambda chain: algebra(sorted_out(chain))))
        total = cache(lambda: self._holder.run(lambda chain: total_hamiltonian(sorted_out(chain))))
        return FieldDiracAnalysis(self._holder.run(sorted_out), closure, total)

    def dirac(self, *, timeout: float | None = None) -> FieldDiracAnalysis:
        r"""
        Return the same branch in Dirac's terms, with a momentum for every component.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chern_simons().reduce().dirac()
            Dirac analysis: 4 constraints (3 primary), 2 first class and 2 second class
              degrees of freedom: 3 - 2 - 2/2 = 0
              primary: p_{A_0} ≈ 0
                       p_{A_i} - k ε_{ij} A_j/2 ≈ 0
              first class: p_{A_0} ≈ 0
                           ∂_i p_{A_i} + k ε_{ij} ∂_i A_j/2 ≈ 0
              second class: p_{A_i} - k ε_{ij} A_j/2 ≈ 0
        """
        self._chain.require_consistent("classes of constraints")
        with budget("sorting the constraints into classes", timeout):
            return self._dirac

    def fix_gauge(self: Self, conditions: Any, *, timeout: float | None = None) -> Self:
        r"""
        Return the reduction with gauge conditions imposed, and their consequences followed.

        Conditions that contradict the constraints, or lose degrees of freedom, raise an
        :class:`InputError`.

        INPUT:

        - ``conditions`` -- an equation or a list of them, in the fields, the momenta and their
          derivatives in space; free indices stand for all their values

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: R = catalog.maxwell().reduce().fix_gauge(r"\partial_i A_i = 0")
            sage: R.status(), R.bracket("A_1", "p_{A_2}").symbol()
            ('regular', -D_x*D_y/(D_x^2 + D_y^2 + D_z^2))
        """
        self._chain.require_consistent("gauge to fix")
        with budget("fixing the gauge", timeout):
            read = read_field_equations(conditions, self._chain.density.reading)
            return type(self)(self._holder.run(lambda chain: fix(chain, read)))
