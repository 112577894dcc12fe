"""Forms as formulas: like terms collected, the local ones first, common parameters in front."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator

from ..._display.markup import typeset
from .contractions import COVARIANT, Form, Index, Shape, Term
from .fitting import IN_SPACE, Fitter
from .polynomials import (
    COEFFICIENT,
    DERIVATIVE,
    SEGMENT,
    Monomial,
    Poly,
    Scalar,
    Scalars,
    accumulate,
    joined_scalars,
)
from .products import Lettered, laplacian
from .spelling import Line, alphabet, joined, letter, named, same, words
from .vocabulary import LAPLACIAN, PARTIAL

MAX_SHOWN = 60  # terms of one formula, as in mechanics
_MAX_FACTORED = 30  # terms of a coefficient
_COMMANDS = {"sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "exp", "log"}

Powers = dict[Line, int]


class Summand(NamedTuple):
    """A number, powers of parameters, and for each place its factors above and below the line."""

    rank: tuple[Any, ...]
    number: Any
    parameters: Powers
    parts: list[tuple[list[Line], list[Line]]]


def _bare(lines: Sequence[Line]) -> str:
    """The LaTeX of a numerator or a denominator, which needs no brackets around the whole."""
    code = joined(lines).latex or "1"
    if len(lines) == 1 and lines[0].is_bracketed():
        return code[6:-7] if code.startswith(r"\left") else code[1:-1]
    return code


def _grouped(line: Line) -> Line:
    return line if len(line.text) == 1 or line.text.isdigit() else line.bracketed()


def _quotient(above: Sequence[Line], below: Sequence[Line]) -> Line:
    top = joined(above) if above else same("1")
    if not below:
        return top
    bottom = joined(below).bracketed() if len(below) > 1 else below[0]
    return Line(f"{top.text}/{bottom.text}", rf"\frac{{{_bare(above)}}}{{{_bare(below)}}}")


def _sides(powers: Powers) -> tuple[list[Line], list[Line]]:
    listed = sorted(powers.items(), key=lambda pair: (pair[0].text.startswith("("), pair[0]))
    return [a.power(e) for a, e in listed if e > 0], [a.power(-e) for a, e in listed if e < 0]


def _unsigned(summand: Summand) -> Line:
    top, bottom = abs(summand.number).numerator(), summand.number.denominator()
    above, below = _sides(summand.parameters)
    above, below = (
        [same(str(top))] * int(top > 1) + above,
        [same(str(bottom))] * int(bottom > 1) + below,
    )
    parts = summand.parts
    front = [_quotient(above, below)] if above or below or not parts else []
    code = joined(front + [_quotient(*part) for part in parts]).latex
    if len(parts) == 1 and parts[0][1]:
        return _quotient(above + parts[0][0], below + parts[0][1])
    for own, under in parts[:-1]:
        above += [_quotient(own, under).bracketed()] if under else own
    last = parts[-1] if parts else ([], [])
    return Line(_quotient(above + last[0], below + last[1]).text, code)


def _sum(summands: Sequence[Summand]) -> Line:
    line = same("")
    for k, summand in enumerate(summands):
        line += (" - " if k else "-") if summand.number < 0 else " + " * bool(k)
        line += _unsigned(summand)
    return line if summands else same("0")


class Writer:
    """``shared`` has the momenta of symmetric tensors that have been written as π."""

    def __init__(self, fitter: Fitter) -> None:
        self.fitter, self.vocabulary = fitter, fitter.vocabulary
        self.shared: set[Shape] = set()
        self._scalars: dict[tuple[str, ...], Line] = {}
        self._letters: Sequence[str] = ()  # of the free indices, which no inner sum may use

    def letters(self, free: Sequence[Index], used: Sequence[str] = ()) -> list[str]:
        found = list(used)
        for index in free:
            found.append(next(alphabet(self.vocabulary, index.range, found)))
        return found[len(used) :]

    def _inside(self, poly: Poly) -> Line:
        return self.line(self.fitter.scalar(poly, [COVARIANT, *IN_SPACE]), self._letters)

    def _scalar(self, name: str) -> Line:
        key = name, *self._letters
        if key not in self._scalars:
            self._scalars[key] = self._new_scalar(name)
        return self._scalars[key]

    def _new_scalar(self, name: str) -> Line:
        kind, head, arguments, _ = self.vocabulary.opaque[name]
        inside = list(map(self._inside, arguments))
        if kind == "symbol":
            return named(name)
        if kind == "number":
            line = Line(letter(name).text, typeset(head))
            return line if name.isalpha() else line.bracketed()
        if kind == "sum":
            (poly,) = arguments
            is_one = [(len(m.atoms), m.scalars, c) for m, c in poly.items()] == [(1, (), 1)]
            return inside[0] if is_one and " " not in inside[0].text else inside[0].bracketed()
        if kind == "root" and head == 2:
            return Line("√" + _grouped(inside[0]).text, rf"\sqrt{{{inside[0].latex}}}")
        if kind != "call":
            exponent = inside[1] if kind == "power" else same(f"1/{head}")
            return _grouped(inside[0]) + Line(f"^({exponent.text})", f"^{{{exponent.latex}}}")
        listed = joined(inside, ", ").bracketed()
        if isinstance(head, FDerivativeOperator):
            counts = [list(head.parameter_set()).count(k) for k in range(len(inside))]
            orders = ",".join(map(str, counts))
            is_short = len(counts) == 1 and counts[0] < 4
            marks = same("'" * counts[0]) if is_short else Line(f"^({orders})", f"^{{({orders})}}")
            return named(head.function().name()) + marks + listed
        if isinstance(head, SymbolicFunction):
            return named(head.name()) + listed
        word = str(head)
        return (
            Line(word, f"\\{word}" if word in _COMMANDS else rf"\operatorname{{{word}}}") + listed
        )

    def _is_collected(self, scalar: Scalar) -> bool:
        """Whether it belongs to the coefficient by which like terms are collected."""
        return scalar.place <= DERIVATIVE and self.vocabulary.opaque[scalar.name].is_steady

    def _factored(self, poly: Poly) -> Iterator[tuple[Any, Scalars, list[tuple[Poly, int]]]]:
        """The local and the nonlocal part of a coefficient: a number, scalars, powers of sums."""
        opaque = self.vocabulary.opaque
        held = {scalar for monomial in poly for scalar, _ in monomial.scalars}
        sums = {s: opaque[s.name].arguments[0] for s in held if opaque[s.name].kind == "sum"}
        sums = {s: p for s, p in sums.items() if not any(m.atoms or m.root > 1 for m in p)}
        held |= {scalar for p in sums.values() for monomial in p for scalar, _ in monomial.scalars}
        names = sorted(held - sums.keys(), key=lambda s: (-s.place, s.name))
        inner = (s for p in sums.values() for m in p for s, _ in m.scalars)
        if len(poly) == 1 or len(poly) > _MAX_FACTORED or not sums.keys().isdisjoint(inner):
            yield from ((c, monomial.scalars, []) for monomial, c in poly.items())
            return
        ring = PolynomialRing(QQ, len(names), "x", order="lex")

        def value(given: Poly) -> Any:
            total = ring.fraction_field().zero()
            for monomial, c in given.items():
                for s, exponent in monomial.scalars:
                    c *= (value(sums[s]) if s in sums else ring.gen(names.index(s))) ** exponent
                total += c
            return total

        def back(polynomial: Any) -> Poly:
            listed = polynomial.dict().items()
            return {Monomial((), joined_scalars(zip(names, map(int, e)))): c for e, c in listed}

        whole = value(poly)
        below, pieces = whole.denominator(), [whole]
        if any(s.place for monomial in back(below) for s, _ in monomial.scalars):
            local, rest = whole.numerator().quo_rem(below)
            pieces = [local / ring.one(), rest / below]
        for piece in filter(None, pieces):
            top, bottom = piece.numerator().factor(), piece.denominator().factor()
            number = QQ(top.unit()) / QQ(bottom.unit())
            factors = []
            for factor, exponent in (*top, *((f, -e) for f, e in bottom)):
                factor = ring(factor)  # a constant comes back in its prime numbers
                scale = (
                    factor.content() * factor.lc().sign() if len(factor.dict()) > 1 else factor.lc()
                )
                number *= QQ(scale) ** exponent
                factors.append((back(factor * (1 / QQ(scale))), int(exponent)))
            single = ([(s, k * e) for s, k in min(p).scalars] for p, e in factors if len(p) == 1)
            yield number, joined_scalars(*single), [(p, e) for p, e in factors if len(p) > 1]

    def _plain(self, poly: Poly) -> Line:
        """A sum of products of scalars, as it stands."""
        listed = sorted(poly.items(), key=lambda pair: (not pair[0].scalars, pair[1] < 0, pair[0]))
        return _sum([self._summand((), c, m.scalars, [], {}) for m, c in listed]).bracketed()

    def _summand(
        self,
        rank: tuple[Any, ...],
        number: Any,
        scalars: Scalars,
        sums: Sequence[tuple[Poly, int]],
        factors: dict[int, list[Line]],
    ) -> Summand:
        powers: dict[int, Powers] = {}
        for scalar, e in scalars:
            is_parameter = not scalar.place and self._is_collected(scalar)
            own = powers.setdefault(-1 if is_parameter else scalar.place, {})
            if scalar.name == LAPLACIAN:
                own[laplacian(abs(e))] = 1 if e > 0 else -1
            else:
                own[self._scalar(scalar.name)] = e
        for poly, e in sums:
            place = max(s.place for monomial in poly for s, _ in monomial.scalars)
            powers.setdefault(place or -1, {})[self._plain(poly)] = e
        parameters, parts = powers.pop(-1, {}), []
        for place in sorted({*powers, *factors}):
            (above, below), lines = _sides(powers.get(place, {})), factors.get(place, [])
            above = above + lines if place % SEGMENT == DERIVATIVE else lines + above
            parts += [(above, below)] if above or below else []
        is_nonlocal = any(e < 0 for own in (powers.get(DERIVATIVE, {}),) for e in own.values())
        return Summand((is_nonlocal, *rank), number, parameters, parts)

    def _rank(self, term: Term, is_operator: bool) -> tuple[Any, ...]:
        """Momenta come first, then terms with derivatives, then low degrees."""
        tensors = [self.vocabulary.tensors[s.tensor] for s in term.shapes if s.tensor != PARTIAL]
        inverses = sum(tensor.is_inverse for tensor in tensors)
        momenta = 0 if is_operator else sum(tensor.is_momentum for tensor in tensors)
        order = sum(len(shape.axes) + (shape.tensor == PARTIAL) for shape in term.shapes)
        order += sum(tensor.family in self.vocabulary.defined for tensor in tensors)
        order += sum(2 * e for s, e in term.scalars if s.name == LAPLACIAN and e > 0)
        is_number = not term.shapes and not term.scalars
        lateness = 0 if is_operator else (not order) + (not term.shapes) + is_number
        return inverses, -momenta, lateness, len(tensors), -order

    def _summands(self, form: Form, letters: Sequence[str], is_operator: bool) -> list[Summand]:
        self._letters = letters
        groups: dict[Any, tuple[Term, dict[int, list[Line]], Scalars, Poly]] = {}
        for term in form.terms:
            for shape in filter(self.fitter.shared_slots, term.shapes):
                self.shared.add(shape._replace(place=0, axes=()))
            sign, factors, counts = Lettered(self.fitter, form.free, letters, term).product(
                is_operator
            )
            if term.root > 1:
                factors[COEFFICIENT].insert(0, Line(f"√{term.root}", rf"\sqrt{{{term.root}}}"))
            closed = ((Scalar(place, LAPLACIAN), count) for place, count in counts.items())
            scalars = joined_scalars(term.scalars, closed)
            own = tuple(pair for pair in scalars if not self._is_collected(pair[0]))
            rest = tuple(pair for pair in scalars if pair not in own)
            look: tuple[Any, ...] = (
                own,
                tuple((place, *lines) for place, lines in sorted(factors.items()) if lines),
            )
            if not any(s.place and s.name != LAPLACIAN for s, _ in rest):
                look += (tuple(pair for pair in rest if pair[0].place or not look[1]),)
            group = groups.setdefault(look, (term, factors, own, {}))
            accumulate(group[3], {Monomial((), rest): sign * term.coefficient})
        found = []
        for term, factors, own, coefficient in groups.values():
            text = [line.text for _, lines in sorted(factors.items()) for line in lines]
            rank = (*self._rank(term, is_operator), text)
            for number, scalars, sums in self._factored(coefficient) if coefficient else ():
                found.append(self._summand(rank, number, own + scalars, sums, factors))
        return sorted(found, key=lambda summand: summand.rank)

    def leading(self, form: Form) -> Any:
        """The number in the term that is written first."""
        if not form.terms or len(form.terms) > 4 * MAX_SHOWN:
            return QQ(1)
        summands = self._summands(form, self.letters(form.free), False)
        return summands[0].number if summands else QQ(1)

    def _denominator(self, form: Form) -> Scalars:
        """The sums and roots that divide every term, if nothing stands after them."""
        places = [shape.place for term in form.terms for shape in term.shapes]
        last = max([0, *places, *(s.place for term in form.terms for s, _ in term.scalars)])
        shared = set.intersection(*(set(term.scalars) for term in form.terms))
        inside = {s: self.vocabulary.opaque[s.name].arguments for s, e in shared if s.place == last}
        long = [s for s, polys in inside.items() if any(m.atoms for p in polys for m in p)]
        return tuple(
            sorted((s, -e) for s, e in shared if e < 0 and s in long and last <= DERIVATIVE)
        )

    def line(
        self,
        form: Form,
        letters: Sequence[str] | None = None,
        *,
        is_operator: bool = False,
        is_factor: bool = False,
        limit: int = MAX_SHOWN,
    ) -> Line:
        """Past the ``limit`` it is words for the size. A factor is bracketed if it is a sum."""
        letters = self.letters(form.free) if letters is None else letters
        if len(form.terms) > 1 and (below := self._denominator(form)):
            terms = (t._replace(scalars=joined_scalars(t.scalars, below)) for t in form.terms)
            top = self.line(
                form._replace(terms=tuple(terms)),
                letters,
                is_operator=is_operator,
                is_factor=True,
                limit=limit,
            )
            return _quotient([top], [self._scalar(s.name).power(e) for s, e in below])
        is_long = len(form.terms) > 4 * limit
        summands = [] if is_long else self._summands(form, letters, is_operator)
        if is_long or len(summands) > limit:
            return words(f"(an expression of {len(summands or form.terms)} terms)")
        if len(summands) < 2:
            return _sum(summands)
        common = {}
        for line in summands[0].parameters:
            exponents = [summand.parameters.get(line, 0) for summand in summands]
            if min(exponents) > 0 or max(exponents) < 0:
                common[line] = min(exponents, key=abs)
        for summand in summands:
            accumulate(summand.parameters, common, -1)
        if common:
            sign = summands[0].number.sign()
            inside = _sum([summand._replace(number=sign * summand.number) for summand in summands])
            return _sum([Summand((), QQ(sign), common, [([inside.bracketed()], [])])])
        return _sum(summands).bracketed() if is_factor else _sum(summands)
