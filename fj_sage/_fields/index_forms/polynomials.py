"""Polynomials in the components of tensors, in which index forms are fitted and compared.

An operator is a polynomial too. Each factor has a ``place``, and factors commute only within one:
a coefficient stands at 3s, the derivatives after it at 3s + 1, and a named inverse at 3s + 2.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from math import gcd
from typing import Any, NamedTuple, TypeVar

from sage.rings.rational_field import QQ

K = TypeVar("K")
COEFFICIENT, DERIVATIVE, INVERSE, SEGMENT = 0, 1, 2, 3
MAX_TERMS = 6000  # of one polynomial; the Hamiltonian of SU(3) has a quarter of that


class TooLong(Exception):
    """An expression is past what is worth expanding for a display."""


class Atom(NamedTuple):
    """An independent component of the tensor with some number, differentiated along ``axes``."""

    place: int
    tensor: int
    values: tuple[int, ...] = ()
    axes: tuple[int, ...] = ()


class Scalar(NamedTuple):
    """A factor that shows no index: a parameter, a function, or a sum in a denominator."""

    place: int
    name: str


Scalars = tuple[tuple[Scalar, int], ...]


class Monomial(NamedTuple):
    """``root`` is a squarefree integer whose root is a factor, as in the constants of su(3)."""

    atoms: tuple[Atom, ...] = ()
    scalars: Scalars = ()
    root: int = 1


Poly = dict[Monomial, Any]
ONE: Poly = {Monomial(): QQ(1)}


def accumulate(total: dict[K, Any], part: Mapping[K, Any], weight: Any = 1) -> None:
    for key, coefficient in part.items():
        if value := total.get(key, 0) + weight * coefficient:
            total[key] = value
        else:
            total.pop(key, None)


def added(parts: Iterable[Poly]) -> Poly:
    total: Poly = {}
    for part in parts:
        accumulate(total, part)
    return total


def scaled(poly: Mapping[K, Any], number: Any) -> dict[K, Any]:
    return {key: number * coefficient for key, coefficient in poly.items()}


def joined_scalars(*groups: Iterable[tuple[Scalar, int]]) -> Scalars:
    exponents: dict[Scalar, int] = {}
    for scalar, exponent in (pair for group in groups for pair in group):
        exponents[scalar] = exponents.get(scalar, 0) + exponent
    return tuple(sorted(pair for pair in exponents.items() if pair[1]))


def joined_roots(first: int, second: int) -> tuple[int, int]:
    """The product of two roots, as an integer and a root."""
    common = gcd(first, second)
    return common, first * second // common**2


def times(*factors: Poly) -> Poly:
    result = factors[0] if factors else ONE
    for factor in factors[1:]:
        if len(result) * len(factor) > 4 * MAX_TERMS:
            raise TooLong
        total: Poly = {}
        for a, c in result.items():
            for b, d in factor.items():
                whole, root = joined_roots(a.root, b.root)
                scalars = joined_scalars(a.scalars, b.scalars) if b.scalars else a.scalars
                key = Monomial(tuple(sorted(a.atoms + b.atoms)), scalars, root)
                total[key] = total.get(key, 0) + whole * c * d
        result = {key: c for key, c in total.items() if c}
    return result


def of_atoms(*atoms: Atom) -> Poly:
    return {Monomial(tuple(sorted(atoms))): QQ(1)}


def of_scalar(scalar: Scalar, exponent: int = 1) -> Poly:
    return {Monomial((), joined_scalars([(scalar, exponent)])): QQ(1)}


def reciprocal(number: Poly) -> Poly:
    """That of one term without atoms."""
    ((monomial, coefficient),) = number.items()
    scalars = tuple((scalar, -exponent) for scalar, exponent in monomial.scalars)
    return {Monomial((), scalars, monomial.root): 1 / (coefficient * monomial.root)}


def monic(poly: Poly) -> tuple[Poly, Poly]:
    """A number and a polynomial with this product; multiples by numbers share the second."""
    first = min(poly)
    number = {Monomial(root=first.root): poly[first]}
    return number, times(poly, reciprocal(number))


class Rule(NamedTuple):
    """A product of atoms, and a polynomial of the same value that is lower in some order."""

    atoms: tuple[Atom, ...]
    value: Poly


def rewritten(poly: Poly, rules: Iterable[Rule]) -> Poly:
    for rule in rules:
        wanted, waiting, poly = Counter(rule.atoms), poly, {}
        while waiting:
            found: Poly = {}
            for monomial, coefficient in waiting.items():
                held = Counter(monomial.atoms)
                if wanted - held:
                    accumulate(poly, {monomial: coefficient})
                else:
                    rest = monomial._replace(atoms=tuple((held - wanted).elements()))
                    accumulate(found, times({rest: coefficient}, rule.value))
            if len(found) + len(poly) > MAX_TERMS:
                raise TooLong
            waiting = found
    return poly
