"""Expressions in jets as formulas, with indices wherever a form is found."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import product

from sage.rings.rational_field import QQ

from ..._algebra.fractions import Fraction
from ..._display.markup import MAX_ROWS, Math, Phrase
from ..._types import Expression
from ..density import Density
from ..index_forms.contractions import (
    COVARIANT,
    EVERYWHERE,
    NUMBERS,
    PAIR,
    Block,
    Form,
    Key,
    Mode,
    Shape,
    Term,
)
from ..index_forms.fitting import IN_SPACE, Fitter
from ..index_forms.gathering import Gathered, gather
from ..index_forms.polynomials import MAX_TERMS, Atom, Poly, TooLong, of_atoms, scaled
from ..index_forms.spelling import Line, joined, same, words
from ..index_forms.vocabulary import Vocabulary
from ..index_forms.writing import MAX_SHOWN, Writer
from .page import Row, rows_of

TOO_LONG = words("(too long to show)")
IS_ZERO = same(" = 0")


class Typesetter:
    """For one display of one theory."""

    def __init__(self, density: Density) -> None:
        self.density, self.vocabulary = density, Vocabulary(density)
        self.fitter = Fitter(self.vocabulary)
        self.writer = Writer(self.fitter)

    def poly(self, value: Expression | Fraction) -> Poly | None:
        """``None`` if it is too long."""
        if isinstance(value, Fraction):
            if value.size() > MAX_TERMS:
                return None
            value = self.density.ring.symbolic(value)
        with suppress(TooLong):
            poly = self.vocabulary.poly(value)
            return poly if len(poly) <= MAX_TERMS else None
        return None

    def line(
        self, poly: Poly | None, modes: Sequence[Mode] = IN_SPACE, limit: int = MAX_SHOWN
    ) -> Line:
        if poly is None:
            return TOO_LONG
        return self.writer.line(self.fitter.scalar(poly, modes), limit=limit)

    def families(
        self,
        polys: Sequence[Poly | None],
        modes: Sequence[Mode] = IN_SPACE,
        follows: Callable[[list[Poly]], bool] | None = None,
        *,
        keep_single: bool = False,
    ) -> list[Gathered]:
        """Each starts with the coefficient 1, unless it is a single expression that is kept."""
        found = gather(self.fitter, [poly or {} for poly in polys], modes, follows)
        return [
            one.scaled(1 / self.writer.leading(one.form))
            if one.form.free or not keep_single
            else one
            for one in found
        ]

    def equations(
        self,
        label: str,
        values: Sequence[Expression | Fraction],
        *,
        modes: Sequence[Mode] = IN_SPACE,
        follows: Callable[[list[Expression]], bool] | None = None,
        tail: Line = IS_ZERO,
        limit: int = MAX_SHOWN,
    ) -> list[Row]:
        """Expressions that vanish. A family may have more members, if they pass ``follows``."""

        def accepts(others: list[Poly]) -> bool:
            known = [e for e in map(self.vocabulary.expression, others) if e is not None]
            return bool(follows and len(known) == len(others) and follows(known))

        polys = list(map(self.poly, values))
        found, phrases = self.families(polys, modes, accepts), list[Phrase]()
        for one in found[:MAX_ROWS]:
            share = f"{len(one.first)} of {len(one.first) + one.dependent}"
            remark = f" (counted as {share}: the rest depend on those counted)"
            line = self.writer.line(one.form, limit=limit) + tail
            phrases.append([Math(line), *[remark] * bool(one.dependent)])
        phrases += [[Math(TOO_LONG + tail)] for poly in polys if poly is None]
        return rows_of(label, phrases, max(len(found) - MAX_ROWS, 0))

    def bare(self, shape: Shape) -> Form:
        """A tensor by itself, whose open indices are free."""
        free = tuple(self.fitter.indices(shape))
        pairs = tuple(Block(PAIR, (k, k + len(free))) for k in range(len(free)))
        return Form(free, (Term(QQ(1), (), (shape,), pairs),))

    def name(self, tensor: int, values: Key | None = None, mode: Mode = COVARIANT) -> Line:
        """A component; without values, the tensor with letters."""
        if values is not None:
            return self.line(of_atoms(Atom(0, tensor, values)), [NUMBERS])
        slots = self.vocabulary.tensors[tensor].family.slots
        atom = Atom(0, tensor, tuple(slot.range.values[-1] for slot in slots))
        return self.writer.line(self.bare(self.fitter.shape(atom, mode)))

    def assignments(self, tensor: int, polys: Mapping[Key, Poly]) -> list[tuple[Line, Form]]:
        """Names and forms for a tensor with these independent components, but for the zeros."""
        family, ranges = self.vocabulary.tensors[tensor].family, self.vocabulary.ranges
        waiting, found = [key for key, poly in polys.items() if poly], []
        for k, mode in enumerate(EVERYWHERE):
            shapes = {key: self.fitter.shape(Atom(0, tensor, key), mode) for key in waiting}
            for shape in dict.fromkeys(shapes.values()):
                left, target = self.bare(shape), {}
                for values in product(*(ranges[~v].values if v < 0 else [v] for v in shape.values)):
                    if entry := family.components[values]:
                        own = polys.get(family.independent[entry[1]], {})
                        key = tuple(v for v, old in zip(values, shape.values) if old < 0)
                        target[key] = scaled(own, entry[0])
                if form := self.fitter.fit(left.free, target, EVERYWHERE[k:]):
                    first = min(key for key in shapes if shapes[key] == shape)
                    found.append((first, self.writer.line(left), form))
                    waiting = [key for key in waiting if shapes[key] != shape]
        return [(name, form) for _, name, form in sorted(found, key=lambda one: one[0])]

    def correspondence(
        self, tensor: int, found: Gathered, returned: Callable[[int], str]
    ) -> Phrase:
        """How the components of a family's name are made of the objects that a method returns."""
        pairs = sorted((key, number) for number, key in found.first.items())
        parts: list[str | Math] = []
        for key, number in pairs:
            scale = self.line(found.members[key].scale).text
            factor = {"1": "", "-1": "-"}.get(scale, f"{scale}*")
            parts += [", ", Math(self.name(tensor, key)), f" = {factor}{returned(number)}"]
        return parts[1:]

    def conventions(self) -> list[Phrase]:
        """What the formulas so far have used without saying."""
        notes: list[Phrase] = []
        for shape in sorted(self.writer.shared):
            form = self.bare(shape)
            name = self.writer.line(form)
            plain = Line("p" + name.text[1:], "p" + name.latex[len(r"\pi") :])
            if [len(group) for group in self.fitter.shared_slots(shape)] == [2]:
                how = " on the diagonal, and half of it off the diagonal"
            else:
                how = ", divided by the number of distinct orders of its symmetric indices"
            notes.append([Math(joined([name, plain], " = ")), how])
        return notes
