"""Brackets as papers write them: {F(x), G(y)} = P δ(x − y), with P acting on x."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import combinations_with_replacement, product
from typing import NamedTuple, Optional

from ..._display.markup import MAX_ROWS, Math, Phrase
from ..._reading.indices.families import Family, Slot
from ..._reading.indices.ranges import euclidean
from ..._types import Expression
from ..brackets import Named, Written
from ..chain import FieldChain
from ..index_forms.contractions import NUMBERS, PARTLY, SPLIT, Form, Index, Key, Mode
from ..index_forms.fitting import IN_SPACE
from ..index_forms.gathering import Gathered
from ..index_forms.polynomials import (
    DERIVATIVE,
    INVERSE,
    MAX_TERMS,
    ONE,
    SEGMENT,
    Atom,
    Poly,
    Rule,
    Scalar,
    TooLong,
    added,
    of_atoms,
    of_scalar,
    reciprocal,
    rewritten,
    scaled,
    times,
)
from ..index_forms.spelling import Line, joined, raised, same, words
from ..index_forms.vocabulary import LAPLACIAN, SPACE, Tensor
from ..index_forms.writing import MAX_SHOWN
from .notation import TOO_LONG, Typesetter
from .page import Page, Row, rows_of

_AT_X, _AT_Y = Line("(x)", r"(\mathbf{x})"), Line("(y)", r"(\mathbf{y})")
_MAX_COMPONENT = 24  # terms, up to which a table lists the components of a family's brackets
_MAX_PRODUCTS = 60  # with named inverses, in one bracket

Entry = Callable[[int, int], Optional[Poly]]


class Side(NamedTuple):
    """A family in a bracket, which ``label`` writes with some letters.

    Its ``parts`` have fewer indices. The last of those have none, and no parts.
    """

    family: Gathered
    label: Callable[[Sequence[str]], Line]
    parts: Callable[[], Sequence[Side]] = tuple


class _Inverse(NamedTuple):
    """Row k of the engine's matrix is ``keys[k]`` of the one shown, which has the ``scales``."""

    tensor: int
    keys: list[Key]
    scales: list[Poly]


