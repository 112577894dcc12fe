"""Products of sines and cosines as sums: cos x cos y + sin x sin y reads better as cos(x − y)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from math import prod
from typing import Any

from .._algebra.polynomials import Monomial

Wave = tuple[Monomial, bool]  # the multiples of the base angles, and whether it is their sine

_MAX_WORK = 4000


def _times(waves: dict[Wave, Any], base: int, is_sine: bool) -> dict[Wave, Any]:
    """The product with the cosine or the sine of one base angle."""
    result: dict[Wave, Any] = defaultdict(int)
    for (angle, was_sine), coefficient in waves.items():
        for step in (1, -1):
            multiples = dict(angle)
            multiples[base] = multiples.get(base, 0) + step
            sign = (-step if was_sine else step) if is_sine else 1
            shifted = tuple(sorted((i, m) for i, m in multiples.items() if m))
            now_sine = was_sine != is_sine
            if shifted and shifted[0][1] < 0:
                shifted, sign = tuple((i, -m) for i, m in shifted), -sign if now_sine else sign
            if shifted or not now_sine:
                result[shifted, now_sine] += sign * coefficient / 2
    return result


def expanded(
    terms: list[tuple[Monomial, Any]], circular: Mapping[int, tuple[int, bool]]
) -> list[tuple[Monomial, Wave, Any]]:
    """The terms with one sine or cosine in each."""
    found: dict[tuple[Monomial, Wave], Any] = defaultdict(int)
    for monomial, coefficient in terms:
        waves: dict[Wave, Any] = {((), False): coefficient}
        for index, exponent in monomial:
            for _ in range(exponent if index in circular else 0):
                waves = _times(waves, *circular[index])
        rest = tuple((i, e) for i, e in monomial if i not in circular)
        for wave, value in waves.items():
            found[rest, wave] += value
    return [(rest, wave, value) for (rest, wave), value in found.items() if value]


def harmonics(
    terms: list[tuple[Monomial, Any]], circular: Mapping[int, tuple[int, bool]]
) -> list[tuple[Monomial, Wave, Any]] | None:
    """The terms with one sine or cosine in each, if that makes them fewer.

    ``circular`` gives, for a generator that is a cosine or a sine, its base and which it is.
    """
    work = sum(prod(e + 1 for i, e in monomial if i in circular) for monomial, _ in terms)
    if not len(terms) < work <= _MAX_WORK:
        return None
    result = expanded(terms, circular)
    return result if len(result) < len(terms) else None
