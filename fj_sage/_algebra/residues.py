"""The field of p² elements, a + bi modulo a prime p ≡ 3 mod 4, for points on which roots abound.

Half the integers modulo p have no square root, so only one point in 2ᵏ has k of them. In this field
every integer has one. An element with b = 0 is a plain ``int``, and the others compute as one does.
"""

from __future__ import annotations

from typing import Any


def residue(real: int, imag: int, prime: int) -> Any:
    real, imag = real % prime, imag % prime
    return Gaussian(real, imag, prime) if imag else real


def quadratic_roots(a: int, b: int, c: int, prime: int) -> list[Any]:
    """The simple roots of ax² + bx + c, whose coefficients are integers."""
    discriminant, half = (b * b - 4 * a * c) % prime, pow(2 * a, -1, prime)
    size = pow(discriminant, (prime + 1) // 4, prime)  # its square is ± the discriminant
    root = size if (size * size - discriminant) % prime == 0 else residue(0, size, prime)
    return [(sign * root - b) * half % prime for sign in (1, -1)] if discriminant else []


class Gaussian:
    """An element that is no integer, and so not zero."""

    __slots__ = ("imag", "prime", "real")

    def __init__(self, real: int, imag: int, prime: int) -> None:
        self.real, self.imag, self.prime = real, imag, prime

    def __add__(self, other: Any) -> Any:
        return residue(self.real + other.real, self.imag + other.imag, self.prime)

    def __mul__(self, other: Any) -> Any:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return residue(a * c - b * d, a * d + b * c, self.prime)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mod__(self, prime: int) -> Gaussian:
        return self

    def __pow__(self, exponent: int, prime: int | None = None) -> Any:
        base, result = self, 1
        if exponent < 0:
            scale = pow(self.real**2 + self.imag**2, -1, self.prime)
            base = residue(self.real * scale, -self.imag * scale, self.prime)
        for bit in bin(abs(exponent))[2:]:
            result = result * result * (base if bit == "1" else 1) % self.prime
        return result