class OperatorSetter:
    """Writes operators, and collects the definitions of the inverses that they name."""

    def __init__(self, show: Typesetter, constraints: Sequence[Poly | None] = ()) -> None:
        self.show, self._vocabulary, self._constraints = show, show.vocabulary, constraints
        self._inverses: dict[int, _Inverse] = {}
        self._tensors: dict[Form, int] = {}
        self.definitions: list[Line] = []
        self.notes: list[Phrase] = []

    def _bases(self, size: int) -> Iterator[tuple[Index, list[Key], list[Poly]]]:
        """The rows of an inverted matrix belong to constraints, each with its own scale."""
        for one in self.show.families(self._constraints):
            if len(one.form.free) == 1 and len(one.first) == size:
                keys = [key for _, key in sorted(one.first.items())]
                scales = [one.members[key].scale for key in keys]
                scales = [times(scale, reciprocal(scales[0])) for scale in scales]
                for own in ([ONE] * size, scales, list(map(reciprocal, scales))):
                    yield one.form.free[0], keys, own

    def _name(self, slots: tuple[Slot, ...]) -> tuple[int, int]:
        """The numbers of a new matrix and of its inverse."""
        family = Family(self._vocabulary.fresh("MNKWQ"), slots)
        number = self._vocabulary.number
        return number(Tensor(family)), number(Tensor(family, is_inverse=True))

    def _inverse(self, matrix: Sequence[Sequence[Expression]]) -> _Inverse:
        show, size = self.show, len(matrix)
        entries = {
            (i, j): self._vocabulary.poly(matrix[i][j]) for i in range(size) for j in range(size)
        }
        for index, keys, scales in self._bases(size) if size > 1 else ():
            over = self._vocabulary.ranges[index.range]
            free = index, Index(index.range, index.up == over.is_plain)
            target = {
                keys[i] + keys[j]: times(poly, scales[i], reciprocal(scales[j]))
                for (i, j), poly in entries.items()
            }
            if form := show.fitter.fit(free, target):
                if form not in self._tensors:
                    own, self._tensors[form] = self._name(tuple(Slot(over, i.up) for i in free))
                    value = show.writer.line(form, is_operator=True)
                    self.definitions.append(show.name(own) + " = " + value)
                if any(scale != ONE for scale in scales) or keys != sorted(keys):
                    note = ["inverted() has it in another basis, with rows and columns rescaled"]
                    self.notes += [note] * (note not in self.notes)
                return _Inverse(self._tensors[form], keys, scales)
        slots = (Slot(euclidean(size, ("row",)), True),) * (2 if size > 1 else 0)
        keys = [(k + 1,) * bool(slots) for k in range(size)]
        own, inverse = self._name(slots)
        for (i, j), poly in entries.items():
            if poly:
                self.definitions.append(
                    show.name(own, keys[i] + keys[j]) + " = " + self.single(poly)
                )
        return _Inverse(inverse, keys, [ONE] * size)

    def _word(self, word: Sequence[Expression | Named], operator: Written) -> Poly:
        factors, place, is_filled = [], 0, False
        for letter in word:
            if isinstance(letter, Named):
                if letter.number not in self._inverses:
                    self._inverses[letter.number] = self._inverse(operator.inverted[letter.number])
                tensor, keys, scales = self._inverses[letter.number]
                entry = Atom(place + INVERSE, tensor, keys[letter.row] + keys[letter.column])
                factors += [of_atoms(entry), scales[letter.column], reciprocal(scales[letter.row])]
                place, is_filled = place + SEGMENT, False
            else:
                place, is_filled = place + SEGMENT * is_filled, True
                factors.append(self._vocabulary.poly(letter, place))
        return times(*factors)

    def poly(self, operator: Written) -> Poly | None:
        if len(operator.products) > _MAX_PRODUCTS:
            return None
        with suppress(TooLong):
            parts = list(map(self._vocabulary.poly, (operator.local, operator.rational)))
            poly = added([*parts, *(self._word(word, operator) for word in operator.products)])
            return poly if len(poly) <= MAX_TERMS else None
        return None

    def whole(self, operator: Written) -> Line:
        """A long sum of products is left as it stands, since no method returns it."""
        poly = self.poly(operator)
        if not operator.products or poly is None or len(poly) <= MAX_SHOWN:
            return self.single(poly, is_factor=True)
        plain = self.show.poly(operator.local + operator.rational)
        terms = [] if plain == {} else [self.single(plain)]
        for word in operator.products:
            lines = (self.single(self._word([one], operator), is_factor=True) for one in word)
            factors = [
                f.bracketed() if f.text[0] in "-123456789" else f for f in lines if f.text != "1"
            ]
            terms.append(joined(factors))
        return joined(terms, " + ").bracketed()

    @cached_property
    def _rules(self) -> list[Rule]:
        """From constraints such as n·n = 1, by which the engine may have rewritten some entries."""
        rules = []
        for poly in filter(None, self._constraints):
            lead = max(poly, key=lambda m: (len(m.atoms), m.atoms[::-1]))
            is_algebraic = not any(atom.axes for monomial in poly for atom in monomial.atoms)
            is_alone = [m.atoms for m in poly].count(lead.atoms) == 1
            if is_algebraic and is_alone and lead.atoms and any(not m.atoms for m in poly):
                rest = scaled({m: c for m, c in poly.items() if m != lead}, -1)
                unit = reciprocal({lead._replace(atoms=()): poly[lead]})
                rules.append(Rule(lead.atoms, times(rest, unit)))
        return rules

    def _over_one_denominator(self, polys: Mapping[Key, Poly]) -> dict[Key, Poly]:
        """δ_ij − ∂_i∂_j/∇² is a tensor only as a whole, however its entries have been split."""
        depths: dict[Scalar, int] = {}
        for scalar, exponent in (pair for p in polys.values() for m in p for pair in m.scalars):
            kind = self._vocabulary.opaque[scalar.name].kind
            if scalar.place == DERIVATIVE and (kind == "sum" or scalar.name == LAPLACIAN):
                depths[scalar] = max(depths.get(scalar, 0), -exponent)
        found = dict(polys)
        for scalar, depth in depths.items():
            whole = self._vocabulary.spelled_out(scalar)
            for key, poly in found.items():
                counts = ((m, c, depth + dict(m.scalars).get(scalar, 0)) for m, c in poly.items())
                found[key] = added(
                    times({m: c}, of_scalar(scalar, -n), *[whole] * n) for m, c, n in counts
                )
        return found

    def form(self, free: Sequence[Index], polys: Mapping[Key, Poly]) -> Form | None:
        fitter, rules = self.show.fitter, self._rules
        with suppress(TooLong):
            form = fitter.fit_modulo(free, polys, rules) if rules else None
            form = form or fitter.fit(free, polys)
            return form or fitter.fit(free, self._over_one_denominator(polys))
        return None

    def single(self, poly: Poly | None, *, is_factor: bool = False) -> Line:
        """The shortest of the ways to write it with ∇²."""
        if poly is None:
            return TOO_LONG
        ways, axes = [poly], self._vocabulary.ranges[SPACE].values
        if (
            len(axes) > 1
            and len(poly) <= 4 * MAX_SHOWN
            and any(s.place == DERIVATIVE for m in poly for s, _ in m.scalars)
        ):
            with suppress(TooLong):
                ways += [rewritten(poly, [self._vocabulary.laplacian_rule(k)]) for k in axes]
        fewest = min(map(len, ways))
        forms = (self.show.fitter.scalar(way) for way in ways if len(way) <= fewest + 1)
        lines = [self.show.writer.line(f, is_operator=True, is_factor=is_factor) for f in forms]
        return min(lines, key=lambda line: len(line.text))

    def bracket(self, left: Line, right: Line, value: Line) -> Line:
        size = len(self._vocabulary.ranges[SPACE].values)
        delta = Line("δ", r"\delta") + (raised(size) if size > 1 else "")
        delta += Line("(x - y)", r"(\mathbf{x}-\mathbf{y})")
        if value.text in ("1", "-1"):
            value = same(value.text[:-1]) + delta
        elif value.text != "0":
            value = joined([value, delta], " ", r" \, ")
        return (
            Line("{", r"\{") + left + _AT_X + ", " + right + _AT_Y + Line("} = ", r"\} = ") + value
        )

    def _block(self, left: Side, right: Side, entry: Entry) -> Line | None:
        """One line for all the brackets of two families, if there is one."""
        first, second, writer = left.family, right.family, self.show.writer
        free, cut = first.form.free + second.form.free, len(first.form.free)
        letters, target, value = writer.letters(free), {}, TOO_LONG
        for (a, own), (b, other) in product(first.members.items(), second.members.items()):
            if (poly := entry(own.number, other.number)) is None:
                break
            target[a + b] = times(poly, own.scale, other.scale)
        else:
            if not free:
                value = self.single(target[()], is_factor=True)
            elif form := self.form(free, target):
                value = writer.line(form, letters, is_operator=True, is_factor=True)
            elif max(map(len, target.values())) <= _MAX_COMPONENT:
                return None
            else:
                value = words("(long, with no form in indices: look up its components)")
        return self.bracket(left.label(letters[:cut]), right.label(letters[cut:]), value)

    def table(
        self,
        lefts: Sequence[Side],
        rights: Sequence[Side],
        entry: Entry,
        nonzero: Callable[[int, int], bool],
    ) -> tuple[list[Row], bool]:
        """The nonzero brackets, those with most indices first, and whether there are others.

        Equal sides give each pair once.
        """

        def pairs(firsts: Sequence[Side], seconds: Sequence[Side]) -> Iterable[tuple[Side, Side]]:
            is_square = firsts is seconds
            return (
                combinations_with_replacement(firsts, 2) if is_square else product(firsts, seconds)
            )

        lines, hidden, has_zeros, waiting = list[Line](), 0, False, deque(pairs(lefts, rights))
        while waiting:
            left, right = waiting.popleft()
            numbers = product(left.family.first, right.family.first)
            live = sum(nonzero(i, j) for i, j in numbers if left is not right or i <= j)
            if not live or len(lines) == MAX_ROWS:
                hidden, has_zeros = hidden + live, has_zeros or not live
            elif line := self._block(left, right, entry):
                lines.append(line)
            else:
                firsts = left.parts() or [left]
                waiting += pairs(firsts, firsts if left is right else right.parts() or [right])
        return rows_of("", lines, hidden), has_zeros

    def closing(self) -> list[Phrase]:
        """The definitions, and the notes."""
        shown = self.definitions[:MAX_ROWS]
        found: list[Phrase] = [["and " if k else "where ", Math(d)] for k, d in enumerate(shown)]
        found += [["and so on: see inverted()"]] * (len(shown) < len(self.definitions))
        return [*found, *self.notes, *self.show.conventions()]


