r"""
The result of the Faddeev-Jackiw reduction of a field theory.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sage.matrix.constructor import matrix
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ._algebra.fractions import CONSTANT, Fraction
from ._fields.brackets import Brackets, Written
from ._fields.chain import FieldChain
from ._fields.dispersion import dispersion_relation
from ._fields.linear import LinearChain
from ._fields.results.gauge import FieldGaugeMethods
from ._fields.results.operators import Bracket, BracketMatrix
from ._fields.results.summary import SHORT, reduction_page
from ._fields.saved import chain_from_text, chain_to_text
from ._fields.search import Request, branches
from ._reading.symbols import symbol
from ._runtime.budget import budget
from ._types import Expression
from .errors import DegenerateError

__all__: list[str] = []


class FieldReduction(FieldGaugeMethods):
    r"""
    One branch of the constraint surface of a field theory, with its constraints and brackets.

    It comes from :meth:`FieldTheory.reduce`. Its ranks are those at a generic field, for generic
    parameters, and every nonzero operator is taken to be invertible: see :meth:`assumptions`.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.proca().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 3)
    """

    _known: Brackets | None = None

    def _repr_(self) -> str:
        return reduction_page(self._chain, limit=SHORT).text()

    def _latex_(self) -> str:
        return reduction_page(self._chain).latex()

    def _repr_html_(self) -> str:
        return reduction_page(self._chain, is_notebook=True).html()

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (chain_to_text(self._chain),)

    def status(self) -> str:
        r"""
        Return ``"regular"``, ``"gauge"`` or ``"inconsistent"``.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().status()
            'gauge'
        """
        return self._chain.status

    def degrees_of_freedom(self) -> Any:
        r"""
        Return the number of degrees of freedom at each point of space, which can be a half.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().reduce().degrees_of_freedom()
            1/2
        """
        return self._chain.degrees_of_freedom

    def constraints(self) -> list[Any]:
        r"""
        Return constraints with independent linearizations, which keep their parameter factors.

        For an inconsistent theory, the last one cannot vanish: it is a condition on the parameters
        or the sources, if there is one.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chern_simons().reduce().constraints()
            [k*(diff(A_1(t, x, y), y) - diff(A_2(t, x, y), x))]
        """
        return [constraint for stage in self.stages() for constraint in stage]

    def stages(self) -> list[list[Any]]:
        r"""
        Return the constraints, in one list for each stage that found some.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: [len(stage) for stage in catalog.massive_fierz_pauli().reduce().stages()]
            [4, 1, 1]
        """
        show = self._chain.ring.symbolic
        return [[self._external(show(c, factored=True)) for c in s] for s in self._chain.stages]

    def assumptions(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return the functions that were taken to be nonzero, and the symbols of inverted operators.

        Where roots or logarithms were split, the list goes on with inequalities ``u > 0``.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.maxwell().reduce().fix_gauge(r"\partial_i A_i = 0").assumptions()
            [D_x^2 + D_y^2 + D_z^2]
        """

        def work(chain: FieldChain) -> list[Any]:
            found = {repr(e): e for e in (*chain.assumptions(), *chain.nonzero)}
            signs = (value for value in chain.ring.positive if value.level() > CONSTANT)
            doubtful = list(map(self._external, chain.density.space.doubtful_atoms()))
            return [
                *map(self._external, found.values()),
                *(self._external(chain.ring.symbolic(value)) > 0 for value in signs),
                *([function("independent")(*doubtful)] if doubtful else []),
            ]

        with budget("listing the assumptions", timeout):
            return self._holder.run(work)

    def branches(self, *, timeout: float | None = None) -> list[FieldReduction]:
        r"""
        Return one reduction for each component of the constraint surface that is found.

        Those with more degrees of freedom come first. Each says if others may be missing.

        EXAMPLES::

            sage: from fj_sage import FieldTheory
            sage: L = r"(\partial_\mu u)^2 + (\partial_\mu v)^2 + w u v"
            sage: R = FieldTheory(L, "u v w", spacetime="t x").reduce()
            sage: [(branch.on_shell("u"), branch.on_shell("v")) for branch in R.branches()]
            [(0, v(t, x)), (u(t, x), 0), (0, 0)]
        """
        chain = self._chain
        with budget("finding the branches", timeout):
            found = branches(chain.density, replace(Request.of(chain), is_thorough=True))
            found = [branch for branch in found if branch.obstruction is None]
            reductions = list(map(FieldReduction, found))
        freedom = chain.degrees_of_freedom if chain.gauge else 0
        return [r for r in reductions if r.degrees_of_freedom() >= freedom]

    def extended_matrix(self, *, timeout: float | None = None) -> Any:
        r"""
        Return `f = [[f^0, D_\Omega^\dagger], [-D_\Omega, 0]]`, as a matrix of symbols.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chern_simons().reduce().extended_matrix()
            [     0      0      0      0]
            [     0      0     -k -D_y*k]
            [     0      k      0  D_x*k]
            [     0 -D_y*k  D_x*k      0]
        """

        def work(chain: FieldChain) -> Any:
            result = matrix(SR, len(chain.rows))
            for i, row in enumerate(chain.rows):
                for j, operator in row.items():
                    result[i, j] = self._external(chain.density.symbols.written(operator))
            result.set_immutable()
            return result

        with budget("writing the extended matrix", timeout):
            return self._holder.run(work)

    def derivation(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the calculation as an appendix would give it, to show, to save and to check.

        Its steps are in components, and its results have indices.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.proca().reduce().derivation()
            Derivation in 2 steps: regular, 3 degrees of freedom per point, 1 constraint in 1 stage
        """
        from ._derivation.derivation import Derivation
        from ._derivation.fields import record

        with budget("writing the derivation", timeout):
            return Derivation(record(self))

    def hamiltonian(self) -> Any:
        r"""
        Return the Hamiltonian density `V` in the first-order variables, up to a divergence.

        EXAMPLES::

            sage: from fj_sage import FieldTheory
            sage: T = FieldTheory(r"\frac12 (\partial_\mu \phi)^2", r"\phi", spacetime="t x")
            sage: T.reduce().hamiltonian()
            1/2*p_phi(t, x)^2 + 1/2*diff(phi(t, x), x)^2
        """
        return self._external(self._chain.ring.symbolic(self._chain.density.potential))

    def on_shell(self, expression: Any, *, timeout: float | None = None) -> Any:
        r"""
        Return an expression reduced by the constraints: 0 exactly if it vanishes on the surface.

        With free indices, it is a list.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: R = catalog.maxwell().reduce()
            sage: R.on_shell(r"\partial_i p_{A_i}"), R.on_shell("F_{01}")
            (0, p_A_1(t, x, y, z))
        """

        def work(chain: FieldChain, functions: list[Fraction]) -> list[Any]:
            return [chain.jets.external(chain.ring.symbolic(chain.on_shell(f))) for f in functions]

        self._chain.require_consistent("surface")
        with budget("reducing on the surface", timeout):
            components, has_indices = self._read(expression)
            values = self._with(components, work)
        return values if has_indices else values[0]

    def _table(self, lefts: list[Expression], rights: list[Expression]) -> BracketMatrix:
        def work(chain: FieldChain, functions: list[Fraction]) -> tuple[Any, list[list[Written]]]:
            is_known = self._known is not None and self._known.chain is chain
            brackets = self._known if is_known and self._known else Brackets(chain)
            table = brackets.table(functions[: len(lefts)], functions[len(lefts) :])
            self._known = brackets
            return chain, table

        chain, table = self._with([*lefts, *rights], work)
        return BracketMatrix(chain, table, (lefts, rights), lambda key: self._read(key)[0][0])

    def bracket(
        self, first: Any, second: Any, *, timeout: float | None = None
    ) -> Bracket | BracketMatrix:
        r"""
        Return the operator `P` in `\{F(x), G(y)\} = P\,\delta(x - y)`, on the constraint surface.

        With free indices it is a matrix of them. In a gauge theory both must be gauge invariant.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: R = catalog.maxwell().reduce()
            sage: R.bracket("F_{12}", "p_{A_2}").symbol()
            D_x
            sage: R.bracket("A_1", "p_{A_1}")
            Traceback (most recent call last):
            ...
            DegenerateError: A_1(t, x, y, z) is not gauge invariant, so it has no bracket: ...
        """
        self._chain.require_consistent("brackets")
        with budget("computing the bracket", timeout):
            (lefts, is_row), (rights, is_column) = self._read(first), self._read(second)
            table = self._table(lefts, rights)
        return table if is_row or is_column else table[0, 0]

    def bracket_table(self, *, timeout: float | None = None) -> BracketMatrix:
        r"""
        Return the brackets of all the first-order variables.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.proca().reduce().bracket_table().matrix()[0]
            (0, D_x/m^2, D_y/m^2, D_z/m^2, 0, 0, 0)
        """
        self._chain.require_regular("table of brackets")
        with budget("computing the brackets", timeout):
            variables = list(map(symbol, self._chain.density.variables))
            return self._table(variables, variables)

    def dispersion_relation(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the dispersion relation of a linear theory, in irreducible factors.

        It is a polynomial in ``omega``, ``k_x``, ... for fields as `e^{i k \cdot x - i \omega t}`.
        Its degree in ``omega`` is twice the number of degrees of freedom.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.proca().reduce().dispersion_relation()
            -(k_x^2 + k_y^2 + k_z^2 + m^2 - omega^2)^3
        """
        chain = self._chain
        chain.require_consistent("dispersion relation")
        if not isinstance(chain, LinearChain):
            raise DegenerateError(
                "only a linear theory with constant coefficients, in a linear gauge, "
                "has a dispersion relation"
            )
        with budget("finding the dispersion relation", timeout):
            return dispersion_relation(chain)


def _load(text: str) -> FieldReduction:
    """Saved files name this function, so it stays here, under this name."""

    def load() -> FieldReduction:
        with budget("loading the reduction"):
            return FieldReduction(chain_from_text(text))

    return FieldReduction._loaded(load, (_load, (text,)))
