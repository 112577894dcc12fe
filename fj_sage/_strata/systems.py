"""The reductions of a mechanical system, as the family that the partition works on."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from operator import methodcaller
from typing import Any

from .._completeness import Completeness
from .._functions.atoms import Arbitrary, Atom
from .._functions.rewriting import NotInRing
from .._iteration.branching import branches, general_lowering
from .._iteration.chain import INCONSISTENT, Chain
from .._iteration.search import LESSER, Search
from .._mechanics.model import Model, require_parameters
from .._reading.coordinates import listed
from .._reading.reading import read_symbol, read_values
from .._results.output import Output
from .._types import Expression
from .agreement import signature, specialize
from .cells import NotAlgebraic, is_coordinate, parameters_in
from .exceptional import ExceptionalSet, conditions
from .partition import Case, Exceptions, Outcome, partition
from .points import lies_in
from .strata import Strata


def _bearing(completeness: Completeness) -> Completeness:
    """Lesser branches do not bear on the strata."""
    return Completeness(tuple(reason for reason in completeness.reasons if reason != LESSER))


def _other_lowering(model: Model, found: Chain) -> list[Chain]:
    """The outcome of the other lowering, where both were tried: at special values it may win."""
    other = general_lowering(found) if found.model is model else model
    if other is None or not model.divisors:
        return []
    search = Search(other, thorough=True, leading=True)
    chains = [Chain(search, node) for node in search.finish()]
    chains.sort(key=lambda chain: -chain.degrees_of_freedom)
    return chains or [Chain(search, search.dead_ends[0])]


def _exceptional(
    chain: Chain, split: Collection[str], keep: Callable[[ExceptionalSet], None]
) -> Exceptions:
    """The values at which what ``keep`` asks for may fail."""
    if not split:
        return []
    exceptional = ExceptionalSet(chain, split)
    keep(exceptional)
    return exceptional.exceptions()


class Systems:
    """An outcome keeps the model that it came from, and all its branches."""

    def __init__(self, model: Model) -> None:
        self._model, self.parameters = model, model.parameters

    def atoms(self) -> list[Expression]:
        atoms = self._model.ring.each(Atom)
        return [atom.expression for atom in atoms if is_coordinate(self._model, atom.index)]

    def hidden(self) -> Iterator[NotAlgebraic]:
        for atom in self._model.ring.each(Atom):
            if not is_coordinate(self._model, atom.index):
                yield NotAlgebraic(parameters_in(self._model, [atom.index]), atom.expression)

    def poles(self) -> Exceptions:
        return [conditions(self._model, [pole.polynomial]) for pole in self._model.ring.poles]

    def prepare(self, relations: list[Expression]) -> Model:
        return Model(self._model.reading, relations) if relations else self._model

    def reduce(self, prepared: Model) -> Outcome:
        chains = branches(prepared, leading=True)
        best, details = chains[0], (prepared, chains)
        return Outcome(best, signature(best), bool(best.positive), _bearing(best.coverage), details)

    def exceptions(self, outcome: Outcome, split: Collection[str]) -> Exceptions:
        (model, chains), found = outcome.details, []
        for searched in filter(None, (chains, _other_lowering(model, chains[0]))):
            found += _exceptional(searched[0], split, methodcaller("keep_search", searched))
            outcome.completeness &= _bearing(searched[0].completeness)
        return found

    def agreement(
        self, general: Outcome, special: Outcome, split: Collection[str]
    ) -> Exceptions | None:
        if general.chain.status == INCONSISTENT:
            return []
        found = None
        with suppress(NotInRing):
            found = specialize(general.chain, special.details[1], special.chain.model.solved)
        if found is None or not found.is_whole():
            return None
        return _exceptional(found.chain, split, found.keep)


def parameter_names(given: Any, read: Callable[[Any], Expression], known: list[str]) -> Any:
    """The names of the parameters that a user asks to split on; None for all."""
    if given is None:
        return None
    items = given.replace(",", " ").split() if isinstance(given, str) else given
    names = [repr(read(item)) for item in listed(items, "parameters")]
    require_parameters(names, known)
    return names


def strata_of(model: Model, parameters: Any, reduction: Callable[[Chain], Any]) -> Strata:
    names = parameter_names(parameters, lambda p: read_symbol(p, model.scope), model.parameters)
    found = partition(Systems(model), names)
    output = Output(model.space, model.reading.ring, model.names)

    def convert(expression: Expression) -> Any:
        if model.reading.ring is None:
            return expression
        return output.scalar(model.space.element(expression))

    # The signs of roots and the values of transcendental atoms are beyond the conditions.
    is_algebraic = all(not a.symbols or isinstance(a, Arbitrary) for a in model.ring.each(Atom))

    def holds(values: Any, case: Case) -> bool:
        exact = read_values(values, case.chain.model.scope)
        require_parameters(map(repr, exact), model.parameters)
        return lies_in(exact, case, found.generic if is_algebraic else model.parameters)

    return Strata(found, reduction, holds, convert)