def _argument(line: Line, form: Form) -> Line:
    """Only one tensor, without derivatives, needs no brackets before its point."""
    is_bare = [(t.coefficient, t.scalars, len(t.shapes)) for t in form.terms] == [(1, (), 1)]
    return line if is_bare and not form.terms[0].shapes[0].axes else line.bracketed()


def _own(show: Typesetter, poly: Poly | None) -> Line:
    if poly is None:
        return TOO_LONG
    form = show.fitter.scalar(poly, [NUMBERS]) if len(poly) == 1 else show.fitter.scalar(poly)
    return _argument(show.writer.line(form), form)


def _sides(
    show: Typesetter, polys: Sequence[Poly | None], modes: Sequence[Mode] = IN_SPACE
) -> list[Side]:
    def side(one: Gathered) -> Side:
        def label(letters: Sequence[str]) -> Line:
            return _argument(show.writer.line(one.form, letters), one.form)

        def parts() -> list[Side]:
            own = [poly if k in one.first else None for k, poly in enumerate(polys)]
            return _sides(show, own, [PARTLY[0], NUMBERS] if SPLIT in modes else [NUMBERS])

        return Side(one, label, cache(parts)) if one.form.free else Side(one, label)

    return list(map(side, show.families(polys, modes, keep_single=True)))


