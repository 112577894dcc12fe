"""The record of a reduction in mechanics.

The iteration is run again along the chain's branch. A chain's own steps would not do: one that was
loaded, or moved to a larger ring, was led to its surface, and knows nothing of other components.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from .._algebra.fractions import Fraction
from .._algebra.nested import Nested
from .._algebra.sparse import Vector
from .._display.markup import Math, Phrase, latex_text, typeset
from .._functions.arrangement import apart
from .._functions.jets import jet_name
from .._iteration.chain import GAUGE, REGULAR, Chain
from .._iteration.faddeev_jackiw import Node, step
from .._iteration.search import Search
from .._results.directions import gauge_directions
from .._results.notebook import latex_name
from .._results.output import written
from .._results.short_forms import auxiliaries, shown_brackets
from .._results.summary import headline, notes
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import UnsupportedError
from .blocks import Block, Formulas, Heading, Paragraph, sentence, words
from .record import Numbering, Record, Sparse, Step

_FACTORED = 40  # terms, up to which a constraint is shown in factors
_PAGE = 200  # terms of a nested bracket, beyond which it would fill a page
_LOST = "the steps that lead to this branch could not be retraced"


class _Notation:
    name = staticmethod(latex_name)
    function = energy = entry = staticmethod(typeset)

    def external(self, value: Expression) -> Any:
        return value

    def conventions(self) -> list[Phrase]:
        return []


class _Replay:
    """Follows the components that hold the surface of a chain."""

    def __init__(self, chain: Chain, conditions: Sequence[Fraction]) -> None:
        self.chain, self.model, self._pending = chain, chain.model, list(conditions)
        self.number, self.steps = Numbering(self.constraint), list[Step]()
        self._values: dict[Fraction, Expression] = {}
        self._presymplectic = list(map(self.sparse, self.model.presymplectic))
        self._force = [self.show(self.model.force(i)) for i in range(len(self.model.names))]

    def show(self, function: Fraction) -> Expression:
        if function not in self._values:
            checkpoint()
            self._values[function] = written(self.chain.space, function)
        return self._values[function]

    def constraint(self, function: Fraction) -> Expression:
        return written(self.chain.space, function, factored=function.size() <= _FACTORED)

    def sparse(self, vector: Vector) -> Sparse:
        return {i: self.show(entry) for i, entry in sorted(vector.items()) if entry}

    def _recorded(self, node: Node) -> Step:
        taken, old = node.steps[-1], node.constraints
        vectors = (
            {i: c for i, c in v.items() if not node.surface.vanishes(c)}
            for v in taken.null_vectors()
        )
        return Step(
            self.number(c.function for c in old),
            self._presymplectic + [self.sparse(c.gradient) for c in old],
            self._force + [self.show(-self.model.time_derivative(c.function)) for c in old],
            list(map(self.sparse, vectors)),
            list(map(self.show, taken.contractions)),
            [value in taken.candidates for value in taken.contractions],
        )

    def _components(self, node: Node, functions: list[Fraction]) -> tuple[Search, list[Node]]:
        """The one to follow comes first. None is left at the end of an inconsistent chain."""
        for thorough in (False, True):
            search = Search(self.model, thorough=thorough)
            children = search.impose(node, functions)
            children.sort(key=lambda child: not self.chain.surface.lies_in(child.surface))
            if children and self.chain.surface.lies_in(children[0].surface):
                return search, children
        if self.chain.obstruction is None:
            raise UnsupportedError(_LOST)
        return search, children

    def run(self) -> Chain:
        """The chain that the steps end in."""
        node = Node.start(self.model)
        while True:
            node = step(node)
            taken, functions = self._recorded(node), node.candidates
            self.steps.append(taken)
            if not functions:
                functions = [f for f in self._pending if not node.surface.vanishes(f)]
                taken.is_imposed = bool(functions)
            if not functions:
                break
            search, children = self._components(node, functions)
            if not children:
                return Chain(search, search.dead_ends[-1])
            old = set(node.constraints)
            first, *others = ([c.function for c in n.constraints if c not in old] for n in children)
            taken.adds = self.number(first)
            taken.others = [list(map(self.constraint, other)) for other in others]
            node = children[0]
        if len(node.constraints) != len(self.chain.constraints):
            raise UnsupportedError(_LOST)
        return self.chain


def _assumptions(chain: Chain) -> Iterator[Block]:
    formulas = [typeset(written(chain.space, value)) + r" \neq 0" for value in chain.nonzero]
    formulas += [typeset(written(chain.space, value)) + " > 0" for value in chain.positive]
    yield Heading("Assumptions")
    generic = "Ranks are those at a generic point of the surface, for generic parameters."
    yield words(generic + " The calculation assumes" * bool(formulas))
    if formulas:
        yield Formulas(formulas, is_list=True)
    if doubtful := chain.space.doubtful_atoms():
        yield words("It takes these functions to be algebraically independent:")
        yield Formulas(list(map(typeset, doubtful)), is_list=True)


def _brackets(chain: Chain) -> Iterator[Block]:
    names, formulas = list(map(latex_name, chain.model.names)), []
    for i, j, value in shown_brackets(chain):
        if isinstance(value, Nested) and value.size() > _PAGE:
            shown = latex_text(f"(an expression of {value.size()} terms)")
        else:
            shown = typeset(written(chain.space, value))
        formulas.append(rf"\{{{names[i]}, {names[j]}\}} = {shown}")
    yield Heading("Brackets")
    source = r"The brackets are the entries $\{\xi^i, \xi^j\} = (\mathsf{f}^{-1})_{ij}$."
    where = " On the constraint surface," if chain.constraints else " Of these,"
    yield words(source + where + (" the nonzero ones are" if formulas else " all vanish."))
    yield Formulas(formulas, is_list=True)


def _symmetries(chain: Chain, reduction: Any) -> Iterator[Block]:
    yield Heading("Gauge freedom")
    directions = gauge_directions(chain)
    if directions:
        yield words("The velocities are determined up to arbitrary multiples of")
    for direction in directions:
        entries = ((chain.model.names[i], written(chain.space, c)) for i, c in direction.items())
        changes = [rf"\delta {latex_name(name)} = {typeset(value)}" for name, value in entries]
        yield Formulas(changes, is_list=True)
    if not directions:
        yield words(
            r"No arbitrary function is left in the motion, but $\mathsf{f}$ still has null vectors."
            " So only the functions that are constant along them have brackets."
        )
    elif not chain.conditions:
        try:
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always")
                found = reduction.gauge_transformations()
        except UnsupportedError as error:
            yield sentence([str(error)])
            return
        yield words(
            "With an arbitrary function of time as its parameter, "
            f"{'each of these transformations' if found[1:] else 'this transformation'} "
            "changes the Lagrangian by a total derivative:"
        )
        for one in found:
            yield Formulas([f"{a} = {typeset(b)}" for a, b in one._equations()], is_list=True)
        yield from (sentence([str(doubt.message)]) for doubt in doubts)


def _premises(chain: Chain) -> Iterator[Block]:
    model = chain.model
    formulas = [typeset(relation) + " = 0" for relation in model.relations]
    formulas += [typeset(function) + r" \neq 0" for function in model.reading.nonzero]
    if model.reading.time is not None:
        yield Paragraph(["The time is ", Math(model.reading.time), "."])
    if formulas:
        yield words("It is studied under the conditions")
        yield Formulas(formulas, is_list=True)


def record(chain: Chain, reduction: Any) -> Record:
    """The ``reduction`` holds the chain, and is asked for its gauge transformations."""
    chain, conditions = chain.holding(chain.conditions)
    replay, model, ring = _Replay(chain, conditions), chain.model, chain.ring
    ended = replay.run()
    is_consistent = ended.obstruction is None
    highest = {jet_name(q, k - 1): jet_name(q, k) for q, k in model.orders.items()}
    kept = [name for name in highest.values() if name in model.names]
    definitions = {
        q: replay.show(ring.derivative(model.space.elements[0], ring.indices[velocity]))
        for q, velocity in highest.items()
        if velocity not in kept and model.momentum_names[q] in model.names
    }
    findings: list[Block] = list(map(sentence, notes(ended)))
    findings += _assumptions(ended)
    if ended.status == REGULAR:
        findings += _brackets(chain)
    elif ended.status == GAUGE:
        findings += _symmetries(chain, reduction)
    return Record(
        notation=_Notation(),
        is_field=False,
        headline=headline(ended),
        lagrangian=typeset(model.reading.lagrangian),
        premises=list(_premises(chain)),
        names=model.names,
        momenta=model.momentum_names,
        definitions=definitions,
        divisors=[replay.show(ring(factor.polynomial)) for factor in model.divisors],
        kept=kept,
        tied=[q for q in model.momentum_names if q not in highest],
        one_form=replay.sparse(model.one_form),
        potential=apart(ring, model.potential, auxiliaries(model)),
        has_branches=bool(chain.branch_count > 1 or model.nonzero or not chain.coverage),
        has_time=model.time is not None,
        final=replay.number(c.function for c in chain.constraints) if is_consistent else [],
        constraints=replay.number.constraints,
        steps=replay.steps,
        extended=list(map(replay.sparse, chain.bordering.rows)) if is_consistent else [],
        rank=chain.bordering.rank if is_consistent else None,
        freedom=chain.degrees_of_freedom if is_consistent else None,
        gauge_count=len(chain.gauge_directions) if is_consistent else 0,
        findings=findings,
    )
