"""The space in which constraint surfaces lie: an exact ring with all its relations in force.

The relations among constants, among parameters and among atoms must cut out one irreducible
variety, or an expression would have several values. Surfaces are its irreducible subvarieties.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .._algebra.bindings import Relation
from .._algebra.fractions import CONSTANT, PARAMETER, VARIABLE, Fraction
from .._algebra.sparse import Vector, primitive, reduced_echelon
from .._algebra.surface import Surface
from .._functions.atoms import PI, Atom, Circular, InverseAngle, Logarithm, Radical, Sine
from .._functions.conversion import convert
from .._types import Expression, Polynomial
from ..errors import InputError, UnsupportedError
from .coincidences import Coincidences, may_be_zero
from .decomposition import Decomposer, maximal
from .given import GivenFunctions
from .peeling import Unknowns

# Peeling solves for the inner root of a nested pair, and leaves a quartic. For fewer pairs than
# this, a point still proves those independent.
_MANY_NESTED = 5


class OnAPole(InputError):
    """An expression is undefined wherever the relations among the parameters hold."""


@dataclass
class Component:
    """A surface, and the number of atoms that coincidences make dependent on it."""

    surface: Surface
    dependent: int


class Space:
    """Holds some expressions as ``elements``, under relations among the parameters.

    ``floor`` carries the relations among constants and parameters; ``base`` adds those of the
    other atoms. What vanishes on ``base`` is identically zero. Relations that hold the ``time``,
    which is one of the parameters, are in force with their derivatives.
    """

    def __init__(
        self,
        expressions: Sequence[Expression],
        variables: Sequence[Expression],
        parameters: Sequence[Expression],
        relations: Sequence[Expression] = (),
        time: Expression | None = None,
    ) -> None:
        self.converter, elements = convert([*expressions, *relations], variables, parameters)
        ring = self.ring = self.converter.ring
        self.relations = elements[len(expressions) :]
        self.floor = self._constants()
        self.floor = self._parameters(relations, None if time is None else ring.indices[repr(time)])
        if any(self.floor.vanishes(ring(p.polynomial)) for p in ring.poles):
            raise OnAPole("an expression is undefined under the relations among the parameters")
        self.unknowns = Unknowns(ring, VARIABLE, self.floor, ring.poles)
        plain = self._nested_roots() or self._free_circles()
        others = [
            r.polynomial for r in self._own_relations(VARIABLE) if r.index not in plain.heights
        ]
        found = self.components(Decomposer(self.unknowns, thorough=True), others, plain)
        if not found:
            raise OnAPole("an expression is undefined everywhere: it divides by zero")
        if len(found) > 1:
            raise self._related_roots()
        self.base, self.dependent = found[0].surface, found[0].dependent
        self.elements = [self.tidy(element) for element in elements[: len(expressions)]]

    @classmethod
    def of_parameters(
        cls, expressions: Sequence[Expression], relations: Sequence[Expression] = ()
    ) -> Space:
        """The space in which every symbol is a parameter."""
        symbols = {repr(s): s for e in (*expressions, *relations) for s in e.variables()}
        return cls(expressions, [], [symbols[name] for name in sorted(symbols)], relations)

    def _own_relations(self, level: int) -> list[Relation]:
        return [r for r in self.ring.relations if self.ring.levels[r.index] == level]

    def _own(self, level: int) -> list[Polynomial]:
        return [relation.polynomial for relation in self._own_relations(level)]

    def _free_circles(self) -> Surface:
        """The floor with the circles that no root involves. Those are irreducible over anything."""
        relations, generators = self._own_relations(VARIABLE), self.ring.generators
        circles = [r for r in relations if isinstance(generators[r.index], Sine)]
        held = {
            i for r in relations if not isinstance(generators[r.index], Sine) for i in r.support
        }
        free = [circle for circle in circles if circle.support.isdisjoint(held)]
        return self.floor.as_floor().extended(free, [circle.polynomial for circle in free])

    def _nested_roots(self) -> Surface | None:
        """All the atoms' own relations as a tower, if many roots are nested and all independent."""
        relations, depths = self._own_relations(VARIABLE), dict[int, int]()
        for relation in relations:
            depths[relation.index] = 1 + max(depths.get(i, 0) for i in relation.support)
        roots = set(self.ring.atoms(Radical))
        if sum(len(roots & r.support & depths.keys()) > 1 for r in relations) < _MANY_NESTED:
            return None
        surface = self.floor.as_floor()
        for relation in sorted(relations, key=lambda r: depths[r.index]):
            if not surface.keeps_irreducible(relation):
                return None
            surface = surface.extended([relation], [relation.polynomial])
        return surface

    def _related_roots(self) -> UnsupportedError:
        roots = ", ".join(str(self.ring.generators[i].expression) for i in self.ring.atoms(Radical))
        return UnsupportedError(
            f"the sign of a root among {roots} is not fixed: it hides an absolute value, "
            "or is a product of the others"
        )

    def _constants(self) -> Surface:
        """The relations among algebraic constants: of the conjugate choices, the true one."""
        ring = self.ring
        decomposer = Decomposer(Unknowns(ring, CONSTANT, Surface(ring), ()), thorough=True)
        found = [c.surface for c in self.components(decomposer, self._own(CONSTANT))]
        if len(found) > 1:
            found = [
                surface
                for surface in found
                if all(may_be_zero(ring.symbolic(ring(p))) for p in surface.equations)
            ]
        if len(found) != 1:
            raise UnsupportedError("the relations among the algebraic constants are undecided")
        return found[0]

    def _parameters(self, relations: Sequence[Expression], time: int | None) -> Surface:
        ring = self.ring
        for shown, relation in zip(relations, self.relations):
            if relation.level() == VARIABLE:
                raise InputError(f"{shown} = 0 holds a variable: assume relations among parameters")
        given = None
        if time is not None and any(time in ring.symbols_of(r) for r in self.relations):
            given = GivenFunctions(self.converter.atoms, time, self.relations)
        unknowns = (
            given.unknowns(self.floor) if given else Unknowns(ring, PARAMETER, self.floor, ())
        )
        decomposer = Decomposer(unknowns, thorough=True)
        on_poles: list[Surface] = []

        def decompose(equations: Sequence[Polynomial]) -> list[Surface]:
            poles = [ring(p.polynomial) for p in ring.poles if p.level <= PARAMETER]
            parts = [component.surface for component in self.components(decomposer, equations)]
            on_poles.extend(s for s in parts if any(map(s.vanishes, poles)))
            return [s for s in parts if s not in on_poles]

        found = decompose([*self._own(PARAMETER), *(r.numerator for r in self.relations)])
        if given:
            found = given.closed(found, decompose)
            found = given.determine(found[0], decompose) if len(found) == 1 else found
        found = found or on_poles[:1]
        if not found:
            what = "no functions make" if given else "no value of the parameters makes"
            raise InputError(f"{what} all of {list(relations)} vanish")
        if len(found) > 1 and not relations:
            raise self._related_roots()
        if len(found) > 1:
            cases = [[ring.symbolic(ring(p)) for p in surface.equations] for surface in found]
            raise InputError(
                "the assumed relations describe several cases; assume one of them: "
                + " or ".join(f"{case} = 0" for case in cases)
            )
        return found[0]

    def components(
        self, decomposer: Decomposer, equations: Sequence[Polynomial], over: Surface | None = None
    ) -> list[Component]:
        """The components of some equations, with the coincidences among atoms on each."""
        ring, level = self.ring, decomposer.unknowns.level
        found: dict[Surface, int] = {}
        for surface in decomposer.components(equations, over):
            if not ring.atoms():
                found[surface] = 0
            elif not any(map(self.is_negative, self.root_values(surface))):
                hidden = Coincidences(self.converter, surface, level)
                new = [e.numerator for e in hidden.equations if not surface.vanishes(e)]
                if hidden.is_false():
                    continue
                if not new:
                    found[surface] = hidden.count
                    continue
                for part in self.components(decomposer, [*surface.equations, *new]):
                    part.surface.inherit_zeros(surface)
                    found[part.surface] = part.dependent
        return [Component(surface, found[surface]) for surface in maximal(list(found))]

    def root_values(self, surface: Surface) -> list[Fraction]:
        """What roots, which are positive, equal on a surface that makes them rational."""
        ring = self.ring
        roots = [ring.gen(i) for i in ring.atoms(Radical) if i in surface.heights]
        values = (surface.normal_form(root) for root in roots)
        return [value for value, root in zip(values, roots) if value != root]

    def negative_roots(self, surface: Surface) -> int:
        """How many roots take a value with a minus sign."""
        return sum(value.numerator.lc() < 0 for value in self.root_values(surface))

    def is_negative(self, value: Fraction) -> bool:
        """Whether the value is a negative combination of roots and exponentials."""
        ring = self.ring
        below = ring.product(value.denominator).numerator
        positive = {atom.index for atom in ring.each(Atom) if atom.is_positive}
        signs = [*value.numerator.coefficients(), *(-below).coefficients()]
        return value.support() <= positive and all(number < 0 for number in signs)

    def element(self, expression: Expression) -> Fraction:
        """A further expression. NotInRing if it needs a larger ring."""
        return self.tidy(self.converter.element(expression))

    def tidy(self, fraction: Fraction) -> Fraction:
        """A short form that is valid everywhere."""
        if fraction.is_apart:
            return self._tidy_sum(fraction)
        fraction = self.ring.tidy(fraction)
        if self.relations or self.dependent:
            reduced = (self.base if self.dependent else self.floor).normal_form(fraction)
            return min(self.ring.tidy(reduced), fraction, key=Fraction.size)
        return fraction

    def _tidy_sum(self, fraction: Fraction) -> Fraction:
        """Term by term. Only the whole can show that the relations make it zero."""
        fraction = fraction.termwise(self.tidy)
        return self.ring.zero if fraction.is_apart and self.base.vanishes(fraction) else fraction

    def joined(self, fraction: Fraction) -> Fraction:
        """The same, over one denominator if that halves it: roots let the terms of a sum cancel."""
        fraction = self.tidy(fraction)
        if not fraction.is_apart or not self.ring.relations:
            return fraction
        whole = self.tidy(fraction.together())
        return whole if 2 * whole.size() <= fraction.size() else fraction

    def normal_basis(self, vectors: Sequence[Vector], surface: Surface) -> list[Vector]:
        """The reduced echelon basis, each vector made polynomial and primitive."""
        ring, basis = self.ring, []
        for vector in reduced_echelon(vectors, surface):
            for _ in range(2 if ring.relations or self.relations else 1):
                vector = primitive({i: self.tidy(entry) for i, entry in vector.items()}, ring)
            basis.append(vector)
        return basis

    def doubtful_atoms(self) -> list[Expression]:
        """Atoms whose algebraic independence is not ensured, and so is assumed."""
        ring = self.ring

        def holds(index: int, *kinds: type[Atom]) -> bool:
            inside = ring.generators[index].arguments[0].support()
            return any(isinstance(ring.generators[i], kinds) for i in inside)

        inverse, logarithms = ring.atoms(InverseAngle), ring.atoms(Logarithm)
        doubtful = []
        is_near_pi = PI in ring.indices and any(ring.levels[i] == CONSTANT for i in inverse)
        if is_near_pi or (inverse and len(inverse) + len(ring.atoms(Sine)) > 1):
            doubtful += inverse + ring.atoms(Sine)
        if len(logarithms) > 1 and any(holds(i, Radical, Circular) for i in logarithms):
            doubtful += logarithms
        return [ring.generators[i].expression for i in doubtful]
