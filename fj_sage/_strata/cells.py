"""Parameter space and its cells, which are its irreducible closed subsets.

The coordinates are the parameters and the atoms made of them. A cell imposes nothing on the
generic parameters alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from .._algebra.bindings import substitute
from .._algebra.elimination import Elimination
from .._algebra.fractions import CONSTANT, PARAMETER, VARIABLE, Factor
from .._algebra.polynomials import content, support
from .._algebra.sparse import Vector
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Exponential, Logarithm
from .._functions.rewriting import NotInRing
from .._geometry.codimension import Closed
from .._geometry.decomposition import Decomposer
from .._geometry.outlines import polynomials_of
from .._geometry.peeling import Equation, Unknowns
from .._geometry.space import Space
from .._geometry.specialization import collect
from .._mechanics.model import Model, names_in, substituted
from .._reading.symbols import symbol
from .._types import Expression, Polynomial


class NotAlgebraic(Exception):
    """The special values of the parameters ``names`` are not given by polynomial equations."""

    def __init__(self, names: Iterable[str], culprit: Expression) -> None:
        super().__init__()
        self.names, self.culprit = set(names), culprit


def is_coordinate(model: Model, index: int) -> bool:
    """Whether a generator is a number once the parameters are: no variable, time or function."""
    ring = model.ring
    generator = ring.generators[index]
    if ring.levels[index] == VARIABLE or model.time in generator.symbols:
        return False
    inside = (i for argument in generator.arguments for i in argument.support())
    return not isinstance(generator, Arbitrary) and all(is_coordinate(model, i) for i in inside)


def conditions(model: Model, polynomials: Iterable[Polynomial]) -> list[Expression]:
    """Expressions in the parameters that all vanish where the polynomials do identically."""
    ring = model.ring
    found: list[Polynomial] = []
    for polynomial in polynomials:
        reduced = model.space.base.reduce(polynomial).numerator
        outer = {i for i in support(reduced) if not is_coordinate(model, i)}
        found += collect(reduced, outer).values()
    return [ring.symbolic(ring(polynomial)) for polynomial in dict.fromkeys(found)]


def parameters_in(model: Model, indices: Iterable[int]) -> set[str]:
    generators = model.ring.generators
    names = {generators[s].label for i in indices for s in generators[i].symbols}
    return names.intersection(model.parameters)


def jacobian(
    surface: Surface, polynomials: Sequence[Polynomial], by: Collection[int]
) -> list[Vector]:
    """The rows of derivatives by some generators, with each atom taken as a coordinate."""
    field = surface.field
    return [
        {i: field(p.derivative(field.gens[i])) for i in support(p) if i in by} for p in polynomials
    ]


class Cell:
    """There is one object for each cell."""

    def __init__(self, space: Space, surface: Surface) -> None:
        self._space, self.surface = space, surface

    @cached_property
    def equations(self) -> list[Polynomial]:
        """Polynomials that cut the cell out, solved where that needs no division."""
        ring, surface = self._space.ring, self.surface
        values = {i: surface.normal_form(ring.gen(i)) for i in sorted(surface.heights)}
        solved = {
            i: value
            for i, value in values.items()
            if not value.denominator and value.support().isdisjoint(surface.heights)
        }
        found = [ring.gens[i] - value.numerator for i, value in solved.items()]
        for polynomial in surface.equations:
            for index in solved.keys() & support(polynomial):
                polynomial = substitute(polynomial, index, solved[index]).numerator
            if polynomial:
                found.append(ring.product(dict.fromkeys(ring.factor(polynomial)[1], 1)).numerator)
        found = [p * ~content(p) for p in found if not self._space.base.vanishes(ring(p))]
        return list(dict.fromkeys(found))

    @cached_property
    def order(self) -> tuple[int, int, list[str]]:
        """Larger cells come first, and then simpler ones."""
        labels = [self._space.ring.label(self._space.ring(p)) for p in self.equations]
        size = sum(p.number_of_terms() for p in self.equations)
        return self.surface.codimension, size, labels

    def satisfies(self, closed: Iterable[Polynomial]) -> bool:
        return self.surface.satisfies(closed)

    def lies_in(self, other: Cell) -> bool:
        return self.surface.lies_in(other.surface)


class _Coordinates(Unknowns):
    """An equation loses the factors that hold none of the ``live`` generators."""

    def __init__(self, space: Space, poles: Iterable[Factor], live: set[int]) -> None:
        ring = space.ring
        numbers = tuple(b for b in space.floor.tower if ring.levels[b.bound[0]] == CONSTANT)
        super().__init__(ring, PARAMETER, Surface(ring, numbers), poles)
        self._live, self._generic = live, space.base

    def equation(self, polynomial: Polynomial) -> Equation | None:
        ring = self.ring
        if polynomial and not self._generic.vanishes(ring(polynomial)):
            factors = (f for f in ring.factor(polynomial)[1] if f.support & self._live)
            polynomial = ring.product(dict.fromkeys(factors, 1)).numerator
        return super().equation(polynomial)


class ParameterSpace:
    """The ``atoms`` are made of parameters. Those outside ``split`` are generic."""

    def __init__(
        self, atoms: Sequence[Expression], parameters: Sequence[str], split: Collection[str]
    ) -> None:
        self.split = frozenset(split)
        self.space = Space(atoms, [], [symbol(name) for name in parameters])
        ring = self.ring = self.space.ring
        own = {ring.indices[name] for name in split}
        self._live = {i for i, generator in enumerate(ring.generators) if generator.symbols & own}
        self._generic_codimension = len(self.space.base.heights.keys() - self._live)
        # Other poles stay, since the equations of a cell must describe it with no help from them.
        units = [f for i in ring.atoms(Exponential) for f in ring.gen(i).powers()[1]]
        logs = [f for atom in ring.each(Logarithm) for f in atom.argument.powers()[1]]
        self._unknowns = _Coordinates(self.space, [*units, *logs], self._live)
        self._unrestricted = _Coordinates(self.space, units, self._live) if logs else None
        self._relations = [r.polynomial for r in ring.relations if ring.levels[r.index] > CONSTANT]
        self._cells: dict[int, list[Cell]] = defaultdict(list)
        self._components: dict[frozenset[Polynomial], list[Cell]] = {}
        (self.whole,) = self.components(())

    def read(self, expressions: Iterable[Expression]) -> Closed:
        found = []
        for expression in expressions:
            try:
                found.append(self.space.element(expression).numerator)
            except NotInRing:  # it holds an atom that is no coordinate
                names = self.inside_atoms() or names_in(expression)
                raise NotAlgebraic(names, expression) from None
        return tuple(found)

    def show(self, closed: Iterable[Polynomial]) -> list[Expression]:
        return [self.ring.symbolic(self.ring(polynomial)) for polynomial in closed]

    def relations(self, cell: Cell) -> list[Expression]:
        """The equations of a cell, without those that evaluate an atom at a fixed parameter."""
        ring, values = self.ring, {}
        for index in range(ring.symbol_count):
            value = cell.surface.normal_form(ring.gen(index)).as_rational()
            if value is not None and ring.is_inside_atom(index):
                values[ring.generators[index].expression] = value
        return [
            shown
            for polynomial, shown in zip(cell.equations, self.show(cell.equations))
            if max(support(polynomial)) < ring.symbol_count
            or not substituted(shown, values).is_trivial_zero()
        ]

    def inside_atoms(self) -> set[str]:
        return {name for name in self.split if self.ring.is_inside_atom(self.ring.indices[name])}

    def is_point(self, cell: Cell) -> bool:
        """Whether no parameter is left to split on."""
        return cell.surface.codimension - self._generic_codimension == len(self._live)

    def _leaves_generic(self, surface: Surface) -> bool:
        """Whether the surface projects onto the space of the generic parameters."""
        if len(self.split) == self.ring.symbol_count:
            return True
        polynomials = polynomials_of(surface)
        rank = Elimination(jacobian(surface, polynomials, self._live), surface).rank
        return surface.codimension - rank == self._generic_codimension

    def _cell(self, surface: Surface) -> Cell:
        known = self._cells[surface.codimension]
        cell = next((cell for cell in known if surface.lies_in(cell.surface)), None)
        if cell is None:
            cell = Cell(self.space, surface)
            known.append(cell)
        return cell

    def components(self, closed: Iterable[Polynomial]) -> list[Cell]:
        polynomials = list(dict.fromkeys([*self._relations, *closed]))
        key = frozenset(polynomials)
        if key not in self._components:
            found = self.space.components(Decomposer(self._unknowns, thorough=True), polynomials)
            cells = [self._cell(c.surface) for c in found if self._leaves_generic(c.surface)]
            self._components[key] = sorted(cells, key=lambda cell: cell.order)
        return self._components[key]

    def cut(self, cell: Cell, closed: Iterable[Polynomial]) -> list[Cell]:
        """The components of the intersection."""
        return self.components([*cell.equations, *closed])

    def outlines(self, closed: Iterable[Polynomial]) -> list[Surface]:
        """The components, with those included on which a logarithm is undefined."""
        if self._unrestricted is None:
            return [cell.surface for cell in self.components(closed)]
        decomposer = Decomposer(self._unrestricted, thorough=True)
        found = decomposer.components([*self._relations, *closed])
        return list(filter(self._leaves_generic, found))
