r"""
Brackets of a field theory, as users hold them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.symbolic.ring import SR

from ..._results.base import Derived
from ..._types import Expression
from ...errors import InputError, UnsupportedError
from ..brackets import Written
from ..chain import FieldChain
from ..density import Density
from .bracket_page import bracket_page, table_page
from .page import Page, Shown


def _symbol(density: Density, operator: Written) -> Expression:
    if operator.products:
        raise UnsupportedError(
            "this bracket holds the inverse of an operator with varying coefficients, or a varying "
            "coefficient behind an inverse, so it has no symbol: print it, and see inverted()"
        )
    return density.jets.external(operator.local + operator.rational)


class Bracket(Shown, Derived):
    r"""
    The operator `P` in `\{F(x), G(y)\} = P\,\delta(x - y)`. It acts on `x`, with its coefficients
    at `x`.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: P = catalog.proca().reduce().bracket("A_0", "A_1"); P
        {A_0(x), A_1(y)} = ∂_x/m² δ³(x - y)
        sage: P.symbol()
        D_x/m^2
    """

    def __init__(self, chain: FieldChain, operator: Written, sides: Sequence[Expression]) -> None:
        self._chain, self._density = chain, chain.density
        self._operator, self._sides = operator, sides

    def _written(self) -> Page:
        return bracket_page(self._chain, self._operator, self._sides)

    def __bool__(self) -> bool:
        return not self._operator.is_zero()

    def symbol(self) -> Any:
        r"""
        Return `P` in ``D_x``, ``D_y``, ..., its coefficients being understood on the left.

        It is rational in them where an operator with constant coefficients was inverted. A bracket
        that holds a named inverse has no symbol.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().reduce().bracket("phi", "phi").symbol()
            -1/2/D_x
        """
        return _symbol(self._density, self._operator)

    def inverted(self) -> list[Any]:
        r"""
        Return the matrices of operators whose inverses it holds by name, as matrices of symbols.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: R = catalog.yang_mills().reduce().fix_gauge(r"\partial_i A^a_i = 0")
            sage: (M,) = R.bracket("A^1_1", "p_{A^1_1}").inverted()
            sage: M[0, 0]
            D_x^2 + D_y^2 + D_z^2
        """
        external = self._density.jets.external
        return [
            matrix(SR, [list(map(external, row)) for row in m]) for m in self._operator.inverted
        ]


class BracketMatrix(Shown, Derived):
    r"""
    The brackets of the components of two expressions with free indices.

    The components stand in the order of the values of their indices, the last running fastest.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: P = catalog.proca().reduce().bracket("A_0", "A_i"); P
        {A_0(x), A_i(y)} = ∂_i/m² δ³(x - y)
        sage: P.symbol()
        [D_x/m^2 D_y/m^2 D_z/m^2]
        sage: P[0, 2].symbol()
        D_z/m^2
    """

    def __init__(
        self,
        chain: FieldChain,
        operators: list[list[Written]],
        sides: Sequence[Sequence[Expression]],
        read: Any,
    ) -> None:
        self._chain, self._density = chain, chain.density
        self._operators, self._sides, self._read = operators, sides, read

    def _written(self) -> Page:
        return table_page(self._chain, self._operators, self._sides)

    def _repr_html_(self) -> str:
        return self._page.html("Brackets" * (len(self._page.rows) > 1))

    def _place(self, side: Sequence[Expression], key: Any) -> int:
        if hasattr(key, "__index__") and not isinstance(key, Expression):
            if not -len(side) <= key < len(side):
                raise InputError(f"there are {len(side)} components, so none has the number {key}")
            return int(key)
        wanted = self._read(key)
        for place, component in enumerate(side):
            if (component - wanted).is_trivial_zero():
                return place
        raise InputError(f"{key} is not one of the components here: use bracket() for it")

    def __getitem__(self, pair: Any) -> Bracket:
        r"""
        Return one bracket, by its row and column from 0, or by the two components.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.proca().reduce().bracket_table()["A_1", "p_{A_1}"].symbol()
            1
        """
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError('a bracket is looked up by two components, as in table["A_1", "A_2"]')
        i, j = map(self._place, self._sides, pair)
        return Bracket(self._chain, self._operators[i][j], (self._sides[0][i], self._sides[1][j]))

    def symbol(self) -> Any:
        r"""
        Return the matrix of the symbols.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.proca().reduce().bracket("A_i", "p_{A_j}").symbol()
            [1 0 0]
            [0 1 0]
            [0 0 1]
        """
        result = matrix(SR, [[_symbol(self._density, p) for p in row] for row in self._operators])
        result.set_immutable()
        return result

    def matrix(self) -> Any:
        r"""
        Return the same as :meth:`symbol`, under the name that it has in mechanics.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.chiral_boson().reduce().bracket_table().matrix()
            [-1/2/D_x]
        """
        return self.symbol()
