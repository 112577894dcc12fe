"""Where the zeros of a system of equations stop moving continuously with the parameters.

Off the closed sets found here, the zeros are a union of flat families. So each of them is a limit
of zeros for generic parameters, and no component is larger than a generic one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import product
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from .._algebra.bindings import Relation
from .._algebra.fractions import VARIABLE, Factor
from .._algebra.polynomials import Monomial, coefficients, occurring, support
from .._algebra.sparse import blocks
from .._geometry.codimension import Excess
from .._geometry.peeling import best_relation, shortened
from .._geometry.specialization import collect, exceptions, leading_terms
from .._mechanics.model import Model
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Polynomial
from .cells import Closed

System = tuple[Polynomial, ...]

_FEW = 2  # special hypersurfaces; of more, most are accidents of the order of the variables
_SMALL = 32  # terms: up to here a Gröbner basis is cheap, and excludes less than scaling does


def _scales(polynomials: System, parameters: set[int]) -> bool:
    """Whether rescaling the variables makes all nonzero values of the parameters alike."""
    others = sorted(occurring(polynomials) - parameters)
    columns, rows = [*others, *parameters], []
    for polynomial in polynomials:
        first, *rest = polynomial.dict()
        rows += [[exponents[i] - first[i] for i in columns] for exponents in rest]
    differences = matrix(QQ, len(rows), len(columns), rows)
    return bool(differences.rank() == differences[:, : len(others)].rank())


class NonFlatLocus:
    """Collects closed sets of parameter values. ``live`` are the generators that are split on."""

    def __init__(self, model: Model, live: Collection[int]) -> None:
        self.model, self._live = model, frozenset(live)
        self._ring, self._floor = model.ring, model.space.floor
        self._closed: dict[Closed, None] = {}
        self._systems: dict[tuple[System, System], None] = {}  # that need a Gröbner basis
        self._done: set[tuple[frozenset[Polynomial], System]] = set()
        levels = self._ring.levels
        self.variables = {i for i, level in enumerate(levels) if level == VARIABLE}
        self.atoms = self.variables.intersection(self._ring.atoms())
        self._relations = {relation.polynomial for relation in self._ring.relations}
        self._excess = Excess(model.space.unknowns, live)

    def is_live(self, *polynomials: Polynomial) -> bool:
        return any(not self._live.isdisjoint(support(p)) for p in polynomials)

    def exclude(self, closed: Iterable[Polynomial]) -> None:
        """Exclude the common zeros of polynomials that hold no variable."""
        closed = tuple(dict.fromkeys(closed))
        if closed and all(map(self.is_live, closed)):
            self._closed[closed] = None

    def keep_nonzero(self, *polynomials: Polynomial) -> None:
        """Exclude the values at which all the polynomials vanish identically."""
        reduced = (self.model.space.base.reduce(p).numerator for p in polynomials)
        self.exclude(c for p in reduced for c in collect(p, self.variables).values())

    def keep_coprime(self, pole: Polynomial, polynomial: Polynomial) -> None:
        """Exclude the values at which the two gain a common factor."""
        pole, polynomial = (self._floor.reduce(p).numerator for p in (pole, polynomial))
        if not self.is_live(pole, polynomial):
            return
        binding = self._binding([pole], (polynomial,))
        if binding is None or binding.degree > 1:
            self._systems[(pole, polynomial), ()] = None
        else:
            self.exclude([binding.coefficients[-1]])
            self.keep_nonzero(binding.reduce(polynomial).numerator)

    def bounds(
        self, equations: Sequence[Polynomial], codimension: int, nonzero: Iterable[Factor]
    ) -> bool:
        """Keep the zeros to at least a codimension, if elimination shows where they have it."""
        single = (closed[0] for closed in self._closed if len(closed) == 1)
        excluded = (factor for p in single if p for factor in self._ring.factor(p)[1])
        found = self._excess.locus(equations, codimension, [*nonzero, *excluded])
        for closed in found or ():
            self.exclude(closed)
        return found is not None

    def rescales(self, polynomials: Iterable[Polynomial]) -> bool:
        """Exclude the zero values of the parameters, if all the others are alike for these."""
        reduced = tuple(filter(None, (self._floor.reduce(p).numerator for p in polynomials)))
        lower = occurring(reduced) - self.variables
        if not lower.isdisjoint(self._floor.heights) or not _scales(reduced, lower):
            return False
        for index in sorted(lower):
            self.exclude([self._ring.gens[index]])
        return True

    def are_linear(self, polynomials: Sequence[Polynomial]) -> bool:
        monomials = (m for p in polynomials for m in collect(p, self.variables))
        is_plain = self.atoms.isdisjoint(occurring(polynomials))
        return is_plain and all(sum(e for _, e in monomial) <= 1 for monomial in monomials)

    def keeps_solvable(self, equations: Sequence[Polynomial], rank: int) -> bool:
        """Keep the rank of some equations, if they are linear. That needs no choice of pivots."""
        homogeneous = (p - collect(p, self.variables).get((), 0) for p in equations)
        return self.are_linear(equations) and self.bounds(list(homogeneous), rank, ())

    def require(self, equations: Iterable[Polynomial], inverted: System = ()) -> set[int]:
        """Keep the zeros flat off the poles. Returns the variables that they restrict.

        With all the poles among the ``inverted`` polynomials, the zeros do not vanish either.
        """
        equations = list(equations)
        if not self.is_live(*equations, *inverted):
            return set()
        return self._peel([], equations, inverted)

    def closed_sets(self) -> list[Closed]:
        systems, self._systems = list(self._systems), {}
        found = self._exceptions(systems, self.model.space.unknowns.preference)
        cluttered = [k for k, sets in enumerate(found) if len(self._sums(sets)) > _FEW]
        second = self._exceptions([systems[k] for k in cluttered], int)
        for k, sets in zip(cluttered, second):  # either order proves flatness off its own sets
            common = [c for c in found[k] if c in sets]
            pairs = product(*([c for c in own if c not in common] for own in (found[k], sets)))
            found[k] = [*common, *(one + other for one, other in pairs)]
        for sets in found:
            for closed in sets:
                self.exclude(closed)
        return list(self._closed)

    @staticmethod
    def _sums(sets: list[Closed]) -> list[Closed]:
        return [closed for closed in sets if len(closed) == 1 and not closed[0].is_monomial()]

    def _exceptions(
        self, systems: list[tuple[System, System]], key: Callable[[int], Any]
    ) -> list[list[Closed]]:
        """The closed sets of each system, for one order of the variables. Products are split."""
        if not systems:
            return []
        checkpoint("a Gröbner basis that finds special values of the parameters")
        ring, found = self._ring, []
        for leading in in_child(lambda: [self._leading_terms(*system, key) for system in systems]):
            sets: list[Closed] = []
            for group in exceptions(leading, lambda c: self._floor.vanishes(ring(c))).values():
                is_single = len(group) == 1
                sets += (
                    [(f.polynomial,) for f in ring.factor(group[0])[1]]
                    if is_single
                    else [tuple(group)]
                )
            found.append([c for c in dict.fromkeys(sets) if all(map(self.is_live, c))])
        return found

    def _leading_terms(
        self, system: System, inverted: System, key: Callable[[int], Any]
    ) -> list[tuple[Monomial, Polynomial]]:
        """Those of a system together with the relations of its parameters. In a child."""
        equations, units, present = list(system), list(inverted), occurring([*system, *inverted])
        for binding in reversed(self._floor.tower):
            if not present.isdisjoint(binding.bound):
                for index, polynomial in zip(binding.bound, binding.polynomials()):
                    equations.append(polynomial)
                    initial = coefficients(polynomial, self._ring.gens[index])[-1]
                    units += [] if initial.is_constant() else [initial]
                    present.update(support(polynomial))
        avoided = [[unit] for unit in units]
        return leading_terms(equations, avoided, present - self.variables, key)

    def _unknowns(self, *polynomials: Polynomial) -> set[int]:
        return occurring(polynomials) & self.variables

    def _keep_hypersurface(self, polynomial: Polynomial) -> None:
        """It is flat wherever its equation holds a variable."""
        self.exclude(c for m, c in collect(polynomial, self.variables).items() if m)

    def _admit(self, polynomials: Iterable[Polynomial]) -> list[Polynomial] | None:
        """The parts that can vanish, or None if one of the polynomials has none."""
        ring, can_vanish = self._ring, self.model.space.unknowns.can_vanish
        found, scales, obstructions = [], [], []
        for polynomial in polynomials:
            checkpoint()
            reduced = self._floor.reduce(polynomial).numerator
            if reduced:
                factors = ring.factor(reduced)[1]
                lower = {f: 1 for f in factors if f.level < VARIABLE}
                own = {f: 1 for f in factors if can_vanish(f)}
                scales += [factor.polynomial for factor in lower]
                if own:
                    found.append(ring.product(own).numerator)
                else:
                    obstructions.append(ring.product(lower).numerator)
        if obstructions:
            self.exclude(obstructions)
            return None
        for scale in scales:
            self.exclude([scale])
        return found

    def _peel(self, old: Sequence[Polynomial], new: list[Polynomial], inverted: System) -> set[int]:
        """Solve for variables and drop free ones while that is possible."""
        restricted: set[int] = set()
        while True:
            admitted = self._admit(new)
            if admitted is None:
                return restricted | self._unknowns(*old, *new) & self.atoms
            equations = list(dict.fromkeys([*old, *admitted]))
            if len(equations) == 1 and not inverted and not self.atoms:
                self._keep_hypersurface(equations[0])
                return restricted
            binding = self._binding(equations, inverted)
            if binding is None:
                return restricted | self._separate(equations, inverted)
            self.exclude([binding.coefficients[-1]])
            if binding.polynomial not in self._relations:
                own = binding.support & self.variables
                restricted |= {binding.index} if binding.degree == 1 else own
            equations.remove(binding.polynomial)
            old = [p for p in equations if binding.index not in support(p)]
            new = [binding.reduce(p).numerator for p in equations if binding.index in support(p)]
            reduced = (binding.reduce(p).numerator for p in inverted)
            inverted = tuple(self._floor.reduce(p).numerator for p in reduced)
            if not all(inverted):
                return restricted

    def _binding(self, equations: list[Polynomial], inverted: System) -> Relation | None:
        """An equation that is monic in a variable: linear in it, or the only one to hold it."""
        ring = self._ring
        holders = Counter(i for p in (*equations, *inverted) for i in support(p))
        private = {i for i, count in holders.items() if count == 1}

        def cost(equation: Polynomial, index: int, initial: Polynomial) -> tuple[int, ...] | None:
            if self._unknowns(initial):
                return None
            is_delicate = index in self.atoms or ring.is_inside_atom(index)
            size = equation.degree(ring.gens[index]), equation.number_of_terms()
            return is_delicate, self.is_live(initial), index not in private, *size

        return best_relation(ring, equations, holders.keys() - self.variables, cost, private)

    def _separate(self, equations: list[Polynomial], inverted: System) -> set[int]:
        """Treat apart the groups of equations that share no variable."""
        held = self._unknowns(*equations)
        for polynomial in inverted:
            if held.isdisjoint(support(polynomial)):
                self.exclude(collect(polynomial, self.variables).values())
        both = [*equations, *inverted]
        for block in map(sorted, blocks(map(self._unknowns, both))):
            system = tuple(both[i] for i in block if i < len(equations))
            units = tuple(both[i] for i in block[len(system) :] if held & {*support(both[i])})
            if system and self.is_live(*system, *units):
                self._settle(system, units)
        return held

    def _settle(self, system: System, inverted: System) -> None:
        key = frozenset(system), inverted
        if key in self._done:
            return
        self._done.add(key)
        if len(system) == 1 and not inverted:
            self._keep_hypersurface(system[0])
            return
        for polynomial in system:
            factors = self._ring.factor(polynomial)[1]
            if len(factors) > 1:
                others = [p for p in system if p is not polynomial]
                for factor in factors:
                    self._peel(others, [factor.polynomial], inverted)
                return
        is_large = sum(polynomial.number_of_terms() for polynomial in system) > _SMALL
        if is_large and self.rescales([*system, *inverted]):
            return
        unknowns = self.model.space.unknowns
        equations = list(filter(None, map(unknowns.equation, system if is_large else ())))
        shorter = shortened(unknowns, equations, (), lambda initial: initial.is_constant())
        if shorter is None:
            self._systems[system, inverted] = None
        else:
            self._peel([], shorter, inverted)
