"""The iteration for a linear theory with constant coefficients, on the symbols of its operators.

Here F = Hξ + s and Ω = Bξ + σ, with matrices H and B of polynomials in the derivatives, and sources
s and σ. A left null vector (u, w) of [f⁰; B] gives the candidate uHξ + us − wσ̇. It is a new
constraint if its row is independent of B. Otherwise it is a condition on the sources, as charge
conservation is. Every nonzero operator is taken to be invertible, so ∂ᵢφ = 0 is φ = 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

from .._algebra.bindings import substitute
from .._algebra.elimination import Elimination
from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._algebra.lazy import minor
from .._algebra.sparse import Vector, combination, transposed
from .._functions.jets import TIME
from .._operators import calculus
from .._operators.completion import Completion
from .._operators.ranks import Ranks
from .._operators.surface import DifferentialSurface
from .._runtime.budget import checkpoint
from .._types import Expression
from .chain import FieldChain, Step
from .density import Density


class Affine(NamedTuple):
    """A row of symbols that acts on the variables, plus a source."""

    row: Vector
    source: Fraction


def _size(row: Vector) -> int:
    return sum(entry.size() * (1 + entry.numerator.degree()) for entry in row.values())


class LinearIteration:
    """``floor`` is the surface of the relations among the sources."""

    def __init__(self, density: Density, floor: DifferentialSurface) -> None:
        self.density, self.floor, self.symbols = density, floor, density.symbols
        self._jets, self._ring = density.jets, density.symbols.ring
        self.presymplectic = [self.symbols.vector(row) for row in density.presymplectic]
        self.stages: list[list[Affine]] = []
        self.steps: list[tuple[int, list[Vector]]] = []  # the constraints so far; null vectors
        self.dropped: list[Factor] = []  # operators that were divided out of a candidate
        self.obstruction: Fraction | None = None
        self._forces: dict[int, Affine] = {}
        self._has_source = False  # among what was imposed, or in a force that was contracted

    @property
    def constraints(self) -> list[Affine]:
        return [constraint for stage in self.stages for constraint in stage]

    def affine(self, function: Fraction) -> Affine:
        row = self.symbols.vector(self.density.linearization(function))
        return Affine(row, self._jets.without(function, self._jets.field_jets(function)))

    def force(self, place: int) -> Affine:
        """One entry of F, without meeting the second derivatives that it holds."""
        if place not in self._forces:
            symbols, slopes = self.symbols, self.density.slopes.get(place, {})
            parts = list(map(self.affine, slopes.values()))
            weights = {k: symbols.adjoint(symbols.power(a)) for k, a in enumerate(slopes)}
            row, source = self._combined(weights, parts)
            a = self.density.one_form.get(place, self._jets.ring.zero)
            self._forces[place] = Affine(row, source + self._jets.derivative(a, TIME))
        return self._forces[place]

    def _combined(self, weights: Vector, parts: Any) -> Affine:
        row = combination(weights, {i: parts[i].row for i in weights}, self._ring)  # type: ignore[arg-type]
        sourced = self.symbols.row({i: w for i, w in weights.items() if parts[i].source})
        source = calculus.apply(self._jets, sourced, lambda i: parts[i].source)
        return Affine(self.symbols.tidied(row), self.density.tidy(source))

    def run(self, imposed: Sequence[Fraction] = ()) -> None:
        """Impose some conditions, and go on until no candidate is new."""
        conditions = list(map(self.affine, imposed))
        self._has_source |= any(condition.source for condition in conditions)
        self._border(conditions)
        while self.obstruction is None and self._border(self._candidates()):
            pass

    def may_misjudge(self, is_fixed: bool) -> bool:
        """Whether a source that is a zero mode could make the verdict on consistency wrong.

        ∂ₓφ = 0 and φ = 1 do not clash. And a basis of the identities among the equations gives
        the others only through inverse operators, so it can miss a condition on the sources.
        """
        if self.obstruction is not None:
            return bool(self.dropped)
        size = len(self.presymplectic)
        if not is_fixed and self.stacked.rank == size:
            return False  # there is no identity
        return self._has_source

    def _candidates(self) -> list[Affine]:
        """The contractions of the left null vectors of [f⁰; B] with the right side."""
        old, size = self.constraints, len(self.presymplectic)
        checkpoint(f"stage {len(self.steps) + 1}, {len(old)} constraints so far")
        rows = [*self.presymplectic, *(constraint.row for constraint in old)]
        self.stacked = Elimination(rows, self.symbols.surface)
        nulls = [self.symbols.primitive(self.stacked.relation(i)) for i in self.stacked.dependent]
        self.steps.append((len(old), nulls))
        right = {i: self.force(i) for null in nulls for i in null if i < size}
        self._has_source |= any(force.source for force in right.values())
        for k, constraint in enumerate(old, size):
            right[k] = Affine({}, -self._jets.derivative(constraint.source, TIME))
        return [self._combined(null, right) for null in nulls]

    def _border(self, candidates: list[Affine]) -> bool:
        """Keep the independent candidates, the shortest first. Whether there were any."""
        old = self.constraints
        live = [self._shortened(c, old) for c in candidates if c.row or c.source]
        order = sorted(range(len(live)), key=lambda i: _size(live[i].row))
        pool = [*old, *(live[i] for i in order)]
        self.selection = Elimination([c.row for c in pool], self.symbols.surface, ordered=True)
        chosen = sorted(order[row - len(old)] for row in self.selection.rows[len(old) :])
        if chosen:
            self.stages.append([live[i] for i in chosen])
        for row in self.selection.dependent if any(c.source for c in pool) else ():
            left = self._combined(self.symbols.primitive(self.selection.relation(row)), pool)
            if self.obstruction is None and not self.floor.vanishes(left.source):
                self.obstruction = left.source
        return bool(chosen)

    def _principal(self, symbol: Fraction) -> tuple[int, Fraction]:
        """The order of a symbol, and its terms of that order."""
        parts = self.symbols.by_order(symbol)
        order = max(map(sum, parts))
        highest = (c * self.symbols.power(a) for a, c in parts.items() if sum(a) == order)
        return order, self._ring.sum(highest)

    def _lowered(self, candidate: Affine, other: Affine) -> Affine:
        """Less the derivative of a constraint that cancels the highest order in one variable."""
        if other.row and candidate.row.keys() >= other.row.keys():
            j = max(other.row, key=lambda j: self._principal(other.row[j])[0])
            ratio = -self._principal(candidate.row[j])[1] / self._principal(other.row[j])[1]
            if not ratio.denominator:
                trial = self._combined({0: self._ring.one, 1: ratio}, [candidate, other])
                return min(candidate, trial, key=lambda affine: _size(affine.row))
        return candidate

    def _shortened(self, candidate: Affine, old: Sequence[Affine]) -> Affine:
        """Less the derivatives of old constraints that make it shorter, and any common operator."""
        one, is_changed = self._ring.one, True
        candidate = reduce(self._lowered, old, candidate)
        while is_changed:
            is_changed = False
            for other in old:
                shared = (j for j in other.row if j in candidate.row)
                ratios = dict.fromkeys(-candidate.row[j] / other.row[j] for j in shared)
                for ratio in (ratio for ratio in ratios if not ratio.denominator):
                    trial = self._combined({0: one, 1: ratio}, [candidate, other])
                    if _size(trial.row) < _size(candidate.row):
                        candidate, is_changed = trial, True
                        break
        if not candidate.row or not self.floor.vanishes(candidate.source):
            return candidate
        first = min(candidate.row)
        scale, powers = (
            candidate.row[first] / self.symbols.primitive(candidate.row)[first]
        ).powers()
        operators = {factor: -e for factor, e in powers.items() if factor.level == VARIABLE}
        self.dropped += operators
        factor = self._ring.product(operators).scaled(~scale)
        return Affine(
            {j: entry * factor for j, entry in candidate.row.items()}, self._jets.ring.zero
        )

    def function(self, affine: Affine) -> Fraction:
        jets, variables = self._jets, self.density.variables
        row = self.symbols.row(affine.row)
        return calculus.apply(jets, row, lambda j: jets.generator(variables[j])) + affine.source


class LinearChain(FieldChain):
    """Its ranks need no surface, which is built only for the zero test of a function."""

    def __init__(self, iteration: LinearIteration) -> None:
        self.iteration, self._symbols = iteration, iteration.symbols
        stages = [list(map(iteration.function, stage)) for stage in iteration.stages]
        functions = [function for stage in stages for function in stage]
        counts = [*(count for count, _ in iteration.steps[1:]), len(functions)]
        steps = [
            Step(functions[:count], list(map(self._symbols.row, nulls)), functions[count:later])
            for (count, nulls), later in zip(iteration.steps, counts)
        ]
        super().__init__(iteration.density, stages, functions, steps, iteration.obstruction)
        self.ranks = Ranks(iteration.floor, self._symbols)

    def extended(self, upper: Sequence[Vector]) -> list[Vector]:
        """Some rows in the place of f⁰, bordered."""
        border, size = [c.row for c in self.iteration.constraints], len(upper)
        columns = self._symbols.adjoint_matrix(border, size)
        rows = [{**r, **{size + k: e for k, e in c.items()}} for r, c in zip(upper, columns)]
        return rows + [{j: -entry for j, entry in row.items()} for row in border]

    @cached_property
    def elimination(self) -> Elimination:
        checkpoint("the rank of the extended matrix")
        return Elimination(self.extended(self.iteration.presymplectic), self._symbols.surface)

    @property
    def rank(self) -> int:
        return self.elimination.rank

    @property
    def gauge_count(self) -> int:
        return len(self.density.variables) - self.iteration.stacked.rank

    def _factors(self, *eliminations: Elimination) -> list[Factor]:
        found = (f for e in eliminations for f in minor(e.pivots, self._symbols.ring))
        return [*self.iteration.dropped, *found]

    def assumptions(self) -> list[Expression]:
        factors = self._factors()
        if self.obstruction is None:
            others = self._factors(self.iteration.stacked, self.iteration.selection)
            factors = self._factors(self.elimination) + [f for f in others if f.level < VARIABLE]
        own = (f for f in (*self.ring.poles, *self.density.divisors) if f.level > CONSTANT)
        return [*(self.ring.symbolic(self.ring(f.polynomial)) for f in own)] + self._symbols.shown(
            factors
        )

    def divisors(self) -> list[tuple[Any, Fraction]]:
        ring, iteration = self._symbols.ring, self.iteration
        own = [self.ring(factor.polynomial) for factor in self.density.divisors]
        if self.obstruction is None:
            factors = self._factors(self.elimination, iteration.stacked, iteration.selection)
        else:
            factors, own = self._factors(), [*own, iteration.floor.normal_form(self.obstruction)]
        symbols = [(self._symbols.space, ring(f.polynomial)) for f in dict.fromkeys(factors)]
        return [*((self.density.space, function) for function in own), *symbols]

    @cached_property
    def surface(self) -> DifferentialSurface:
        """The zeros of the constraints as they are written, zero modes included."""
        floor = self.iteration.floor
        if not self.constraints:
            return floor
        completion = Completion(self.jets, self.density.variables, (), False)
        return completion.cut(floor, self.density.given, self.constraints)[0]

    @cached_property
    def _general_solution(self) -> list[Vector]:
        """For each variable, its entries in the solutions of the sourceless constraints."""
        rows = [c.row for c in self.iteration.constraints if not c.source]
        size = len(self.density.variables)
        kernel = Elimination(rows, self._symbols.surface).kernel(size)
        return transposed(list(map(self._symbols.primitive, kernel)), size)

    def on_shell(self, function: Fraction) -> Fraction:
        """Without zero modes there may be further relations among the jets that are left."""
        jets, symbols, columns = self.jets, self._symbols, self.density.columns
        function = self.surface.normal_form(function)
        held = [i for i in jets.field_jets(function) if jets.jets[i][0] in columns]
        places: dict[Any, int] = {}
        rows = []
        for variable, order in map(jets.jets.__getitem__, held):
            entries = self._general_solution[columns[variable]].items()
            terms = (
                ((k, *map(sum, zip(order, a))), c)
                for k, entry in entries
                for a, c in symbols.by_order(entry).items()
            )
            rows.append({places.setdefault(key, len(places)): c for key, c in terms})
        relations = Elimination(rows, symbols.surface, ordered=True)
        for row in relations.dependent:
            weights = symbols.row(relations.relation(row))
            zero = calculus.apply(jets, weights, lambda i: self.ring.gen(held[i]))
            value = self.ring.gen(held[row]) - zero
            function = function.with_numerator(substitute(function.numerator, held[row], value))
        return self.density.tidy(function)

    def vanishes(self, function: Fraction) -> bool:
        if not self.jets.field_jets(function):
            return self.iteration.floor.vanishes(function)
        return not self.on_shell(self.ring(function.numerator))
