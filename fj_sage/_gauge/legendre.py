"""From the variables (q, v, p) of a Lagrangian that keeps its velocities v to the (q, p) of Dirac.

The velocities, and the atoms that hold them, are eliminated algebraically. That can miss a
constraint, as among transcendental functions, so the number found is held against a rank.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial

from sage.rings.rational_field import QQ

from .._algebra.bindings import LinearBlock
from .._algebra.elimination import Elimination
from .._algebra.fractions import VARIABLE, Factor, Fraction
from .._algebra.polynomials import Subring, coefficients, evaluate, plain_ring, transplant
from .._algebra.surface import Surface
from .._functions.atoms import Atom, Radical
from .._functions.jets import Jet, jet_name
from .._geometry.ideals import eliminate, saturate, shortest_first
from .._geometry.outlines import consequences_without, divisors_of, polynomials_of
from .._geometry.resultants import image_equation
from .._geometry.specialization import fibre_exponents
from .._iteration.chain import Chain
from .._runtime.children import in_child
from .._types import Expression
from ..errors import UnsupportedError

# Values of the energy at one point of phase space, up to which their equation is worked out. One of
# a higher degree fills pages, and serves only to explain a refusal.
_FEW_VALUES = 3
_FEW_HIDDEN = 3  # generators, whose elimination by a Gröbner basis is quick and the neatest


def _position(velocity: str) -> str:
    jet = Jet.named(velocity)
    return jet_name(jet.base, jet.order - 1)


class LegendreMap:
    """``velocities`` are generators of the chain's ring; ``hidden`` adds the atoms in them."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._ring, model = chain, chain.ring, chain.model
        phase = {*model.momentum_names, *model.momentum_names.values()}
        self.velocities = {i for i, name in zip(model.variables, model.names) if name not in phase}
        inside = (a.index for a in self._ring.each(Atom) if a.symbols & self.velocities)
        self.hidden = self.velocities.union(inside)
        # p − ∂L/∂v, whose zeros are the graph of the Legendre map
        self._graph = [model.force(model.places[i]) for i in sorted(self.velocities)]

    def is_free(self, function: Fraction) -> bool:
        return self.velocities.isdisjoint(self._ring.symbols_of(function))

    def _eliminate(
        self,
        equations: Sequence[Fraction],
        surface: Surface,
        gone: Collection[int],
        value: Fraction | None = None,
    ) -> list[list[Fraction]]:
        """The consequences of equations and of a tower that are free of some generators.

        Each is a polynomial in a new unknown that equals ``value``: the list of its coefficients.
        """
        ring = self._ring
        given = [*equations, *([] if value is None else [value])]
        nonzero: list[Factor] = [factor for f in given for factor in f.denominator]
        for binding in surface.tower:
            if isinstance(binding, LinearBlock):
                nonzero += [f for x in binding.solution.values() for f in x.value(ring).denominator]
            else:
                nonzero += ring.factor(binding.coefficients[-1])[1]
        polynomials = [*(f.numerator for f in equations), *polynomials_of(surface)]
        units = [factor.polynomial for factor in dict.fromkeys(nonzero)]
        small = Subring([ring.one.numerator, *polynomials, *units, *(f.numerator for f in given)])
        wider = plain_ring(len(small.places) + 1)
        unknown, moved = wider.gens()[-1], partial(transplant, ring=wider, places=small.places)
        system = list(map(moved, polynomials))
        if value is not None:
            below = ring.product(value.denominator).numerator
            system.append(unknown * moved(below) - moved(value.numerator))
        kept = {len(small.places), *(j for i, j in small.places.items() if i not in gone)}
        found = in_child(lambda: eliminate(saturate(system, list(map(moved, units))), [], kept))
        split = (coefficients(g, unknown) for g in shortest_first(found))
        return [[ring(small.lift(c)) for c in parts] for parts in split]

    def _independent(self, functions: Sequence[Fraction], wanted: int) -> list[Fraction]:
        gradients = [self._chain.model.gradient(function) for function in functions]
        rows = Elimination(gradients, self._chain.surface, ordered=True, rank_bound=wanted).rows
        return [functions[i] for i in rows]

    def _image(
        self, known: list[Fraction], equations: Sequence[Fraction], is_final: bool
    ) -> list[Fraction]:
        """Constraints in q and p, the known ones first, for the image of some equations."""
        chain, ring = self._chain, self._ring
        surface = chain.surface if is_final else chain.space.base
        slopes = [ring.gradient(equation, self.velocities) for equation in equations]
        wanted = len(equations) - Elimination(slopes, surface).rank
        found = self._independent([*known, *filter(self.is_free, equations)], wanted)
        if is_final and (len(found), wanted) == (0, 1):
            only = image_equation(surface, self.hidden)
            found = self._independent([] if only is None else [chain.space.tidy(ring(only))], 1)
        if is_final and len(found) < wanted and len(self.hidden) > _FEW_HIDDEN:
            zeros = [equation.numerator for equation in equations]
            plain = consequences_without(chain.space.unknowns, surface, zeros, self.hidden)
            found = self._independent([*found, *(chain.space.tidy(ring(g)) for g in plain)], wanted)
        if len(found) < wanted:
            basis = self._eliminate([] if is_final else equations, surface, self.hidden)
            new = [chain.space.tidy(g) for (g,) in basis if g.level() == VARIABLE]
            found = self._independent([*found, *new], wanted)
        if len(found) < wanted or not all(map(chain.surface.vanishes, [*found, *known])):
            raise self.refusal("the velocities cannot be eliminated from the constraints")
        if found[: len(known)] != known:
            raise self.refusal("the Legendre map loses rank on the constraint surface")
        return found

    def refusal(self, reason: str) -> UnsupportedError:
        return UnsupportedError(
            f"this system cannot be written in q and p_q alone, as {reason}; "
            "constraints() gives it with the velocities kept"
        )

    def constraints(self) -> tuple[list[Fraction], list[Fraction]]:
        """The primary constraints among the independent momenta, and the later constraints."""
        primary = self._image([], self._graph, is_final=False)
        functions = [constraint.function for constraint in self._chain.constraints]
        return primary, self._image(primary, functions, is_final=True)[len(primary) :]

    def _equations(self, value: Fraction, gone: Collection[int]) -> list[list[Fraction]]:
        """What a function satisfies on the graph, with leading coefficients that do not vanish."""
        basis = self._eliminate(self._graph, self._chain.space.base, gone, value)
        found = [g for g in basis if len(g) > 1 and not self._chain.surface.vanishes(g[-1])]
        return sorted(found, key=lambda g: (len(g), g[-1].numerator.degree()))

    def _exponents(self, value: Fraction, gone: Collection[int]) -> list[int]:
        """The exponents in the equation of a function on one fibre of the graph, modulo a prime.

        They show at once what an elimination could give. The list is empty if they are unknown.
        """
        ring, base = self._ring, self._chain.space.base
        if base.point is None or base.point.is_wide:
            return []
        point = base.point.clone()
        momenta = self._chain.model.momentum_names
        for index, equation in zip(sorted(self.velocities), self._graph):
            own = ring.indices[momenta[_position(ring.generators[index].label)]]
            excess = point.fraction(equation)
            if excess is None or point.fraction(ring.derivative(equation, own)) != 1:
                return []
            point[own] = (point[own] - excess) % point.prime
        poles = [f.polynomial for part in (*self._graph, value) for f in part.denominator]
        poles += divisors_of(base)
        equations = [*(f.numerator for f in self._graph), *polynomials_of(base)]
        below = ring.product(value.denominator).numerator
        return fibre_exponents(equations, poles, (value.numerator, below), gone, point)

    def _count(self, value: Fraction, gone: Collection[int]) -> int:
        """How many values a function takes on a fibre; 0 if that is unknown."""
        return max(self._exponents(value, gone), default=0)

    def _root(self, index: int) -> Expression | None:
        """A root of the velocities as a root in q and p. Being positive, it has no open sign."""
        root = self._ring.gen(index)
        if len(self._exponents(root, self.hidden)) > 2:
            return None
        for first, *middle, last in self._equations(root, self.hidden):
            if not any(middle):
                return self._ring.symbolic(-first / last) ** QQ((1, len(middle) + 1))
        return None

    def hamiltonian(self) -> Fraction | Expression:
        """The energy in q and p. It is symbolic if it needs a root that the ring does not hold."""
        ring, energy = self._ring, self._chain.model.potential
        work = ring.sum(ring.gen(i) * g for i, g in zip(sorted(self.velocities), self._graph))
        plain = self._chain.space.base.normal_form(energy - work)
        if self.is_free(plain):  # as for a Lagrangian of degree one in them
            return self._chain.space.tidy(plain)
        count = self._count(energy, self.hidden)
        found = self._equations(energy, self.hidden) if count <= _FEW_VALUES else []
        if found and len(found[0]) == 2:
            return -found[0][0] / found[0][1]
        values = {i: self._root(i) for i in ring.atoms(Radical) if i in self.hidden}
        roots = {i: value for i, value in values.items() if value is not None}
        rest = self.hidden.difference(roots)
        linear = self._equations(energy, rest) if roots and self._count(energy, rest) < 2 else []
        if linear and len(linear[0]) == 2:
            return self._with_roots(-linear[0][0], roots) / self._with_roots(linear[0][1], roots)
        reason = "the velocities cannot be eliminated from the energy"
        if found:
            powers = (f"({ring.symbolic(c)})*H^{k}" for k, c in enumerate(found[0]) if c)
            reason = f"the energy H is one of several roots of {' + '.join(powers)}"
        elif count > 1:
            reason = f"the energy H is one of several roots of an equation of degree {count}"
        raise self.refusal(reason)

    def _with_roots(self, polynomial: Fraction, roots: dict[int, Expression]) -> Expression:
        ring = self._ring
        values = {i: generator.expression for i, generator in enumerate(ring.generators)} | roots
        return evaluate(polynomial.numerator, values, ring.symbolic(ring.one))
