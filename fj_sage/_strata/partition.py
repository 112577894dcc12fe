"""Cutting parameter space into cases, from the largest cell down.

A case is a cell without the smaller cells on which its reduction fails, and without what earlier
cases hold. What is removed is then partitioned in the same way.

A parameter stays generic if an atom puts its special values beyond polynomial equations: the atom
holds it beside a variable, or depends on it through a surface, or degenerates on a cell.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Any, Protocol

from .._algebra.polynomials import content
from .._completeness import COMPLETE, Completeness
from .._geometry.decomposition import outermost
from .._mechanics.model import names_in
from .._runtime.budget import budget, checkpoint
from .._types import Expression
from ..errors import InputError, LimitError, UnsupportedError
from .cells import (
    Cell,
    Closed,
    NotAlgebraic,
    ParameterSpace,
)

KEPT_GENERIC = "kept generic: "
_FEWER = "pass a list of the parameters that matter to strata(), or give others values with subs()"


@dataclass(frozen=True)
class Case:
    """The ``equations`` all vanish, and in each of the ``inequations`` some member does not."""

    equations: list[Expression]
    inequations: list[list[Expression]]
    chain: Any
    signature: tuple[Any, ...]
    assumes_signs: bool  # of roots and logarithms


@dataclass(frozen=True)
class Partition:
    cases: list[Case]
    generic: list[str]  # the parameters that were not split on
    poles: list[list[Expression]]  # the Lagrangian is undefined where all in one list vanish
    completeness: Completeness


Exceptions = list[list[Expression]]


@dataclass
class Outcome:
    """The best branch, which is all that a ``signature`` compares, and what its family keeps."""

    chain: Any
    signature: tuple[Any, ...]
    assumes_signs: bool  # of roots and logarithms
    completeness: Completeness
    details: Any = None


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


class Family(Protocol):
    """The reductions of one Lagrangian, each under some relations among its ``parameters``.

    An outcome has a ``completeness``. Each exception stands for the common zeros of its members.
    """

    parameters: list[str]

    def atoms(self) -> list[Expression]:
        """Those that are numbers once the parameters are."""

    def hidden(self) -> Iterator[NotAlgebraic]:
        """The parameters that other atoms hold."""

    def poles(self) -> list[list[Expression]]: ...

    def prepare(self, relations: list[Expression]) -> Any:
        """The first-order form under the relations."""

    def reduce(self, prepared: Any) -> Outcome: ...

    def exceptions(self, outcome: Outcome, split: Collection[str]) -> Exceptions:
        """The values off which an outcome is proved to specialize."""

    def agreement(
        self, general: Outcome, special: Outcome, split: Collection[str]
    ) -> Exceptions | None:
        """None unless the general outcome describes the special one; else where it may not."""


class _Partitioner:
    def __init__(self, family: Family, split: set[str]) -> None:
        self._family, self._space = family, ParameterSpace(family.atoms(), family.parameters, split)
        self._outcomes: dict[Cell, Outcome] = {}
        self._suspects: dict[Cell, list[Cell]] = {}
        self._removed: dict[Cell, list[Cell]] = {}  # from the cell of each case so far
        poles = map(self._space.read, family.poles())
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
        generic = [name for name in self._family.parameters if name not in space.split]
        cases, poles = list(map(self._case, self._removed)), list(map(space.show, self._poles))
        completeness = COMPLETE
        for outcome in self._outcomes.values():
            completeness &= outcome.completeness
        completeness = completeness.unless(generic, KEPT_GENERIC + ", ".join(generic))
        return Partition(cases, generic, poles, completeness)

    def _case(self, cell: Cell) -> Case:
        found, inequations = self._outcomes[cell], map(self._space.show, self._inequations(cell))
        equations = self._space.relations(cell)
        return Case(equations, list(inequations), found.chain, found.signature, found.assumes_signs)

    def _is_undefined(self, cell: Cell) -> bool:
        return any(map(cell.satisfies, self._poles))

    def _holds(self, case: Cell, cell: Cell) -> bool:
        """Whether a case holds the generic point of a cell."""
        return cell.lies_in(case) and not any(map(cell.lies_in, self._removed[case]))

    def _under(self, relations: list[Expression]) -> Any:
        try:
            return self._family.prepare(relations)
        except (InputError, UnsupportedError):
            # The relations put an atom at a branch point or a pole, or leave a root's sign open.
            if names := self._space.inside_atoms() & names_in(*relations):
                raise NotAlgebraic(names, relations[0]) from None
            raise

    def _outcome(self, cell: Cell) -> Outcome:
        if cell not in self._outcomes:
            checkpoint(f"{len(self._removed)} strata so far, {len(self._outcomes)} cases reduced")
            relations = self._space.relations(cell)
            try:
                self._outcomes[cell] = self._family.reduce(self._under(relations))
            except (InputError, UnsupportedError) as error:
                if not relations:
                    raise
                where = ", ".join(f"{relation} = 0" for relation in relations)
                raise UnsupportedError(f"cannot reduce the system where {where}: {error}") from None
        return self._outcomes[cell]

    def _split(self, cell: Cell) -> Collection[str]:
        """The parameters that are left to split on."""
        return () if self._space.is_point(cell) else self._space.split

    def _within(self, cell: Cell, exceptions: Exceptions) -> list[Cell]:
        space, found = self._space, []
        for exception in exceptions:
            found += space.cut(cell, space.read(exception))
            if cell in found:  # the atoms have a relation on the cell that the chain's ring lacks
                raise NotAlgebraic(space.inside_atoms(), exception[0])
        return found

    def _doubts(self, cell: Cell) -> list[Cell]:
        """The cells off which the reduction of a cell is proved."""
        if cell not in self._suspects:
            outcome, split = self._outcome(cell), self._split(cell)
            exceptions = self._family.exceptions(outcome, split) if split else []
            self._suspects[cell] = self._within(cell, exceptions)
        return self._suspects[cell]

    def _failures(self, cell: Cell, known: list[Cell]) -> list[Cell]:
        """Some cells that are removed anyway, and those on which the reduction fails."""
        general, failures = self._outcome(cell), list(known)
        suspects = _Queue(self._doubts(cell))
        for suspect in suspects:
            if self._is_undefined(suspect) or any(map(suspect.lies_in, failures)):
                continue
            special, exceptions = self._outcome(suspect), None
            if special.signature == general.signature:
                exceptions = self._family.agreement(general, special, self._split(suspect))
            if exceptions is None:
                failures.append(suspect)
            else:
                suspects.add([*self._within(suspect, exceptions), *self._doubts(suspect)])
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


@contextmanager
def strata_budget(timeout: Any) -> Iterator[None]:
    try:
        with budget("finding the strata", timeout):
            yield
    except LimitError as error:
        raise LimitError(f"{error}; {_FEWER}") from None


def partition(family: Family, parameters: Sequence[str] | None) -> Partition:
    """With no ``parameters`` named, all are split on whose special values are algebraic."""
    split = set(family.parameters if parameters is None else parameters)

    def give_up(reason: NotAlgebraic) -> None:
        names = ", ".join(sorted(reason.names & split))
        if names and parameters is not None:
            raise UnsupportedError(
                f"cannot split on {names}: because of {reason.culprit}, polynomial equations "
                "may not give all the special values"
            ) from None
        split.difference_update(reason.names)

    for hidden in family.hidden():
        give_up(hidden)
    while True:
        try:
            return _Partitioner(family, split).run()
        except NotAlgebraic as reason:
            if reason.names.isdisjoint(split):
                raise UnsupportedError(f"cannot decide where {reason.culprit} vanishes") from None
            give_up(reason)
