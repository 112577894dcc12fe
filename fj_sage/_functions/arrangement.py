"""Fractions as a physicist writes them, with terms of different kinds apart.

Over one denominator, ½ pᵀC⁻¹p − E cos φ has det C in every term. So the terms above are grouped by
the generators that the sums below lack, each group is put in lowest terms, and only groups with the
same denominator are joined again. The value is the same everywhere, and no pole is new.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import by_monomial, content, degrees, monomial_content
from .._runtime.budget import checkpoint
from .._types import Expression, Polynomial
from .atoms import Circular, Radical
from .ring import ExactRing

_FACTORED = 40  # terms, up to which factors are looked for
_COMPARED = 400  # terms, up to which arrangements are written out to compare their lengths


def _groups(
    ring: ExactRing, polynomial: Polynomial, is_key: Callable[[int], bool]
) -> list[tuple[Fraction, Fraction]]:
    return [(ring(m), ring(c)) for m, c in by_monomial(polynomial, is_key)]


def _briefest(*forms: Expression) -> Expression:
    return min(forms, key=lambda form: len(str(form))) if forms[1:] else forms[0]


def _product(ring: ExactRing, fraction: Fraction) -> Expression:
    """In factors, if that is shorter."""
    plain = ring.symbolic(fraction)
    if not 2 < fraction.length() <= _FACTORED:
        return plain
    powers = fraction.powers()[1].items()
    if sum(e for f, e in powers if e > 0 and not f.polynomial.is_monomial()) < 2:
        return plain
    return _briefest(plain, ring.symbolic(fraction, factored=True))


def _divided(ring: ExactRing, fraction: Fraction) -> list[Fraction]:
    """A fraction as its quotient and remainder by a sum below, if those are shorter."""
    for factor in fraction.denominator:
        is_sum = factor.level == VARIABLE and not factor.polynomial.is_monomial()
        if is_sum and fraction.length() <= _COMPARED:
            rest = fraction.with_numerator(ring(fraction.numerator.reduce([factor.polynomial])))
            whole = fraction - rest
            if whole and whole.length() + rest.length() < fraction.length():
                return [*_divided(ring, whole), rest]
    return [fraction]


def kinds(ring: ExactRing, fraction: Fraction) -> list[Fraction]:
    """Fractions with different denominators, whose sum this is."""
    found: dict[frozenset, list[Fraction]] = defaultdict(list)
    for part in fraction.parts:
        sums = [f for f in part.denominator if not f.polynomial.is_monomial()]
        tied = {i for factor in sums for i in factor.support}
        for atom in ring.each(Circular) if ring.relations else ():
            if any(atom.index in factor.support for factor in part.denominator):
                tied.update(atom.group)  # or 1/sin² would part from what cancels it
        pairs = _groups(ring, part.numerator, lambda i: i not in tied)  # noqa: B023
        for monomial, coefficient in pairs if part.denominator else [(ring.one, part)]:
            checkpoint()
            term = part.with_numerator(coefficient) * monomial
            for piece in _divided(ring, ring.tidy(term) if tied else term):
                below = piece.denominator.items()
                key = [(f, e) for f, e in below if not f.polynomial.is_monomial()] or below
                found[frozenset(key)].append(piece)
    return [total for total in map(ring.sum, found.values()) if total]


def _polynomial(ring: ExactRing, polynomial: Polynomial) -> Expression:
    """Collected by the variables or by the parameters, if that is shorter.

    A term with a cosine or the like stays a term of the sum, unless it is part of a power.
    """
    levels, generators = ring.levels, ring.generators

    def is_function(i: int) -> bool:
        is_atom = i >= ring.symbol_count and not isinstance(generators[i], Radical)
        return is_atom and levels[i] == VARIABLE

    def collected(monomial: Fraction, coefficient: Fraction) -> Expression:
        if any(map(is_function, coefficient.support())):
            flat = ring.symbolic.sum((monomial * coefficient).numerator)
            if coefficient.length() > _FACTORED:
                return flat
            powers = coefficient.powers()[1].items()
            if sum(e for f, e in powers if not f.polynomial.is_monomial()) < 2:
                return flat
        return _product(ring, monomial * coefficient)

    def by(groups: Iterable[tuple[Fraction, Fraction]]) -> Expression:
        return SR.zero().add(*(collected(*pair) for pair in groups))

    found = degrees(polynomial)
    varying = frozenset(i for i in found if levels[i] == VARIABLE)
    if polynomial.number_of_terms() > _COMPARED:
        return by(_groups(ring, polynomial, varying.__contains__))
    steady = frozenset(found) - varying
    linear = frozenset(i for i in steady if found[i] == 1)  # as the k of k (x − l)²
    functions = (i for i in varying if is_function(i) and not isinstance(generators[i], Circular))
    forms = [ring.symbolic.sum(polynomial)]
    if polynomial.degree() > 1:
        for keys in dict.fromkeys([varying, steady, linear, frozenset(functions), frozenset()]):
            groups = _groups(ring, polynomial, keys.__contains__)
            if len(groups) < polynomial.number_of_terms():
                forms.append(by(groups))
    return _briefest(*forms)


def _term(ring: ExactRing, fraction: Fraction) -> Expression:
    """One kind, over its denominator."""
    if not fraction.denominator:
        is_long = fraction.length() > _COMPARED
        return ring.symbolic(fraction) if is_long else _polynomial(ring, fraction.numerator)
    outside = ring.constant(content(fraction.numerator))
    for index, exponent in monomial_content(fraction.numerator):
        outside *= ring.gen(index) ** exponent
    inside = _polynomial(ring, (ring(fraction.numerator) / outside).numerator)
    return SR.one().mul(inside, ring.symbolic(fraction.with_numerator(outside)))


def apart(ring: ExactRing, fraction: Fraction, multipliers: Collection[int] = ()) -> Expression:
    """A sum with a term for each kind, as for an energy. It is first collected by ``multipliers``.

    Those are generators, and count if it is linear in them, as in the lapse N of N (p²/a − a).
    """
    keys = {i for i in fraction.support().intersection(multipliers) if not ring.is_inside_atom(i)}
    for part in fraction.parts if keys else ():
        keys -= {i for i, degree in degrees(part.numerator).items() if degree > 1}
        keys -= {i for factor in part.denominator for i in factor.support}
    if not keys:
        return SR.zero().add(*(_term(ring, kind) for kind in kinds(ring, fraction)))
    found: dict[Fraction, list[Fraction]] = defaultdict(list)
    for part in fraction.parts:
        for monomial, coefficient in _groups(ring, part.numerator, keys.__contains__):
            found[monomial].append(part.with_numerator(coefficient))
    summands = (ring.symbolic(m) * apart(ring, ring.gathered(c)) for m, c in found.items())
    return SR.zero().add(*summands)


def neatest(ring: ExactRing, fraction: Fraction) -> Expression:
    """The shortest to write: over one denominator, in factors, or apart."""
    if fraction.length() <= 1:
        return ring.symbolic(fraction)
    if fraction.is_apart or fraction.length() > _COMPARED:
        return apart(ring, fraction)
    parts = kinds(ring, fraction) if fraction.denominator else []
    forms = [_product(ring, fraction), _term(ring, fraction)]
    if parts[1:]:
        forms.append(SR.zero().add(*(_term(ring, part) for part in parts)))
    return _briefest(*forms)
