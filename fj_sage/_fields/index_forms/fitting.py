"""Fitting a sum of contractions to components.

The monomials are sorted by kind: the tensors that they hold, with their numbers of derivatives.
The ansatz for a kind is every way to contract those tensors, and its coefficients solve a linear
system over ℚ with an equation for each monomial. So a form that is found expands back exactly.
A kind that has no covariant form is split into time and space, and at last left in components.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

from sage.rings.rational_field import QQ

from .contractions import (
    NUMBERS,
    PARTLY,
    SPLIT,
    Components,
    Contractions,
    Form,
    Index,
    Key,
    Mode,
    Shape,
    Term,
    flattened,
)
from .polynomials import Poly, Rule, Scalars, accumulate, rewritten, scaled
from .vocabulary import Vocabulary

# In terms expanded, each of which takes some microseconds. Counting them, and not the time, makes
# a display the same on every machine.
_WORK = 250_000  # for one display
_WORK_OF_KIND = 80_000
_MAX_CONTRACTIONS = 1000  # of one kind; eight indices of one range have 105 pairings

Kind = tuple[Scalars, tuple[Shape, ...]]
IN_SPACE = (SPLIT, *PARTLY, NUMBERS)


def _combination(vectors: Sequence[tuple[int, Components]], target: Components) -> dict[int, Any]:
    """The weights with which the earliest vectors give the target; none if they cannot."""
    basis: list[tuple[Any, Components, dict[int, Any]]] = []
    rest, used = dict(target), dict[int, Any]()
    for number, given in vectors:
        vector, weights = dict(given), {number: QQ(1)}
        for pivot, other, own in basis:
            if c := vector.get(pivot):
                accumulate(vector, other, -c)
                accumulate(weights, own, -c)
        if vector:
            pivot = next(iter(vector))
            vector, weights = scaled(vector, 1 / vector[pivot]), scaled(weights, 1 / vector[pivot])
            basis.append((pivot, vector, weights))
            if c := rest.get(pivot):
                accumulate(rest, vector, -c)
                accumulate(used, weights, c)
            if not rest:
                return used
    return {}


def _short_combination(vectors: Sequence[Components], target: Components) -> dict[int, Any]:
    """In few dimensions there are identities among contractions, so several orders are tried."""
    numbered = list(enumerate(vectors))
    best = _combination(numbered, target)
    if len(best) > 1:
        closest = sorted(numbered, key=lambda pair: len(pair[1].keys() ^ target.keys()))
        best = min(best, _combination(closest, target), key=len)
    return best


class Fitter(Contractions):
    """It serves one display, and finds no more forms once the work for that is spent."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        super().__init__(vocabulary)
        self._work = _WORK
        self._known: dict[Any, list[Any]] = {}

    def spend(self, work: int) -> bool:
        """Whether so much is left."""
        if work > min(self._work, _WORK_OF_KIND):
            return False
        self._work -= work
        return True

    def _kinds(self, target: Components, mode: Mode) -> dict[Kind, Components]:
        kinds: dict[Kind, Components] = {}
        for (key, monomial), c in target.items():
            shapes = [self.shape(atom, mode) for atom in monomial.atoms]
            shapes.sort(key=lambda shape: (shape.place, bool(shape.axes), shape))
            kinds.setdefault((monomial.scalars, tuple(shapes)), {})[key, monomial] = c
        return kinds

    def _ansatz(
        self, free: tuple[Index, ...], kind: Kind, at: Key | None
    ) -> list[tuple[Term, Components]]:
        scalars, shapes = kind
        if (free, shapes) not in self._known:
            is_left = self._work > _MAX_CONTRACTIONS
            self._known[free, shapes] = self.all_of(free, shapes, _MAX_CONTRACTIONS * is_left)
            self.spend(10 * len(self._known[free, shapes]))
        terms = [Term(QQ(1), scalars, shapes, blocks) for blocks in self._known[free, shapes]]
        if not self.spend(sum(prod(map(len, self.tables(free, term, at))) for term in terms)):
            return []
        return [(term, self.expanded(free, term, at)) for term in terms]

    def _solved(self, ansatz: Sequence[tuple[Term, Components]], target: Components) -> list[Term]:
        weights = _short_combination([vector for _, vector in ansatz], target)
        return [ansatz[k][0]._replace(coefficient=c) for k, c in sorted(weights.items())]

    def fit(
        self,
        free: Sequence[Index],
        polys: Mapping[Key, Poly],
        modes: Sequence[Mode] = IN_SPACE,
        at: Key | None = None,
    ) -> Form | None:
        """The form with these components, the others being 0; or with just the one ``at`` a key."""
        free, rest, terms = tuple(free), flattened(polys), []
        for mode in modes:
            kinds, rest = self._kinds(rest, mode), {}
            for kind, part in kinds.items():
                if not self.slots(free, kind[1]):
                    terms += [Term(c, *kind, (), m.root) for (_, m), c in part.items()]
                elif found := self._solved(self._ansatz(free, kind, at), part):
                    terms += found
                elif mode == modes[-1]:
                    return None
                else:
                    rest.update(part)
        return Form(free, tuple(terms))

    def fit_modulo(
        self, free: Sequence[Index], polys: Mapping[Key, Poly], rules: Sequence[Rule]
    ) -> Form | None:
        """A form of low degree that has these components where the rules hold."""

        def reduced(vector: Components) -> Components:
            return flattened({k: rewritten(p, rules) for k, p in _by_key(vector).items()})

        target = reduced(flattened(polys))
        kinds = {**self._kinds(target, SPLIT), **self._kinds(flattened(polys), SPLIT)}
        ansatz = [
            (term, reduced(vector))
            for kind in sorted(kinds, key=lambda kind: len(kind[1]))
            for term, vector in self._ansatz(tuple(free), kind, None)
        ]
        terms = self._solved(ansatz, target)
        return Form(tuple(free), tuple(terms)) if terms else None

    def scalar(self, poly: Poly, modes: Sequence[Mode] = IN_SPACE) -> Form:
        """With no free index there is always a form, if only that in components."""
        form = self.fit((), {(): poly}, [*modes, NUMBERS])
        assert form is not None
        return form

    def components(self, form: Form) -> dict[Key, Poly] | None:
        """Those that are not zero; ``None`` if they are too many."""
        if not self.spend(sum(prod(map(len, self.tables(form.free, t))) for t in form.terms)):
            return None
        total: Components = {}
        for term in form.terms:
            accumulate(total, self.expanded(form.free, term))
        return _by_key(total)


def _by_key(vector: Components) -> dict[Key, Poly]:
    polys: dict[Key, Poly] = {}
    for (key, monomial), c in vector.items():
        polys.setdefault(key, {})[monomial] = c
    return dict(sorted(polys.items()))
