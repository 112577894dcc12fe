"""Cutting parameter space into cases, from the largest cell down.

A case is a cell without the smaller cells on which its reduction fails, and without what earlier
cases hold. What is removed is then partitioned in the same way.

A parameter stays generic if an atom puts its special values beyond polynomial equations: the atom
holds it beside a variable, or depends on it through a surface, or degenerates on a cell.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import methodcaller
from typing import Any

from .._algebra.polynomials import content
from .._completeness import COMPLETE, Completeness
from .._functions.atoms import Atom
from .._functions.rewriting import NotInRing
from .._geometry.decomposition import outermost
from .._iteration.branching import branches, general_lowering
from .._iteration.chain import INCONSISTENT, Chain
from .._iteration.search import Search
from .._mechanics.model import Model, names_in
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import InputError, UnsupportedError
from .agreement import signature, specialize
from .cells import (
    Cell,
    Closed,
    NotAlgebraic,
    ParameterSpace,
    conditions,
    is_coordinate,
    parameters_in,
)
from .exceptional import ExceptionalSet

KEPT_GENERIC = "kept generic: "


@dataclass(frozen=True)
class Case:
    """The ``equations`` all vanish, and in each of the ``inequations`` some member does not."""

    equations: list[Expression]
    inequations: list[list[Expression]]
    chain: Chain
    signature: tuple[Any, ...]
    assumes_signs: bool  # of roots and logarithms


@dataclass(frozen=True)
class Partition:
    cases: list[Case]
    generic: list[str]  # the parameters that were not split on
    poles: list[list[Expression]]  # the Lagrangian is undefined where all in one list vanish
    completeness: Completeness


class _Queue:
    """Yields each cell once, the largest first, and may be added to meanwhile."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._heap: list[tuple[Any, int, Cell]] = []
        self._seen: set[Cell] = set()
        self.add(cells)

    def add(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            if cell not in self._seen:
                self._seen.add(cell)
                heappush(self._heap, (cell.order, len(self._seen), cell))

    def __iter__(self) -> Iterator[Cell]:
        while self._heap:
            checkpoint()
            yield heappop(self._heap)[-1]


def _all_chains(model: Model) -> list[Chain]:
    found = branches(model)
    return found if found[0].completeness else branches(model, thorough=True)


def _other_lowering(model: Model, found: Chain) -> list[Chain]:
    """The outcome of the other lowering, where both were tried: at special values it may win."""
    other = general_lowering(found) if found.model is model else model
    if other is None or not model.divisors:
        return []
    search = Search(other, thorough=True)
    chains = [Chain(search, node) for node in search.finish()]
    chains.sort(key=lambda chain: -chain.degrees_of_freedom)
    return chains or [Chain(search, search.dead_ends[0])]


class _Partitioner:
    def __init__(self, model: Model, split: set[str]) -> None:
        self._model, self._space = model, ParameterSpace(model, split)
        self._chains: dict[Cell, list[Chain]] = {}
        self._models: dict[Cell, Model] = {}
        self._suspects: dict[Cell, list[Cell]] = {}
        self._removed: dict[Cell, list[Cell]] = {}  # from the cell of each case so far
        self._completeness = COMPLETE  # of all the searches for branches
        poles = (self._space.read(conditions(model, [p.polynomial])) for p in model.ring.poles)
        self._poles = [pole for pole in dict.fromkeys(poles) if self._space.outlines(pole)]

    def run(self) -> Partition:
        space = self._space
        pending = _Queue([space.whole])
        for cell in pending:
            if self._is_undefined(cell):
                continue
            owner = next((case for case in self._removed if self._holds(case, cell)), None)
            if owner is not None:
                pending.add(
                    c for gap in self._removed[owner] for c in space.cut(cell, gap.equations)
                )
                continue
            self._removed[cell] = self._failures(cell, self._overlaps(cell))
            pending.add(self._removed[cell])
        generic = [name for name in self._model.parameters if name not in space.split]
        cases, poles = list(map(self._case, self._removed)), list(map(space.show, self._poles))
        completeness = self._completeness.unless(generic, KEPT_GENERIC + ", ".join(generic))
        return Partition(cases, generic, poles, completeness)

    def _case(self, cell: Cell) -> Case:
        chain, inequations = self._chains[cell][0], map(self._space.show, self._inequations(cell))
        equations = self._space.relations(cell)
        return Case(equations, list(inequations), chain, signature(chain), bool(chain.positive))

    def _is_undefined(self, cell: Cell) -> bool:
        return any(map(cell.satisfies, self._poles))

    def _holds(self, case: Cell, cell: Cell) -> bool:
        """Whether a case holds the generic point of a cell."""
        return cell.lies_in(case) and not any(map(cell.lies_in, self._removed[case]))

    def _under(self, relations: list[Expression]) -> Model:
        try:
            return Model(self._model.reading, relations) if relations else self._model
        except (InputError, UnsupportedError):
            # The relations put an atom at a branch point or a pole, or leave a root's sign open.
            if names := self._space.inside_atoms() & names_in(*relations):
                raise NotAlgebraic(names, relations[0]) from None
            raise

    def _branches(self, cell: Cell) -> list[Chain]:
        if cell not in self._chains:
            checkpoint(f"{len(self._removed)} strata so far, {len(self._chains)} cases reduced")
            relations = self._space.relations(cell)
            try:
                self._models[cell] = self._under(relations)
                self._chains[cell] = _all_chains(self._models[cell])
            except (InputError, UnsupportedError) as error:
                if not relations:
                    raise
                where = ", ".join(f"{relation} = 0" for relation in relations)
                raise UnsupportedError(f"cannot reduce the system where {where}: {error}") from None
            self._completeness &= self._chains[cell][0].coverage
        return self._chains[cell]

    def _exceptional(
        self, cell: Cell, chain: Chain, keep: Callable[[ExceptionalSet], None]
    ) -> list[Cell]:
        """The smaller cells on which what ``keep`` asks for may fail."""
        space = self._space
        if space.is_point(cell):
            return []
        exceptional = ExceptionalSet(chain, space.split)
        keep(exceptional)
        found = []
        for exception in exceptional.exceptions():
            found += space.cut(cell, space.read(exception))
            if cell in found:  # the atoms have a relation on the cell that the chain's ring lacks
                raise NotAlgebraic(space.inside_atoms(), exception[0])
        return found

    def _doubts(self, cell: Cell) -> list[Cell]:
        """The cells off which the reduction of a cell is proved."""
        if cell not in self._suspects:
            chains = self._branches(cell)
            self._suspects[cell] = []
            for found in filter(None, (chains, _other_lowering(self._models[cell], chains[0]))):
                keep = methodcaller("keep_search", found)
                self._suspects[cell] += self._exceptional(cell, found[0], keep)
                self._completeness &= found[0].completeness
        return self._suspects[cell]

    def _failures(self, cell: Cell, known: list[Cell]) -> list[Cell]:
        """Some cells that are removed anyway, and those on which the reduction fails."""
        general, failures = self._branches(cell)[0], list(known)
        suspects = _Queue(self._doubts(cell))
        for suspect in suspects:
            if self._is_undefined(suspect) or any(map(suspect.lies_in, failures)):
                continue
            chains = self._branches(suspect)
            if signature(chains[0]) != signature(general):
                failures.append(suspect)
                continue
            if general.status != INCONSISTENT:
                found = None
                with suppress(NotInRing):
                    found = specialize(general, chains, chains[0].model.solved)
                if found is None or not found.is_whole():
                    failures.append(suspect)
                    continue
                suspects.add(self._exceptional(suspect, found.chain, found.keep))
            suspects.add(self._doubts(suspect))
        return outermost(sorted(dict.fromkeys(failures), key=lambda cell: cell.order))

    def _overlaps(self, cell: Cell) -> list[Cell]:
        """The closure of what the cases so far hold of a cell."""
        found: list[Cell] = []
        for case, gaps in self._removed.items():
            checkpoint()
            both = (cell, case)
            excluded = (*(gap.equations for gap in (*gaps, *found)), *self._poles)
            if any(all(any(c.satisfies([p]) for c in both) for p in closed) for closed in excluded):
                continue
            common = self._space.cut(cell, case.equations)
            found += [c for c in common if self._holds(case, c) and not self._is_undefined(c)]
        return found

    def _inequations(self, cell: Cell) -> list[Closed]:
        """Closed sets, single polynomials if possible, that remove just what must be removed."""
        space, ring, gaps = self._space, self._space.ring, self._removed[cell]

        def is_removed(other: Cell) -> bool:
            return self._is_undefined(other) or any(map(other.lies_in, gaps))

        def simplest(closed: Sequence[Any]) -> Closed:
            own = [p for p in closed if not cell.satisfies([p])]
            forms = [cell.surface.normal_form(ring(p)).numerator for p in own]
            factors = [f.polynomial for p in (*forms, *own) for f in ring.factor(p)[1]]
            wanted = space.cut(cell, closed)
            for factor in sorted(factors, key=lambda p: (p.number_of_terms(), p.degree())):
                is_enough = wanted and all(c.satisfies([factor]) for c in wanted)
                if is_enough and all(map(is_removed, space.cut(cell, [factor]))):
                    return (factor,)
            for polynomial in own[::-1] if wanted else ():
                fewer = [p for p in own if p is not polynomial]
                if all(map(is_removed, space.cut(cell, fewer))):
                    own = fewer
            return tuple(p * ~content(p) for p in own)

        found = [simplest(closed) for closed in (*(gap.equations for gap in gaps), *self._poles)]
        found = list(dict.fromkeys(found))
        for closed in found[::-1]:
            others = [other for other in found if other != closed]
            outlines = space.outlines([*cell.equations, *closed])
            if all(any(map(outline.satisfies, others)) for outline in outlines):
                found = others
        return found


def partition(model: Model, parameters: Sequence[str] | None) -> Partition:
    """With no ``parameters`` named, all are split on whose special values are algebraic."""
    split = set(model.parameters if parameters is None else parameters)

    def give_up(reason: NotAlgebraic) -> None:
        names = ", ".join(sorted(reason.names & split))
        if names and parameters is not None:
            raise UnsupportedError(
                f"cannot split on {names}: because of {reason.culprit}, polynomial equations "
                "may not give all the special values"
            ) from None
        split.difference_update(reason.names)

    for atom in model.ring.each(Atom):
        if not is_coordinate(model, atom.index):
            give_up(NotAlgebraic(parameters_in(model, [atom.index]), atom.expression))
    while True:
        try:
            return _Partitioner(model, split).run()
        except NotAlgebraic as reason:
            if reason.names.isdisjoint(split):
                raise UnsupportedError(f"cannot decide where {reason.culprit} vanishes") from None
            give_up(reason)
