"""Short forms of a fraction, modulo polynomials g that vanish.

Two moves keep the value. One subtracts from a numerator, or from a factor below, a multiple of g
that cancels terms: x² + y² + z² becomes R². The other divides both sides of the fraction by g, as
a polynomial in one generator, which can bring out a common factor: with r² = u² + w², it turns
u²/(r + w) into r − w. Neither divides by anything that can vanish, so no pole is new.

The search is greedy. It finds a short form, and not always the shortest.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

from .._runtime.budget import checkpoint
from .._types import Polynomial
from .bindings import Relation
from .fractions import VARIABLE, Factor, Fraction, FractionField
from .polynomials import support, terms

LONGEST = 300  # terms, past which a form is not read however much is saved
_POLE = 3  # terms that it is worth to be rid of a factor below that varies
_EFFORT = 20_000  # pairs of terms compared for one fraction, after which no division is tried
_GROWTH = 4  # a division that multiplies the terms by more is not worth factoring


def cost(fraction: Fraction) -> tuple[int, int, int]:
    """What a short form has little of: terms and varying poles, then degree, then variables."""
    poles = sum(factor.level == VARIABLE for factor in fraction.denominator)
    below = sum(f.polynomial.degree() * e for f, e in fraction.denominator.items())
    above = max(part.numerator.degree() for part in fraction.parts)
    varying = sum(fraction.field.levels[i] == VARIABLE for i in fraction.support())
    return fraction.size() + _POLE * poles, above + below, varying


class Shortener:
    """The ``zeros`` vanish. It may divide by a factor that ``is_harmless``.

    It brings none of the ``shunned`` generators into a form that lacks them.
    """

    def __init__(
        self,
        field: FractionField,
        zeros: Iterable[Polynomial],
        is_harmless: Callable[[Factor], bool],
        shunned: frozenset[int] = frozenset(),
    ) -> None:
        self.field, self._is_harmless, self._shunned = field, is_harmless, shunned
        self.zeros: list[Polynomial] = []
        self._holders: dict[int, list[int]] = defaultdict(list)  # generator -> places of zeros
        self._supports: list[list[frozenset[int]]] = []  # of the terms of each
        self._relations: dict[tuple[int, int], Relation | None] = {}
        self._spent = 0
        for zero in zeros:
            self.add(zero)

    def add(self, zero: Polynomial) -> None:
        if zero and zero.number_of_terms() <= LONGEST and zero not in self.zeros:
            for index in support(zero):
                self._holders[index].append(len(self.zeros))
            self.zeros.append(zero)
            self._supports.append([frozenset(i for i, _ in m) for m, _ in terms(zero)])

    def _near(self, held: set[int]) -> list[int]:
        """The zeros of which half the terms are in these generators. Others only lengthen."""
        places = sorted({place for i in held for place in self._holders.get(i, ())})
        barred = self._shunned - held
        wanted = (k for k in places if all(map(barred.isdisjoint, self._supports[k])))
        counts = ((k, sum(s <= held for s in self._supports[k])) for k in wanted)
        return [k for k, count in counts if 2 * count >= len(self._supports[k])]

    def _relation(self, place: int, index: int) -> Relation | None:
        """A zero as a polynomial in one generator, if it is safe to divide by."""
        if (place, index) not in self._relations:
            relation = Relation(self.field, self.zeros[place], index)
            leading = relation.coefficients[-1]
            is_steady = self.field(leading).level() < VARIABLE or leading.is_monomial()
            is_safe = is_steady and all(map(self._is_harmless, self.field.factor(leading)[1]))
            self._relations[place, index] = relation if is_safe else None
        return self._relations[place, index]

    def solving(self, index: int) -> Iterator[Relation]:
        """The zeros that give a generator with no division by what can vanish."""
        relations = (self._relation(place, index) for place in self._holders.get(index, ()))
        return (r for r in relations if r is not None and r.degree == 1)

    def _cancelled(self, polynomial: Polynomial, zero: Polynomial) -> Polynomial:
        """Less the multiple of a zero by one term that cancels most, if it leaves no more terms."""
        own = zero.dict()
        self._spent += len(own) * polynomial.number_of_terms()
        matches = Counter(
            (exponents.esub(e), number / c)
            for exponents, number in polynomial.dict().items()
            for e, c in own.items()
            if e.emin(exponents) == e
        )
        for (exponents, ratio), count in matches.most_common(1):
            if 2 * count >= len(own):
                return polynomial - polynomial.parent()({exponents: ratio}) * zero
        return polynomial

    def polynomial(self, polynomial: Polynomial) -> Polynomial:
        """With the first move alone."""

        def length(p: Polynomial) -> tuple[int, int]:
            return p.number_of_terms(), p.degree()

        while polynomial and polynomial.number_of_terms() <= LONGEST:
            checkpoint()
            near = self._near(set(support(polynomial)))
            forms = [self._cancelled(polynomial, self.zeros[place]) for place in near]
            best = min([polynomial, *forms], key=length)
            if best is polynomial:
                break
            polynomial = best
        return polynomial

    def _mapped(self, fraction: Fraction, change: Callable[[Polynomial], Fraction]) -> Fraction:
        result = change(fraction.numerator)
        for factor, exponent in fraction.denominator.items():
            below = change(factor.polynomial)
            if not below or below.size() > _GROWTH * max(fraction.size(), _GROWTH):
                return fraction
            result *= below**-exponent
        return result

    def _trimmed(self, fraction: Fraction) -> Fraction:
        return self._mapped(fraction, lambda p: self.field(self.polynomial(p)))

    def divided(self, fraction: Fraction, relation: Relation) -> Fraction:
        """The second move. Factors below are multiplied out if that lets the relation act."""
        field, result = self.field, self._mapped(fraction, relation.reduce)
        powers = {f: e for f, e in result.denominator.items() if relation.index in f.support}
        if relation.degree > 1 and 1 < sum(powers.values()) <= _GROWTH:
            below = field.product(powers)
            reduced = relation.reduce(below.numerator)
            if reduced and reduced.size() <= result.size():
                return min(result, result * below / reduced, key=cost)
        return result

    def _forms(self, fraction: Fraction) -> Iterator[Fraction]:
        yield self._trimmed(fraction)
        held, seen = fraction.support(), {fraction}
        for place in self._near(held):
            for index in held.intersection(support(self.zeros[place])):
                relation = self._relation(place, index) if self._spent <= _EFFORT else None
                if relation is not None:
                    checkpoint()
                    form = self.divided(fraction, relation)
                    if form not in seen and form.size() <= _GROWTH * fraction.size():
                        seen.add(form)
                        yield from (form, self._trimmed(form))

    def __call__(self, fraction: Fraction) -> Fraction:
        if fraction.is_apart:
            return fraction.termwise(self)
        self._spent = 0
        while fraction and fraction.size() <= LONGEST:
            best = min([fraction, *self._forms(fraction)], key=cost)
            if best is fraction:
                break
            fraction = best
        return fraction
