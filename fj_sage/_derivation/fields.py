"""The record of a field theory's reduction: its steps in components, its results with indices."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any

from .._algebra.fractions import CONSTANT, Fraction
from .._display.markup import Phrase, latex_phrase, latex_text
from .._fields.chain import FieldChain, contraction
from .._fields.chain import Step as Witness
from .._fields.index_forms.contractions import NUMBERS
from .._fields.index_forms.polynomials import MAX_TERMS
from .._fields.results.bracket_page import OperatorSetter
from .._fields.results.notation import Typesetter
from .._fields.results.page import Page
from .._fields.results.summary import headline, reduction_page
from .._fields.results.theory_page import theory_latex
from .._functions.jets import TIME, jet_name
from .._iteration.chain import GAUGE, REGULAR
from .._mechanics.model import names_in
from .._operators import calculus
from .._operators.calculus import Row
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import UnsupportedError
from .blocks import Block, Formulas, Heading, sentence, words
from .record import Numbering, Record, Sparse, Step


class _Notation:
    def __init__(self, chain: FieldChain) -> None:
        self.show, self.external = Typesetter(chain.density), chain.jets.external
        self._operators = OperatorSetter(self.show)

    def name(self, name: str) -> str:
        return self.function(symbol(name))

    def function(self, value: Expression) -> str:
        return self.show.line(self.show.poly(value), [NUMBERS], MAX_TERMS).latex

    def energy(self, value: Expression) -> str:
        return self.show.line(self.show.poly(value), limit=MAX_TERMS).latex

    def entry(self, value: Expression) -> str:
        return self._operators.single(self.show.poly(value)).latex

    def conventions(self) -> list[Phrase]:
        return self.show.conventions()


def _is_new(chain: FieldChain, taken: Witness, value: Fraction) -> bool:
    """A linear theory has no surfaces: there it is new unless it combines the conditions."""
    if taken.surface is not None or not value:
        return taken.surface is not None and not taken.surface.vanishes(value)
    functions = [*taken.conditions, value]
    rows = list(map(chain.density.linearization, functions))
    nulls = chain.ranks.null_operators(rows)
    rests = (calculus.apply(chain.jets, null, functions.__getitem__) for null in nulls)
    return not nulls or not all(map(chain.ranks.surface.vanishes, rests))


def _steps(chain: FieldChain, number: Numbering) -> list[Step]:
    density, show, steps = chain.density, chain.ring.symbolic, list[Step]()
    upper = [_sparse(chain, row) for row in density.presymplectic]
    force = [show(density.tidy(density.force(i))) for i in range(len(upper))]
    for taken in chain.steps:
        checkpoint(f"step {len(steps) + 1}")
        old, nulls = taken.conditions, taken.null_operators
        values = [contraction(density, null, old) for null in nulls]
        step = Step(
            number(old),
            upper + [_sparse(chain, density.linearization(c)) for c in old],
            force + [show(-chain.jets.derivative(c, TIME)) for c in old],
            [_sparse(chain, null) for null in nulls],
            list(map(show, values)),
            [_is_new(chain, taken, value) for value in values],
            number(taken.kept),
        )
        step.is_imposed = bool(chain.gauge and step.adds) and not any(step.is_new)
        steps.append(step)
    return steps


def _sparse(chain: FieldChain, row: Row) -> Sparse:
    return {j: chain.density.symbols.written(row[j]) for j in sorted(row)}


def _page(page: Page) -> Iterator[Block]:
    def line(label: str, phrase: Phrase) -> str:
        return (latex_text(f"{label}:") + r" \quad ") * bool(label) + latex_phrase(phrase)

    yield Formulas([line(*row) for row in page.rows])
    yield from map(sentence, page.notes)


def _summary(chain: FieldChain) -> Iterator[Block]:
    page = reduction_page(chain)
    page.notes = [note for note in page.notes if "reduce(" not in str(note[0])]  # advice on calls
    if page.rows:
        yield words("In summary:")
    yield from _page(page)


def _assumptions(chain: FieldChain, notation: _Notation) -> Iterator[Block]:
    formulas = list(dict.fromkeys(map(notation.entry, chain.assumptions())))
    yield Heading("Assumptions")
    yield words(
        "Ranks are those at a generic field on the surface, for generic parameters. Boundary terms "
        "and zero modes are left out, so that every nonzero operator counts as invertible."
        + " The calculation inverts"
        * bool(formulas)
    )
    yield Formulas(formulas, is_list=True)
    signs = [chain.ring.symbolic(v) for v in chain.ring.positive if v.level() > CONSTANT]
    doubtful = chain.density.space.doubtful_atoms()
    for quality, values in (("positive", signs), ("algebraically independent", doubtful)):
        if values:
            yield words(f"It takes these to be {quality}:")
            yield Formulas(list(map(notation.function, values)), is_list=True)


def _results(chain: FieldChain, reduction: Any) -> Iterator[Block]:
    """The brackets, or the gauge transformations."""
    if chain.status == REGULAR:
        yield Heading("Brackets")
        yield words(r"The brackets at equal times are the entries of $\mathsf{f}^{-1}$:")
        yield from _page(reduction.bracket_table()._page)
    elif chain.status == GAUGE and chain.gauge_count and not chain.gauge:
        yield Heading("Gauge freedom")
        try:
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always")
                page = reduction.gauge_transformations()._written()
        except UnsupportedError as error:
            yield sentence([str(error)])
            return
        yield words(
            "With arbitrary functions of spacetime, the density changes by a divergence under"
        )
        yield from _page(page)
        yield from (sentence([str(doubt.message)]) for doubt in doubts)
    elif chain.status == GAUGE:
        yield words("Some gauge freedom is left, so only invariant functions have brackets.")


def _premises(chain: FieldChain, notation: _Notation) -> Iterator[Block]:
    reading = chain.density.reading
    time, *space = map(notation.name, reading.spacetime)
    signs = "".join("{+}" if sign > 0 else "{-}" for sign in reading.signature)
    yield words(
        f"The time is ${time}$, space has the coordinates ${', '.join(space)}$, and the signature "
        f"is ${signs}$. The steps below are written in components."
    )
    formulas = [notation.function(e) + " = 0" for e in chain.density.problem.assumed]
    formulas += [notation.function(e) + r" \neq 0" for e in chain.nonzero]
    if formulas:
        yield words("The theory is studied under the conditions")
        yield Formulas(formulas, is_list=True)


def _record(chain: FieldChain, results: list[Block]) -> Record:
    density, show, notation = chain.density, chain.ring.symbolic, _Notation(chain)
    number, is_consistent = Numbering(lambda f: show(f, factored=True)), chain.obstruction is None
    steps, definitions = _steps(chain, number), {}
    highest = {jet_name(q, k - 1): jet_name(q, k) for q, k in density.orders.items()}
    for q, velocity in highest.items():
        if velocity not in density.velocities and density.momentum_names[q] in density.columns:
            slopes = calculus.linearization(chain.jets, density.lagrangian, {velocity: 0})
            definitions[q] = show(calculus.variational(chain.jets, slopes.get(0, {})))
    given = (density.reading.lagrangian, *(c for group in chain.gauge for c in group))
    has_time = bool(chain.jets.sources) or density.reading.spacetime[0] in names_in(*given)
    return Record(
        notation=notation,
        is_field=True,
        headline=headline(chain),
        lagrangian=theory_latex(density).partition(" = ")[2],
        premises=list(_premises(chain, notation)),
        names=density.variables,
        momenta=density.momentum_names,
        definitions=definitions,
        divisors=[show(chain.ring(factor.polynomial)) for factor in density.masses],
        kept=density.velocities,
        tied=[q for q in density.momentum_names if q not in highest],
        one_form={i: show(a) for i, a in density.one_form.items()},
        potential=show(density.potential),
        has_branches=bool(chain.branch_count > 1 or chain.nonzero or not chain.completeness),
        has_time=has_time,
        final=number(chain.constraints) if is_consistent else [],
        constraints=number.constraints,
        steps=steps,
        extended=[_sparse(chain, row) for row in chain.rows] if is_consistent else [],
        rank=chain.rank if is_consistent else None,
        freedom=chain.degrees_of_freedom if is_consistent else None,
        gauge_count=chain.gauge_count if is_consistent else 0,
        findings=[*_summary(chain), *_assumptions(chain, notation), *results],
    )


def record(reduction: Any) -> Record:
    results = list(_results(reduction._chain, reduction))
    return reduction._holder.run(lambda chain: _record(chain, results))
