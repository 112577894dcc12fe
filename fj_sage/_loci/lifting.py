"""Rational numbers from their residues modulo several primes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sage.rings.rational import Rational

Residues = Mapping[Any, int]

_SPARE_BITS = 8  # by which an integer is shorter than the modulus, before it is worth a check
_SURE_BITS = 30  # the same for a fraction, among whose many candidates none may pass by chance
_TRIES = 20  # residues that show no denominator, before the others are taken to show none
_UNLUCKY = 5  # primes without an image; each is so rare that this many have another cause


def _denominator(residue: int, modulus: int) -> int | None:
    """That of a fraction which is much shorter than the modulus: a large quotient in Euclid's."""
    above, below, before, denominator = modulus, residue, 0, 1
    while below:
        quotient = above // below
        if quotient >> _SURE_BITS:
            return abs(denominator)
        above, below = below, above - quotient * below
        before, denominator = denominator, before - quotient * denominator
    return None


def _rationals(residues: Residues, modulus: int) -> dict[Any, Any] | None:
    """Small fractions reveal the common denominator, so large ones need half the usual primes."""
    scale, misses = 1, 0
    for key in sorted(residues, reverse=True):
        denominator = _denominator(residues[key] * scale % modulus, modulus)
        scale, misses = scale * (denominator or 1), misses + (denominator is None)
        if misses == _TRIES:
            break
    half = modulus // 2
    integers = {key: (value * scale + half) % modulus - half for key, value in residues.items()}
    if any(abs(value) > modulus >> _SPARE_BITS for value in integers.values()):
        return None
    return {key: Rational((value, scale)) for key, value in integers.items()}


def lifted(
    image: Callable[[int], Residues | None],
    is_right: Callable[[dict[Any, Any], int], bool],
    moduli: Iterator[int],
) -> dict[Any, Any] | None:
    """The rationals with a given image modulo each prime, once ``is_right`` at a fresh one.

    An image holds the nonzero residues. Those of an unlucky prime have other keys, and stay apart.
    """
    known: dict[frozenset[Any], tuple[Residues, int]] = {}
    failures = 0
    while failures + len(known) < _UNLUCKY:
        prime = next(moduli)
        new = image(prime)
        if new is None:
            failures += 1
            continue
        old, modulus = known.get(frozenset(new)) or (dict.fromkeys(new, 0), 1)
        step = pow(modulus, -1, prime)
        joined = {key: a + modulus * ((new[key] - a) * step % prime) for key, a in old.items()}
        known[frozenset(new)] = joined, modulus * prime
        candidate = _rationals(joined, modulus * prime)
        if candidate is not None:
            if is_right(candidate, next(moduli)):
                return candidate
            failures += modulus > prime  # one or two primes can pass by chance
    return None
