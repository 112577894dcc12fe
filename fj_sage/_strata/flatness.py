"""Where the zeros of a system of equations stop moving continuously with the parameters.

Off the closed sets found here, the zeros are a union of flat families. So each of them is a limit
of zeros for generic parameters, and no component is larger than a generic one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.polynomial.polydict import ETuple
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.polynomial.term_order import TermOrder
from sage.rings.rational_field import QQ

from .._algebra.bindings import Relation
from .._algebra.fractions import VARIABLE
from .._algebra.polynomials import Monomial, coefficients, support, terms, transplant
from .._geometry.ideals import occurring
from .._mechanics.model import Model
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Polynomial
from .cells import Closed

System = tuple[Polynomial, ...]

_SMALL = 32  # terms: up to here a Gröbner basis is cheap, and excludes less than scaling does


def collect(polynomial: Polynomial, outer: Collection[int]) -> dict[Monomial, Polynomial]:
    """The coefficient of each monomial in the ``outer`` generators."""
    ring = polynomial.parent()
    groups: dict[Monomial, dict[Any, Any]] = defaultdict(dict)
    for monomial, coefficient in terms(polynomial):
        inner = ETuple({i: e for i, e in monomial if i not in outer}, ring.ngens())
        groups[tuple((i, e) for i, e in monomial if i in outer)][inner] = coefficient
    return {monomial: ring(group) for monomial, group in groups.items()}


def _scales(polynomials: System, parameters: set[int]) -> bool:
    """Whether rescaling the variables makes all nonzero values of the parameters alike."""
    others = sorted(occurring(polynomials) - parameters)
    columns, rows = [*others, *parameters], []
    for polynomial in polynomials:
        first, *rest = polynomial.dict()
        rows += [[exponents[i] - first[i] for i in columns] for exponents in rest]
    differences = matrix(QQ, len(rows), len(columns), rows)
    return bool(differences.rank() == differences[:, : len(others)].rank())


class _Core:
    """Equations that need a Gröbner basis, in a ring of their own with the variables on top."""

    def __init__(self, flatness: Flatness, equations: System, inverted: System) -> None:
        model = self._model = flatness.model
        present = occurring([*equations, *inverted])
        relations, initials = [], []
        for binding in reversed(model.space.floor.tower):
            if not present.isdisjoint(binding.bound):
                for index, polynomial in zip(binding.bound, binding.polynomials()):
                    relations.append(polynomial)
                    initials.append(coefficients(polynomial, model.ring.gens[index])[-1])
                    present.update(support(polynomial))
        upper = sorted(present & flatness.variables, key=model.space.unknowns.preference)
        lower = sorted(present - flatness.variables)
        initials = [initial for initial in initials if not initial.is_constant()]
        self._spare = len(inverted) + len(initials)
        self._top = self._spare + len(upper)
        places = {index: place for place, index in enumerate([*upper, *lower], self._spare)}
        self._back = {place: index for index, place in places.items()}
        order = TermOrder("degrevlex", self._top) + TermOrder("degrevlex", len(lower))
        size = self._top + len(lower)
        ring = PolynomialRing(QQ, size, [f"u{i}" for i in range(size)], order=order)
        generators = [transplant(p, ring, places) for p in (*equations, *relations)]
        for k, polynomial in enumerate((*inverted, *initials)):
            generators.append(ring.gen(k) * transplant(polynomial, ring, places) - 1)
        self._ideal = ring.ideal(generators)

    def leading_terms(self) -> list[tuple[Monomial, Polynomial]]:
        """Those of a Gröbner basis, as monomials in the variables with their coefficients."""
        top, found = range(self._top), []
        for element in self._ideal.groebner_basis("libsingular:slimgb"):
            leading = tuple((i, e) for i, e in terms(element.lm())[0][0] if i in top)
            found.append((leading, collect(element, top)[leading]))
        return found

    def exceptions(self, leading_terms: list[tuple[Monomial, Polynomial]]) -> list[Closed]:
        """The basis specializes wherever each minimal monomial keeps one of its coefficients."""
        ring, floor = self._model.ring, self._model.space.floor
        groups: dict[Monomial, list[Polynomial]] = defaultdict(list)
        for monomial, coefficient in leading_terms:
            coefficient = transplant(coefficient, ring.polynomials, self._back)
            if not floor.vanishes(ring(coefficient)):
                groups[monomial].append(coefficient)

        def is_multiple(monomial: Monomial, other: Monomial) -> bool:
            exponents = dict(monomial)
            return monomial != other and all(exponents.get(i, 0) >= e for i, e in other)

        return [
            tuple(group)
            for monomial, group in groups.items()
            if not any(is_multiple(monomial, other) for other in groups)
        ]


class Flatness:
    """Collects closed sets of parameter values. ``live`` are the generators that are split on."""

    def __init__(self, model: Model, live: Collection[int]) -> None:
        self.model, self._live = model, frozenset(live)
        self._ring, self._floor = model.ring, model.space.floor
        self._closed: dict[Closed, None] = {}
        self._cores: dict[tuple[System, System], None] = {}
        self._done: set[tuple[frozenset[Polynomial], System]] = set()
        levels = self._ring.levels
        self.variables = {i for i, level in enumerate(levels) if level == VARIABLE}
        self.atoms = self.variables.intersection(self._ring.atoms())
        self._relations = {relation.polynomial for relation in self._ring.relations}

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
            self._cores[(pole, polynomial), ()] = None
        else:
            self.exclude([binding.coefficients[-1]])
            self.keep_nonzero(binding.reduce(polynomial).numerator)

    def require(self, equations: Iterable[Polynomial], inverted: System = ()) -> set[int]:
        """Keep the zeros flat off the poles. Returns the variables that they tie down.

        With all the poles among the ``inverted`` polynomials, the zeros do not vanish either.
        """
        equations = list(equations)
        if not self.is_live(*equations, *inverted):
            return set()
        return self._peel([], equations, inverted)

    def closed_sets(self) -> list[Closed]:
        cores = [_Core(self, *core) for core in self._cores]
        self._cores = {}
        if cores:
            checkpoint("a Gröbner basis that finds special values of the parameters")
            for core, found in zip(cores, in_child(lambda: [c.leading_terms() for c in cores])):
                for closed in core.exceptions(found):
                    self.exclude(closed)
        return list(self._closed)

    def _unknowns(self, *polynomials: Polynomial) -> set[int]:
        return occurring(polynomials) & self.variables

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
        tied: set[int] = set()
        while True:
            admitted = self._admit(new)
            if admitted is None:
                return tied | self._unknowns(*old, *new) & self.atoms
            equations = list(dict.fromkeys([*old, *admitted]))
            if len(equations) == 1 and not inverted and not self.atoms:
                self.exclude(c for m, c in collect(equations[0], self.variables).items() if m)
                return tied
            binding = self._binding(equations, inverted)
            if binding is None:
                return tied | self._separate(equations, inverted)
            self.exclude([binding.coefficients[-1]])
            if binding.polynomial not in self._relations:
                tied.update(
                    [binding.index] if binding.degree == 1 else self._unknowns(binding.polynomial)
                )
            equations.remove(binding.polynomial)
            old = [p for p in equations if binding.index not in support(p)]
            new = [binding.reduce(p).numerator for p in equations if binding.index in support(p)]
            inverted = tuple(
                self._floor.reduce(binding.reduce(p).numerator).numerator for p in inverted
            )
            if not all(inverted):
                return tied

    def _binding(self, equations: list[Polynomial], inverted: System) -> Relation | None:
        """An equation that is monic in a variable: linear in it, or the only one to hold it."""
        ring, holders = self._ring, defaultdict(list)
        for polynomial in (*equations, *inverted):
            for index in self._unknowns(polynomial):
                holders[index].append(polynomial)
        choices = []
        for place, polynomial in enumerate(equations):
            for index in self._unknowns(polynomial):
                generator, is_shared = ring.gens[index], len(holders[index]) > 1
                degree = polynomial.degree(generator)
                initial = polynomial.coefficient(generator**degree)
                if (degree == 1 or not is_shared) and not self._unknowns(initial):
                    is_delicate = index in self.atoms or ring.is_inside_atom(index)
                    size = polynomial.number_of_terms()
                    cost = is_delicate, self.is_live(initial), is_shared, degree, size
                    choices.append((cost, place, index))
        if not choices:
            return None
        _, place, index = min(choices)
        return Relation(ring, equations[place], index)

    def _separate(self, equations: list[Polynomial], inverted: System) -> set[int]:
        """Treat apart the groups of equations that share no variable."""
        groups: list[set[int]] = []
        for polynomial in (*equations, *inverted):
            own = self._unknowns(polynomial)
            joined = own.union(*(group for group in groups if group & own))
            groups = [group for group in groups if not group & own] + [joined]
        held = self._unknowns(*equations)
        for polynomial in inverted:
            if held.isdisjoint(support(polynomial)):
                self.exclude(collect(polynomial, self.variables).values())
        for group in groups:
            system = tuple(p for p in equations if not group.isdisjoint(support(p)))
            units = tuple(p for p in inverted if group & held & {*support(p)})
            if system and self.is_live(*system, *units):
                self._settle(system, units)
        return held

    def _settle(self, system: System, inverted: System) -> None:
        key = frozenset(system), inverted
        if key in self._done:
            return
        self._done.add(key)
        if len(system) == 1 and not inverted:
            self.exclude(c for m, c in collect(system[0], self.variables).items() if m)
            return
        for polynomial in system:
            factors = self._ring.factor(polynomial)[1]
            if len(factors) > 1:
                others = [p for p in system if p is not polynomial]
                for factor in factors:
                    self._peel(others, [factor.polynomial], inverted)
                return
        present = occurring([*system, *inverted])
        lower = present - self.variables
        is_large = sum(polynomial.number_of_terms() for polynomial in system) > _SMALL
        if (
            is_large
            and lower.isdisjoint(self._floor.heights)
            and _scales((*system, *inverted), lower)
        ):
            for index in sorted(lower):
                self.exclude([self._ring.gens[index]])
        else:
            self._cores[system, inverted] = None
