r"""
Antisymmetric bordered matrices, apart from any Lagrangian.
"""

from __future__ import annotations

from typing import Any

from sage.structure.sage_object import SageObject

from ._brackets.blocks import read_blocks
from ._brackets.checks import LemmaCheck
from ._iteration.bordering import Bordering
from ._iteration.lemma import factorization
from ._loci.definitions import matrix_locus
from ._loci.locus import Locus
from ._reading.reading import Scope
from ._runtime.budget import budget
from .errors import DegenerateError

__all__ = ["BorderedMatrix"]


class BorderedMatrix(SageObject):
    r"""
    The matrix `f = [[f^0, B], [-B^T, 0]]`. Its ranks are those for generic values of the symbols.

    INPUT:

    - ``anchor`` -- the antisymmetric `n \times n` matrix `f^0`
    - ``border`` -- the `n \times k` matrix `B`

    Both are over ``QQ``, a number field, a polynomial ring, its fraction field, or ``SR``.

    EXAMPLES::

        sage: from fj_sage import BorderedMatrix
        sage: a, b, c, u, v, w = QQ["a, b, c, u, v, w"].gens()
        sage: anchor = matrix([[0, a, b], [-a, 0, c], [-b, -c, 0]])
        sage: M = BorderedMatrix(anchor, matrix([[u], [v], [w]])); M
        Antisymmetric 3 x 3 matrix, bordered by 1 column
        sage: M.kernel_basis(), M.pfaffian()
        ([(c, -b, a)], c*u - b*v + a*w)
    """

    def __init__(self, anchor: Any, border: Any) -> None:
        with budget("reading the matrices"):
            self._output, rows, columns = read_blocks(anchor, border)
        space = self._output.space
        self._bordering = Bordering(space, rows, columns, space.base)

    def _repr_(self) -> str:
        n, k = len(self._bordering.presymplectic), len(self._bordering.border)
        return f"Antisymmetric {n} x {n} matrix, bordered by {k} column{'s' * (k != 1)}"

    def matrix(self) -> Any:
        r"""
        Return `f`.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: BorderedMatrix([[0]], [[2]]).matrix()
            [ 0  2]
            [-2  0]
        """
        return self._output.matrix(self._bordering.rows, self._bordering.size)

    def kernel_basis(self, *, timeout: float | None = None) -> list[Any]:
        r"""
        Return the null vectors `N` of the anchor.

        They are the reduced echelon basis, each made polynomial and primitive, with a positive
        leading coefficient in its first entry.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: anchor = [[0, 0, "cos(x)"], [0, 0, "sin(x)"], ["-cos(x)", "-sin(x)", 0]]
            sage: BorderedMatrix(anchor, [[1], [0], [0]]).kernel_basis()
            [(sin(x), -cos(x), 0)]
        """
        with budget("finding the kernel", timeout):
            size = len(self._bordering.presymplectic)
            return [self._output.vector(vector, size) for vector in self._bordering.kernel]

    def gamma(self, *, timeout: float | None = None) -> Any:
        r"""
        Return `\Gamma = N^T B`.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: BorderedMatrix([[0, 0, 1], [0, 0, 1], [-1, -1, 0]], [["a"], ["b"], [0]]).gamma()
            [a - b]
        """
        with budget("finding the kernel", timeout):
            bordering = self._bordering
            return self._output.matrix(bordering.gamma, len(bordering.border), factored=True)

    def pfaffian(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the Pfaffian of `f`, which is 0 for an odd size.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: BorderedMatrix(matrix(2, 2), [["a", "b"], ["c", "d"]]).pfaffian()
            b*c - a*d
        """
        with budget("computing the Pfaffian", timeout):
            return self._output.scalar(self._bordering.pfaffian, factored=True)

    def is_regular(self, *, timeout: float | None = None) -> bool:
        r"""
        Return whether `f` is invertible. It can be so with more columns than null vectors.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: BorderedMatrix([[0, 1], [-1, 0]], identity_matrix(2)).is_regular()
            True
        """
        with budget("finding the rank", timeout):
            return self._bordering.is_regular

    def inverse(self, *, timeout: float | None = None) -> Any:
        r"""
        Return `f^{-1}`.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: K.<r> = QuadraticField(2)
            sage: BorderedMatrix([[0]], [[r]]).inverse()
            [     0 -1/2*r]
            [ 1/2*r      0]
        """
        bordering = self._bordering
        with budget("inverting the bordered matrix", timeout):
            if not bordering.is_regular:
                rank = bordering.rank
                raise DegenerateError(f"the matrix has size {bordering.size} but rank {rank}")
            return self._output.matrix(
                self._output.inverse(bordering, bordering.size), bordering.size
            )

    def degeneracy_locus(self, *, timeout: float | None = None) -> Locus:
        r"""
        Return where the rank of `f` is less than its generic value, away from the poles.

        For an invertible `f`, these are the zeros of the Pfaffian.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: BorderedMatrix(matrix(2, 2), [["a", "b"], ["c", "d"]]).degeneracy_locus()
            Degeneracy locus in (a, b, c, d): 1 component
              b*c - a*d = 0
            sage: BorderedMatrix(matrix(2, 2), [["a"], ["b"]]).degeneracy_locus()
            Degeneracy locus in (a, b): 1 component
              a = 0, b = 0
        """
        with budget("finding the degeneracy locus", timeout):
            return Locus(matrix_locus(self._bordering), Scope())

    def check_lemma(self, *, timeout: float | None = None) -> LemmaCheck:
        r"""
        Check the factorization of `\det f` through `\Gamma`, with Sage's own linear algebra.

        EXAMPLES::

            sage: from fj_sage import BorderedMatrix
            sage: anchor = [[0, "a", "b"], ["-a", 0, "c"], ["-b", "-c", 0]]
            sage: check = BorderedMatrix(anchor, [[0], [0], [1]]).check_lemma()
            sage: check.holds(), check.mu_squared_product(), check.gamma_determinant_squared()
            (True, a^2 + b^2 + c^2, a^2/(a^2 + b^2 + c^2))
        """
        with budget("checking the Lemma", timeout):
            return LemmaCheck(factorization(self._bordering), self._output)
