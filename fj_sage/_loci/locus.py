"""The object that stands for a locus."""

from __future__ import annotations

from functools import cached_property
from math import prod
from typing import Any

from sage.schemes.affine.affine_space import AffineSpace
from sage.schemes.affine.affine_subscheme import AlgebraicScheme_subscheme_affine

from .._geometry.ideals import intersection
from .._reading.reading import Scope
from .._results.base import Derived
from .._runtime.budget import budget
from .._runtime.children import in_child
from ..errors import DegenerateError
from . import display
from .plot import plot
from .points import contains, read_point
from .real import real_conditions
from .variety import Variety


class _PointOrNothing(AlgebraicScheme_subscheme_affine):
    """A subscheme of the space with no coordinates, which Singular cannot take."""

    def dimension(self) -> int:
        return -1 if self.defining_polynomials() else 0

    def irreducible_components(self) -> list[Any]:
        return [] if self.defining_polynomials() else [self]


class Locus(Derived):
    r"""
    A closed set of complex points, as a union of varieties that are irreducible over `\QQ`.

    It prints one line for each component, says what each coordinate with a new name stands for,
    and ends with notes on what it leaves open.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.pendulum_two_springs().reduce().parameter_locus()
        Parameter locus (everywhere) in (d, g, k, l, m): 2 components
          k = 0
          l = 0
    """

    def __init__(self, variety: Variety, scope: Scope, *, is_part: bool = False) -> None:
        self._variety, self._scope, self._is_part = variety, scope, is_part

    def _repr_(self) -> str:
        return display.text(self._variety)

    def _latex_(self) -> str:
        return display.as_latex(self._variety)

    def _repr_html_(self) -> str:
        return display.as_html(self._variety)

    def coordinates(self) -> dict[Any, Any]:
        r"""
        Return what each coordinate of :meth:`variety` stands for, as a symbolic expression.

        A coordinate has the name of its symbol, unless Singular cannot take that name.

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "p*x_dot - p^2 - (size - θ*cos(a))*z^2"
            sage: locus = LagrangianSystem(L, "x p z").reduce().parameter_locus()
            sage: list(locus.coordinates().items())
            [(size_, size), (theta, θ), (cos_a, cos(a)), (sin_a, sin(a))]
        """
        return dict(zip(self._variety.ring.gens(), self._variety.meanings))

    @cached_property
    def _generators(self) -> list[Any]:
        variety = self._variety
        found = variety.primes
        if all(len(prime) == 1 for prime in found):
            return [prod((variety.named(g) for (g,) in found), start=variety.ring.one())]
        common = found[0] if len(found) == 1 else in_child(lambda: intersection(found))
        return [variety.named(g) for g in common]

    def ideal(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the radical ideal of the locus, over ``QQ``.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: catalog.pendulum_two_springs().reduce().parameter_locus().ideal()
            Ideal (k*l) of Multivariate Polynomial Ring in d, g, k, l, m over Rational Field
        """
        with budget("joining the components", timeout):
            return self._variety.ring.ideal(self._generators or [0])

    def variety(self, *, timeout: float | None = None) -> Any:
        r"""
        Return the locus as a closed subscheme of an affine space over ``QQ``.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: X = catalog.pendulum_two_springs().reduce().parameter_locus().variety(); X
            Closed subscheme of Affine Space of dimension 5 over Rational Field defined by:
              k*l
            sage: X.dimension(), len(X.irreducible_components())
            (4, 2)
        """
        with budget("joining the components", timeout):
            generators = self._generators
        space = AffineSpace(self._variety.ring)
        return space.subscheme(generators) if space.ngens() else _PointOrNothing(space, generators)

    def components(self) -> list[Locus]:
        r"""
        Return the irreducible components, each a locus in the same coordinates.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: locus = catalog.pendulum_two_springs().reduce().parameter_locus()
            sage: [part.ideal().gens() for part in locus.components()]
            [[k], [l]]
        """
        variety = self._variety
        if len(variety.components) == 1:
            return [self]
        parts = map(variety.part, range(len(variety.components)))
        return [Locus(part, self._scope, is_part=True) for part in parts]

    def contains(self, values: Any, *, timeout: float | None = None) -> bool:
        r"""
        Return whether a point satisfies the equations of the locus, by an exact test.

        INPUT:

        - ``values`` -- a dictionary with a value for each symbol that the equations hold; a sine
          or a root follows from its argument, and an arbitrary function goes by the name of its
          coordinate. If the values hold symbols, the equations must hold identically in them.

        EXAMPLES::

            sage: from fj_sage import catalog
            sage: locus = catalog.compound_spring().reduce().parameter_locus()
            sage: locus.contains({"k1": sqrt(8), "k2": -2*sqrt(2)})
            True
            sage: locus.contains({"k1": 1, "k2": 2, "m": 1})
            False
            sage: locus.contains({"k1": 1})
            Traceback (most recent call last):
            ...
            InputError: the locus depends on k2: give a value for each
        """
        with budget("testing the point", timeout):
            return contains(self._variety, read_point(self._variety, self._scope, values))

    def real_conditions(self, *, timeout: float | None = None) -> list[list[Any]]:
        r"""
        Return the conditions on real parameters under which the locus has real points.

        For ``"somewhere"``, ``"equilibria"`` and bifurcations, the point of phase space must be
        real too. The conditions are valid away from the poles. This needs the program QEPCAD.

        OUTPUT: a list of alternatives, each a list of conditions that must all hold; so ``[]``
        means never, and ``[[]]`` always

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "n*phi_dot - n^2/(2*C) - (phi - chi)^2/(2*L) + EJ*cos(chi)"
            sage: folds = LagrangianSystem(L, "phi n chi").reduce().parameter_locus("somewhere")
            sage: folds
            Parameter locus (somewhere) in (C, EJ, L): the whole space
            sage: folds.real_conditions()
            [[EJ^2*L^2 - 1 >= 0]]
        """
        variety = self._variety
        if not all(map(variety.ambient.is_parameter, variety.indices)):
            raise DegenerateError("real conditions are those on parameters: use parameter_locus()")
        with budget("finding the real conditions", timeout):
            return real_conditions(variety, variety.components[0] if self._is_part else [])

    def plot(
        self,
        *ranges: Any,
        values: Any = None,
        plot_points: int | None = None,
        timeout: float | None = None,
    ) -> Any:
        r"""
        Return a plot of the real solutions of the equations, with one color for each component.

        INPUT:

        - ``ranges`` -- one, two or three triples ``(symbol, low, high)``; by default, each symbol
          that the equations hold runs from -2 to 2
        - ``values`` -- a dictionary that fixes the other symbols
        - ``plot_points`` -- the number of samples on each axis (default: 251, or 51 in space)

        EXAMPLES::

            sage: from fj_sage import LagrangianSystem
            sage: L = "p*x_dot - p^2/2 - c*z^4/4 - a*z^2/2 - b*z"
            sage: folds = LagrangianSystem(L, "x p z").reduce().parameter_locus("somewhere")
            sage: folds.plot(("a", -2, 1), ("b", -1, 1), values={"c": 1})
            Graphics object consisting of 3 graphics primitives
            sage: folds.plot(plot_points=10)
            Graphics3d Object
        """
        with budget("plotting the locus", timeout):
            return plot(self._variety, self._scope, ranges, values, plot_points)