def _setter(chain: FieldChain) -> OperatorSetter:
    show = Typesetter(chain.density)
    return OperatorSetter(show, list(map(show.poly, chain.constraints)))


def bracket_page(chain: FieldChain, operator: Written, sides: Sequence[Expression]) -> Page:
    setter = _setter(chain)
    left, right = (_own(setter.show, setter.show.poly(side)) for side in sides)
    line = setter.bracket(left, right, setter.whole(operator))
    return Page("", rows_of("", [line]), setter.closing())


def table_page(
    chain: FieldChain, operators: Sequence[Sequence[Written]], sides: Sequence[Sequence[Expression]]
) -> Page:
    setter = _setter(chain)
    firsts, seconds = (list(map(setter.show.poly, side)) for side in sides)
    lefts = _sides(setter.show, firsts)
    rows, has_zeros = setter.table(
        lefts,
        lefts if firsts == seconds else _sides(setter.show, seconds),
        cache(lambda i, j: setter.poly(operators[i][j])),
        lambda i, j: not operators[i][j].is_zero(),
    )
    if not rows and all(operator.is_zero() for row in operators for operator in row):
        return Page("", rows_of("", [["all these brackets are 0"]]))
    if None in (*firsts, *seconds):
        return Page("", rows, [*setter.closing(), ["others are too long to show"]])
    return Page("", rows, setter.closing() + [["the others are 0"]] * has_zeros)
