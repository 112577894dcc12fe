"""The brackets of a field theory: {F(x), G(y)} = P δ(x − y), with P = D_F f⁻¹ D_G† acting on x.

Pivots of order 0 solve for most of the unknowns of f u = D_G†, which gives the local part of P.
What is left is a small system Mu = b, whose solution gives the part that is not local. In a gauge
theory F and G must be invariant, and any invertible block of M of full rank then serves.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Union

from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE, Fraction
from .._iteration.chain import GAUGE
from .._operators import calculus
from .._operators.calculus import Operator, Row
from .._operators.elimination import OperatorElimination, witness
from .._operators.inverses import Entry, Inverse, Letter, Solver, Word, Words
from .._types import Expression
from ..errors import DegenerateError
from .chain import FieldChain

_SHORT = 200  # terms, up to which a coefficient's normal form is tried as a shorter one


class Named(NamedTuple):
    """An entry of the inverse with some number, counted from 0."""

    number: int
    row: int
    column: int


@dataclass(frozen=True)
class Written:
    """An operator in symbolic form: jets and symbols D, the coefficients being on the left.

    It is the sum of a ``local`` polynomial, a ``rational`` function of the D, and ``products`` of
    such symbols and of entries of the inverses of the matrices in ``inverted``.
    """

    local: Expression
    rational: Expression = field(default_factory=SR.zero)
    products: tuple[tuple[Union[Expression, Named], ...], ...] = ()  # noqa: UP007
    inverted: tuple[list[list[Expression]], ...] = ()

    def is_zero(self) -> bool:
        return (
            self.local.is_trivial_zero() and self.rational.is_trivial_zero() and not self.products
        )


def shortest(chain: FieldChain, function: Fraction) -> Fraction:
    """A short form on the surface, which divides by nothing new."""
    if chain.vanishes(function):
        return chain.ring.zero
    ring, function = chain.ring, chain.density.tidy(function)
    if function.level() < VARIABLE or function.size() > _SHORT:
        return function
    plain = ring(function.numerator)
    for factor, exponent in function.denominator.items():
        value = chain.on_shell(ring(factor.polynomial))
        plain /= (value if value.level() < VARIABLE else ring(factor.polynomial)) ** exponent
    forms = [plain, chain.on_shell(plain)]
    poles = {*function.denominator, *ring.poles}
    safe = (f for f in forms if all(p in poles or p.level < VARIABLE for p in f.denominator))
    return min(safe, key=lambda f: (len(f.denominator), f.size()), default=function)


class Brackets:
    """Those of one consistent chain, which share the elimination of f."""

    def __init__(self, chain: FieldChain) -> None:
        self.chain, self._jets, self._symbols = chain, chain.jets, chain.density.symbols
        self._words = Words(self._symbols)
        self._local = OperatorElimination(
            chain.rows, chain.ranks.surface, witnesses=True, local=True
        )
        rest = self._local.rest
        rows = [{j: operator for j, operator in row.items() if j >= 0} for row in rest]
        columns = sorted({j for row in rows for j in row})
        if chain.status == GAUGE:
            chosen = chain.ranks.independent(rows)
            rest, rows = [rest[i] for i in chosen], [rows[i] for i in chosen]
            turned = calculus.adjoint_matrix(self._jets, rows, len(chain.rows))
            columns = chain.ranks.independent(turned, len(rows))
        self._places = {j: k for k, j in enumerate(columns)}
        self._witnesses = list(map(witness, rest))
        square = [{self._places[j]: op for j, op in r.items() if j in self._places} for r in rows]
        self._solver = Solver([self._shortened(row) for row in square], self._words)
        self._inverses: list[Inverse] = []

    def _shortened(self, row: Row) -> Row:
        return calculus.mapped(row, lambda c: shortest(self.chain, c))

    @cached_property
    def _null_modes(self) -> list[Row]:
        return (
            self.chain.ranks.null_operators(self.chain.rows) if self.chain.status == GAUGE else []
        )

    def _gradient(self, function: Fraction) -> Row:
        chain, row = self.chain, self.chain.density.linearization(function)
        for mode in self._null_modes:
            if not all(map(chain.vanishes, calculus.pairing(self._jets, row, mode).values())):
                shown = self._jets.external(chain.ring.symbolic(function))
                raise DegenerateError(
                    f"{shown} is not gauge invariant, so it has no bracket: "
                    "fix the gauge with fix_gauge()"
                )
        return row

    def table(self, firsts: list[Fraction], seconds: list[Fraction]) -> list[list[Written]]:
        lefts = [self._local.substituted(self._gradient(function)) for function in firsts]
        wanted = sorted({self._places[j] for left in lefts for j in left if j in self._places})
        columns = []
        for right in map(self._gradient, seconds):
            sides = (calculus.pairing(self._jets, row, right) for row in self._witnesses)
            solved = self._solver.solve([self._shortened({0: b}).get(0, {}) for b in sides], wanted)
            columns.append([self._bracket(left, right, solved) for left in lefts])
        return [list(row) for row in zip(*columns)]

    def _bracket(self, left: Row, right: Row, solved: dict[int, list[Word]]) -> Written:
        local = calculus.pairing(self._jets, calculus.negated(witness(left)), right)
        outer = self._shortened(
            {self._places[j]: op for j, op in left.items() if j in self._places}
        )
        parts = (self._words.times(self._words.letter(op), solved[j]) for j, op in outer.items())
        return self._written(local, self._words.total(word for part in parts for word in part))

    def _written(self, local: Operator, words: list[Word]) -> Written:
        """A differential operator before a symbol is a sum of coefficients times symbols."""
        symbols, one = self._symbols, self.chain.ring.one
        operators, products = [local], []
        rational: dict[Fraction, list[Fraction]] = {}
        for word in words:
            first, last = word[0], word[-1]
            if len(word) == 1 and isinstance(first, dict):
                operators.append(first)
            elif len(word) == 1 and isinstance(first, Fraction):
                rational.setdefault(one, []).append(first)
            elif len(word) == 2 and isinstance(first, dict) and isinstance(last, Fraction):
                for order, coefficient in first.items():
                    rational.setdefault(coefficient, []).append(symbols.power(order) * last)
            else:
                products.append(word)
        terms = []
        for coefficient, summands in rational.items():
            value = symbols.space.tidy(symbols.ring.sum(summands))
            if symbols.is_local(value):
                operators.append({a: coefficient * c for a, c in symbols.operator(value).items()})
            else:
                shown = self.chain.ring.symbolic(shortest(self.chain, coefficient))
                terms.append(shown * symbols.ring.symbolic(value, factored=True))
        letters = (tuple(map(self._letter, word)) for word in products)
        live = [
            w for w in letters if all(isinstance(a, Named) or not a.is_trivial_zero() for a in w)
        ]
        inverted = tuple(map(self._matrix, self._inverses)) if live else ()
        whole = self._letter(calculus.total(self._jets, operators))
        return Written(SR(whole), SR.zero().add(*terms), tuple(live), inverted)

    def _letter(self, letter: Letter) -> Expression | Named:
        if isinstance(letter, Entry):
            if letter.inverse not in self._inverses:
                self._inverses.append(letter.inverse)
            return Named(self._inverses.index(letter.inverse), letter.row, letter.column)
        if isinstance(letter, Fraction):
            return self._symbols.ring.symbolic(self._symbols.space.tidy(letter), factored=True)
        return self._symbols.written(self._shortened({0: letter}).get(0, {}))

    def _matrix(self, inverse: Inverse) -> list[list[Expression]]:
        size = range(len(inverse.rows))
        return [[self._symbols.written(row.get(j, {})) for j in size] for row in inverse.rows]
