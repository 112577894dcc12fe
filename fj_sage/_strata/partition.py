"""Cutting parameter space into parts, from the largest cell down.

A part is a cell without the smaller cells on which its reduction fails, and without what earlier
parts hold. What is removed is then partitioned in the same way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import methodcaller
from typing import Any

from .._algebra.polynomials import content
from .._functions.rewriting import NotInRing
from .._iteration.branching import branches, general_lowering
from .._iteration.chain import INCONSISTENT, Chain
from .._iteration.search import Search
from .._mechanics.model import Model
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import InputError, UnsupportedError
from .agreement import signature, specialize
from .cells import Cell, Closed, NotAlgebraic, ParameterSpace, is_coordinate, parameters_in
from .guards import Guard, conditions


@dataclass(frozen=True)
class Part:
    """The ``equations`` all vanish, and in each of the ``inequations`` some member does not."""

    equations: list[Expression]
    inequations: list[list[Expression]]
    chain: Chain


@dataclass(frozen=True)
class Partition:
    """``generic`` names the parameters that were not split on."""

    parts: list[Part]
    generic: list[str]
    poles: list[list[Expression]]  # the Lagrangian is undefined where all in one list vanish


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


def _outermost(cells: Iterable[Cell]) -> list[Cell]:
    kept: list[Cell] = []
    for cell in sorted(dict.fromkeys(cells), key=lambda cell: cell.order):
        if not any(map(cell.lies_in, kept)):
            kept.append(cell)
    return kept


def all_chains(model: Model) -> list[Chain]:
    """The branches, with none missed."""
    found = branches(model)
    if not found[0].completeness:
        found = branches(model, thorough=True)
    if not found[0].completeness:
        raise UnsupportedError(
            "cannot decide whether transcendental equations give further branches"
        )
    return found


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
        self._removed: dict[Cell, list[Cell]] = {}  # from the cell of each part so far
        poles = (self._space.read(conditions(model, [p.polynomial])) for p in model.ring.poles)
        self._poles = [pole for pole in dict.fromkeys(poles) if self._space.outlines(pole)]

    def run(self) -> Partition:
        space = self._space
        pending = _Queue([space.whole])
        for cell in pending:
            if self._is_undefined(cell):
                continue
            owner = next((part for part in self._removed if self._holds(part, cell)), None)
            if owner is not None:
                pending.add(
                    c for gap in self._removed[owner] for c in space.cut(cell, gap.equations)
                )
                continue
            self._removed[cell] = self._failures(cell, self._overlaps(cell))
            pending.add(self._removed[cell])
        parts = [
            Part(
                space.relations(cell),
                [space.show(closed) for closed in self._inequations(cell)],
                self._chains[cell][0],
            )
            for cell in self._removed
        ]
        generic = [name for name in self._model.parameters if name not in space.split]
        return Partition(parts, generic, [space.show(pole) for pole in self._poles])

    def _is_undefined(self, cell: Cell) -> bool:
        return any(map(cell.satisfies, self._poles))

    def _holds(self, part: Cell, cell: Cell) -> bool:
        """Whether a part holds the generic point of a cell."""
        return cell.lies_in(part) and not any(map(cell.lies_in, self._removed[part]))

    def _branches(self, cell: Cell) -> list[Chain]:
        if cell not in self._chains:
            checkpoint(f"{len(self._removed)} strata so far, {len(self._chains)} cases reduced")
            relations = self._space.relations(cell)
            try:
                model = Model(self._model.reading, relations) if relations else self._model
                self._models[cell], self._chains[cell] = model, all_chains(model)
            except (InputError, UnsupportedError) as error:
                if not relations:
                    raise
                if self._space.inside_atoms():
                    raise NotAlgebraic(self._space.inside_atoms(), relations[0]) from None
                where = ", ".join(f"{relation} = 0" for relation in relations)
                raise UnsupportedError(f"cannot reduce the system where {where}: {error}") from None
        return self._chains[cell]

    def _guarded(self, cell: Cell, chain: Chain, keep: Callable[[Guard], None]) -> list[Cell]:
        """The smaller cells on which what ``keep`` asks of a guard may fail."""
        space = self._space
        if space.is_point(cell):
            return []
        guard = Guard(chain, space.split)
        keep(guard)
        found = []
        for exception in guard.exceptions():
            found += space.cut(cell, space.read(exception))
            if cell in found:
                raise NotAlgebraic(space.inside_atoms() or space.split, exception[0])
        return found

    def _doubts(self, cell: Cell) -> list[Cell]:
        """The cells off which the reduction of a cell is proved."""
        if cell not in self._suspects:
            chains = self._branches(cell)
            self._suspects[cell] = [
                suspect
                for found in filter(None, (chains, _other_lowering(self._models[cell], chains[0])))
                for suspect in self._guarded(cell, found[0], methodcaller("keep_search", found))
            ]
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
                suspects.add(self._guarded(suspect, found.chain, found.keep))
            suspects.add(self._doubts(suspect))
        return _outermost(failures)

    def _overlaps(self, cell: Cell) -> list[Cell]:
        """The closure of what the parts so far hold of a cell."""
        found: list[Cell] = []
        for part, gaps in self._removed.items():
            checkpoint()
            both = (cell, part)
            excluded = (*(gap.equations for gap in (*gaps, *found)), *self._poles)
            if any(all(any(c.satisfies([p]) for c in both) for p in closed) for closed in excluded):
                continue
            common = self._space.cut(cell, part.equations)
            found += [c for c in common if self._holds(part, c) and not self._is_undefined(c)]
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


def _hidden(model: Model) -> Iterator[NotAlgebraic]:
    """The parameters in an arbitrary function, or in one atom with a variable or time."""
    for index in model.ring.atoms():
        if not is_coordinate(model, index):
            yield NotAlgebraic(
                parameters_in(model, [index]), model.ring.generators[index].expression
            )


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

    for reason in _hidden(model):
        give_up(reason)
    while True:
        try:
            return _Partitioner(model, split).run()
        except NotAlgebraic as reason:
            if reason.names.isdisjoint(split):
                raise UnsupportedError(f"cannot decide where {reason.culprit} vanishes") from None
            give_up(reason)
