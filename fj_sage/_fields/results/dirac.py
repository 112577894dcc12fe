r"""
A field theory in Dirac's terms.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._display.words import counted
from ..._functions.jets import Jet
from ..._results.base import Derived
from ..._runtime.budget import budget
from ..._types import Expression
from ...errors import InputError
from ..classes import Algebra, Classes, are_first_class, refusal
from ..density import Density
from ..index_forms.writing import MAX_SHOWN
from .gauge_pages import algebra_page, class_rows
from .page import Page, Row, Shown
from .summary import SHORT, vanish


class ConstraintAlgebra(Shown, Derived):
    r"""
    The brackets `\{G_a(x), G_b(y)\}` of the first-class constraints, in terms of constraints.

    ``G_1``, ``G_2``, ... stand for ``first_class()``, and ``chi_1``, ... for ``second_class()``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.yang_mills().reduce().dirac().algebra()[3, 4]
        g*G_6(t, x, y, z)
    """

    def __init__(
        self,
        density: Density,
        algebra: Algebra,
        first: Sequence[Expression],
        second: Sequence[Expression],
    ) -> None:
        self._density, self._algebra, self._size = density, algebra, len(first)
        self._first, self._second = first, second

    def _written(self) -> Page:
        return algebra_page(self._density, self._algebra, self._first, self._second)

    def constraints(self) -> list[Any]:
        r"""
        Return the functions that stand for the first-class constraints, and then for the others.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().dirac().algebra().constraints()
            [G_1(t, x, y, z), G_2(t, x, y, z)]
        """
        return [self._density.jets.function(Jet(name)) for name in self._algebra.names]

    def __getitem__(self, pair: Any) -> Any:
        r"""
        Return the symbol of the bracket of two first-class constraints, by their places from 0.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().dirac().algebra()[0, 1]
            0
        """
        if (
            not isinstance(pair, tuple)
            or len(pair) != 2
            or any(k not in range(self._size) for k in pair)
        ):
            raise InputError(f"a bracket is looked up by two numbers from 0 to {self._size - 1}")
        value = self._algebra.brackets.get((int(pair[0]), int(pair[1])), SR.zero())
        return self._density.jets.external(value, self._algebra.names)

    def matrix(self) -> Any:
        r"""
        Return the symbols of all the brackets, with their coefficients on the left.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().dirac().algebra().matrix()
            [0 0]
            [0 0]
        """
        return matrix(SR, self._size, self._size, lambda a, b: self[a, b])


class FieldDiracAnalysis(Shown, Derived):
    r"""
    The constraints in the phase space of all components and their momenta.

    The first and the second class together are independent. With `N` positions at each point, the
    degrees of freedom are `N - \text{first} - \text{second}/2`.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.proca().reduce().dirac()
        Dirac analysis: 2 constraints (1 primary), 0 first class and 2 second class
          degrees of freedom: 4 - 0 - 2/2 = 3
          primary: p_{A_0} ≈ 0
          second class: p_{A_0} ≈ 0
                        ∂_i p_{A_i} + m² A_0 ≈ 0
    """

    def __init__(
        self, classes: Classes, algebra: Callable[[], Algebra], total: Callable[[], Any]
    ) -> None:
        self._total = total
        self._density, self._algebra = classes.chain.density, algebra
        self._classes = classes
        show, written = classes.chain.ring.symbolic, self._density.symbols.written
        self._primary, self._first, self._second = (
            tuple(map(show, functions))
            for functions in (classes.primary, classes.first, classes.second)
        )
        self._brackets = [{j: written(op) for j, op in row.items()} for row in classes.brackets]
        self._hamiltonian = None if classes.hamiltonian is None else show(classes.hamiltonian)

    def _follows(self, label: str, others: list[Expression]) -> bool:
        """Whether further members of a family of constraints are of the same kind."""
        if label == "primary" or not vanish(self._classes.chain, others):
            return False
        return label != "first class" or are_first_class(self._classes, others)

    def _written(self, limit: int = MAX_SHOWN) -> Page:
        size, first, second = len(self._density.momenta), len(self._first), len(self._second)
        title = (
            f"Dirac analysis: {counted(first + second, 'constraint')} "
            f"({len(self._primary)} primary), {first} first class and {second} second class"
        )
        count = f"{size} - {first} - {second}/2 = {size - first - QQ((second, 2))}"
        kinds = {"primary": self._primary, "first class": self._first, "second class": self._second}
        rows, notes = class_rows(self._density, kinds, self._follows, limit)
        return Page(title, [Row("degrees of freedom", [count]), *rows], notes)

    def _repr_(self) -> str:
        return self._written(SHORT).text()

    def primary(self) -> list[Any]:
        r"""
        Return the primary constraints: the relations that the definition of the momenta gives.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().dirac().primary()
            [p_A_0(t, x, y, z)]
        """
        return list(map(self._density.jets.external, self._primary))

    def first_class(self) -> list[Any]:
        r"""
        Return independent constraints whose brackets with all constraints vanish on the surface.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: len(catalog.fierz_pauli().reduce().dirac().first_class())
            8
        """
        return list(map(self._density.jets.external, self._first))

    def second_class(self) -> list[Any]:
        r"""
        Return the other constraints, whose matrix of brackets is invertible on the surface.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().reduce().dirac().second_class()
            [p_phi(t, x) - diff(phi(t, x), x)]
        """
        return list(map(self._density.jets.external, self._second))

    def bracket_matrix(self) -> Any:
        r"""
        Return the symbols of the brackets of ``first_class() + second_class()``, on the surface.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().reduce().dirac().bracket_matrix()
            [-2*D_x]
        """
        shift = len(self._first)
        result = matrix(SR, shift + len(self._second))
        for i, row in enumerate(self._brackets):
            for j, entry in row.items():
                result[shift + i, shift + j] = self._density.jets.external(entry)
        result.set_immutable()
        return result

    def hamiltonian(self) -> Any:
        r"""
        Return the canonical Hamiltonian density, up to primary constraints and a divergence.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().reduce().dirac().hamiltonian()
            diff(phi(t, x), x)^2
        """
        if self._hamiltonian is None:
            raise refusal("the velocities cannot be eliminated locally from the energy")
        return self._density.jets.external(self._hamiltonian)

    def total_hamiltonian(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the density `H + u^a \phi_a`, with a term for each primary constraint.

        The multipliers that the motion determines are put in, and it is refused if one of them is
        not local. Each other one is an arbitrary function of spacetime, ``u_1``, ``u_2``, ....

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: D = catalog.maxwell().reduce().dirac()
            sage: D.total_hamiltonian() - D.hamiltonian()
            p_A_0(t, x, y, z)*u_1(t, x, y, z)
        """
        self.hamiltonian()
        with budget("finding the multipliers", timeout):
            return self._total()

    def algebra(self, *, timeout: float | None = None) -> ConstraintAlgebra:
        r"""
        Return the brackets of the first-class constraints in terms of constraints, exactly.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().dirac().algebra()
            The first-class constraints commute
        """
        with budget("finding the algebra of the constraints", timeout):
            return ConstraintAlgebra(self._density, self._algebra(), self._first, self._second)
